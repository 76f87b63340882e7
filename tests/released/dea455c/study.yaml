version: 1
title: A study as the first release ran it
seed: 7
data:
  panel:
    source: {path: made_up.csv}
    id: id
    time: time
    missing: {w: [-99]}
    derive: {w2: w ** 2, high: z1 > 0}
    keep:
      - {label: Not the last person, where: id < 120}
  draws:
    source: {simulate: draws, people: 80, random: {x: {normal: [0, 1]}, e: {normal: [0, 1]}}}
    derive: {y: x + e}
models:
  ols: {estimator: ols, data: panel, formula: y ~ x + w + w2 + C(time), combinations: {at_1: w + 2 * w2}}
  drawn: {estimator: ols, data: panel, formula: y ~ x, by: high, vcov: bootstrap, replications: 30}
  random: {estimator: re_2sls, data: panel, formula: "y ~ w + [x ~ z1 + z2]"}
  corrected: {estimator: procedure_2, data: panel, formula: "y ~ w + [x ~ z1 + z2]", selection: works ~ w + z1 + z2}
  jump: {estimator: rd, data: panel, formula: y ~ 1, running: z1}
  deciles: {estimator: qr, data: panel, formula: y ~ x + w, quantiles: [0.3, 0.7]}
  effect: {estimator: qte, data: panel, formula: y ~ high + w, quantiles: 0.5, replications: 20}
  line: {estimator: ols, data: draws, formula: y ~ x}
published:
  - {model: ols, term: x, estimate: "1.0", source: Made up}
  - {model: corrected, statistic: selection_wald, value: "0.1", explanation: Made up.}
  - {exhibit: means, row: w, column: All, mean: "0"}
truth:
  - {model: line, term: x, value: 1}
experiments:
  size: {models: line, replications: 20}
report:
  summary: The slope is {{ ols.x }} ({{ main }}).
  automatic: false
  labels: {x: Regressor}
  exhibits:
    main: {type: estimates, models: [ols, random, corrected]}
    slopes: {type: coefficients, models: [ols, random], terms: x}
    means: {type: descriptives, data: panel, variables: [y, w]}
