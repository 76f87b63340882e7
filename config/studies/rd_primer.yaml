title: A primer on regression discontinuity
question: >-
  When does a jump at a cutoff measure an effect, and when does a wrong functional form invent one? Four
  simulated programs answer, and a fifth shows how to proceed when the cutoffs are unknown.
seed: 4

data:
  cases:
    label: Four programs for those who score under 3
    source:
      simulate: draws
      people: 2000
      random:
        score: {uniform: [0, 10]}
        noise: {normal: [0, 1]}
    derive:
      takes_part: score < 3
      none: 2 + 0.8 * score + noise
      constant: none + 2.25 * takes_part
      growing: none + 2 * (3 - score) * takes_part
      curved: 2 + 0.25 * (score - 3) ** 2 + noise
  applicants:
    label: Applicants to a university, in 12 groups with unrecorded cutoffs
    # The simulator's people are the groups here, and its periods their applicants.
    source:
      simulate: draws
      people: 12
      periods: 1000
      random:
        level: {integers: [90, 110], per: id}
        talent: {normal: [0, 1]}
        luck: {uniform: [0, 1]}
        drive: {normal: [0, 1]}
        noise: {normal: [0, 0.35]}
    derive:
      group: id
      sat: 10 * round(level + 13 * talent)
      admitted: luck < where(sat >= 10 * level, 0.85, 0.15)
      enrolled: admitted and drive > -0.4
      log_earnings: 10.3 + 0.15 * talent + 0.1 * drive + 0.2 * enrolled + noise

models:
  none: &global
    estimator: rd_parametric
    label: No effect
    data: cases
    formula: none ~ 1
    running: score
    cutoff: 3
    treated: below
    slopes: common
    bins: 30
  constant: {<<: *global, label: A constant effect, formula: constant ~ 1}
  growing: {<<: *global, label: An effect that grows, formula: growing ~ 1, slopes: separate}
  curved_linear: {<<: *global, label: Linear, formula: curved ~ 1}
  curved_quadratic: {<<: *global, label: Quadratic, formula: curved ~ 1, order: 2, diagnostics: false}
  curved_local:
    {estimator: rd, data: cases, formula: curved ~ 1, running: score, cutoff: 3, treated: below, diagnostics: false}
  # Hoekstra (2009): each group's cutoff is the score that best explains admission.
  flagship:
    estimator: rd_parametric
    label: Unknown cutoffs
    data: applicants
    formula: log_earnings ~ 1
    running: sat
    cutoff: search
    cutoff_by: group
    cutoff_on: admitted
    treatment: enrolled
    bandwidth: 200
    replications: 400

truth:
  - {model: [none, growing, curved_linear, curved_quadratic], term: effect, value: 0}
  - {model: curved_local, term: conventional, value: 0}
  - {model: constant, term: effect, value: 2.25}
  - {model: growing, term: "crossing:distance", value: -2}
  - {model: flagship, term: effect, value: 0.2}

report:
  summary: >-
    Where the outcome is curved and the program does nothing, a straight line finds an effect of
    **{{ curved_linear.effect }}**. A quadratic finds {{ curved_quadratic.effect }}, and a local fit
    {{ curved_local.conventional }} ({{ false_effect }}).
  automatic: false
  labels:
    score: Score
    none: Outcome with no effect
    constant: Outcome with a constant effect
    growing: Outcome with a growing effect
    curved: Curved outcome with no effect
    "crossing:distance": Change in slope for participants
    sat: SAT score
    enrolled: Enrolled
    log_earnings: Log earnings
  exhibits:
    three_cases:
      type: estimates
      section: &linear When the outcome is linear in the score
      title: Three programs, each fitted on all rows
      note: The third program does nothing at the cutoff, and more the further below it one scores.
      models: [none, constant, growing]
      terms: [effect, "crossing:distance"]
    no_effect: {type: rd_plot, section: *linear, models: none, title: No effect}
    constant_effect: {type: rd_plot, section: *linear, models: constant, title: A constant effect of 2.25}
    growing_effect: {type: rd_plot, section: *linear, models: growing, title: An effect that grows away from the cutoff}
    constant_checks: {type: rd_checks, section: *linear, models: constant}
    false_effect:
      type: estimates
      section: &curved When it is curved
      title: A linear model finds an effect where there is none
      models: [curved_linear, curved_quadratic, curved_local]
    curved_plot: {type: rd_plot, section: *curved, models: curved_linear, title: A straight line through a curve}
    curved_sensitivity: {type: rd_sensitivity, section: *curved, models: curved_linear}
    curved_bandwidths: {type: rd_sensitivity_plot, section: *curved, models: curved_linear}
    curved_checks: {type: rd_checks, section: *curved, models: curved_linear}
    flagship:
      {type: estimates, section: &unknown When the cutoffs are unknown, title: The return to enrolling, models: flagship}
    flagship_plot: {type: rd_plot, section: *unknown, models: flagship}
    cutoffs: {type: estimates, section: *unknown, title: The cutoff found in each group, models: flagship, equation: cutoff}
    true_cutoffs:
      type: tabulation
      section: *unknown
      title: The true cutoffs
      data: applicants
      rows: group
      total: false
      columns: {Cutoff: {statistic: mean, of: 10 * level}}
