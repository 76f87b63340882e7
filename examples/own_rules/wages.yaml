title: Schooling and wages
data:
  workers:
    source: {path: wages.csv, synthetic: true}
models:
  schooling: {estimator: ols, formula: log_wage ~ school}
  experience: {estimator: ols, formula: log_wage ~ school + years}
