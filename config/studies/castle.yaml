title: Castle doctrine and homicide
question: >-
  Between 2000 and 2010, some twenty American states widened the right to use lethal force in self-defence. Did
  homicides fall, or rise? Cheng and Hoekstra (2013) compare them with the other states, before and after.
# The small-sample factor counts the years and the trends, but not the states.
convention: xtreg

data:
  states:
    label: The 50 states, 2000 to 2010
    source:
      url: https://raw.githubusercontent.com/scunning1975/mixtape/94242c3d870f84148352afa0535f698d9bf9da22/castle.dta
      sha256: 804633c161827b6c0824f86f239046386d1a8266a866f83bf5ddb2aa762a5f29
      citation: >-
        Cheng and Hoekstra (2013), "Does strengthening self-defense law deter crime or escalate violence? Evidence from
        expansions to castle doctrine", Journal of Human Resources 48(3).
      access: Public. The address is Cunningham's teaching copy, pinned to a commit.
    id: sid
    time: year
    derive:
      region: northeast + 2 * midwest + 3 * south
      year_before: present(effyear) and year == effyear - 1

models:
  b1: &plain {estimator: fe, label: Years, formula: l_homicide ~ cdl, absorb: year}
  b2: &regions {<<: *plain, label: Regions, absorb: "region:year"}
  b3: &controls
    <<: *regions
    label: Controls
    formula: >-
      l_homicide ~ cdl + l_police + unemployrt + poverty + l_income + l_prisoner + l_lagprisoner + blackm_15_24
      + whitem_15_24 + blackm_25_44 + whitem_25_44 + l_exp_subsidy + l_exp_pubwelfare
  b4: &lead
    <<: *regions
    label: Year before
    formula: >-
      l_homicide ~ cdl + l_police + unemployrt + poverty + l_income + l_prisoner + l_lagprisoner + blackm_15_24
      + whitem_15_24 + blackm_25_44 + whitem_25_44 + l_exp_subsidy + l_exp_pubwelfare + year_before
  b5: &crimes
    <<: *regions
    label: Other crimes
    formula: >-
      l_homicide ~ cdl + l_police + unemployrt + poverty + l_income + l_prisoner + l_lagprisoner + blackm_15_24
      + whitem_15_24 + blackm_25_44 + whitem_25_44 + l_exp_subsidy + l_exp_pubwelfare + l_larceny + l_motor
  b6: &trends {<<: *controls, label: Trends, absorb: ["region:year", "sid[year]"]}
  a1: {<<: *plain, weights: popwt}
  a2: {<<: *regions, weights: popwt}
  a3: {<<: *controls, weights: popwt}
  a4: {<<: *lead, weights: popwt}
  a5: {<<: *crimes, weights: popwt}
  a6: {<<: *trends, weights: popwt}

report:
  summary: >-
    Weighted by population and with controls, the laws raise log homicides by **{{ a3.cdl }}** (standard error
    {{ a3.cdl.std_error }}; {{ weighted }}). Unweighted, the estimate is {{ b3.cdl }}, and less precise
    ({{ unweighted }}).
  labels: {l_homicide: Log homicide rate, cdl: Castle doctrine law, sid: state}
  automatic: false
  exhibits:
    weighted: &panel
      type: estimates
      title: "Homicide, panel A: weighted by population"
      models: [a1, a2, a3, a4, a5, a6]
      terms: [cdl]
      statistics: [n_obs, n_clusters, outcome_mean]
    unweighted: {<<: *panel, title: "Homicide, panel B: unweighted", models: [b1, b2, b3, b4, b5, b6]}

published:
  - &a {model: a1, term: cdl, estimate: "0.0801", std_error: "0.0342", source: "The homicide table, panel A"}
  - {<<: *a, model: a2, estimate: "0.0946", std_error: "0.0279"}
  - {<<: *a, model: a3, estimate: "0.0937", std_error: "0.0290"}
  - {<<: *a, model: a4, estimate: "0.0875", std_error: "0.0337"}
  - {<<: *a, model: a5, estimate: "0.0985", std_error: "0.0299"}
  - {<<: *a, model: a6, estimate: "0.100", std_error: "0.0388"}
  - &b {model: b1, term: cdl, estimate: "0.0877", std_error: "0.0638", source: "The homicide table, panel B"}
  - {<<: *b, model: b2, estimate: "0.0811", std_error: "0.0769"}
  - {<<: *b, model: b3, estimate: "0.0600", std_error: "0.0684"}
  - {<<: *b, model: b4, estimate: "0.0461", std_error: "0.0764"}
  - {<<: *b, model: b5, estimate: "0.0580", std_error: "0.0662"}
  - {<<: *b, model: b6, estimate: "0.0672", std_error: "0.0450"}
