# Times quantreg for benchmarks/quantiles.py. Usage: Rscript quantreg.R JOB FILE ROWS COLUMNS QUANTILES...
# FILE holds doubles: the outcome, the weights, then the design by column. Prints seconds and a check figure a method.
suppressMessages(library(quantreg))
arguments <- commandArgs(TRUE)
job <- arguments[1]
rows <- as.integer(arguments[3])
columns <- as.integer(arguments[4])
taus <- as.numeric(arguments[-(1:4)])
data <- matrix(readBin(arguments[2], "double", rows * (columns + 2)), rows)
y <- data[, 1] * data[, 2]
x <- data[, -(1:2)] * data[, 2]

timed <- function(name, work, rounds = 1) {
  best <- Inf
  for (round in seq_len(rounds)) {
    set.seed(1)
    seconds <- system.time(figure <- tryCatch(suppressWarnings(work()), error = function(e) NA))[["elapsed"]]
    best <- min(best, seconds)
    if (is.na(figure) || seconds > 3) break
  }
  cat(name, best, sprintf("%.17g", figure), "\n")
}
loss <- function(slopes) sum(sapply(seq_along(taus), function(j) {
  r <- y - x %*% slopes[, j]
  sum(r * (taus[j] - (r < 0)))
}))

if (job == "fit") {
  for (method in c("fn", "pfn")) {
    timed(method, function() loss(sapply(taus, function(tau) rq.fit(x, y, tau, method = method)$coefficients)), 3)
  }
  timed("pfnb", function() loss(rq.fit.pfnb(x, y, taus)$coefficients), 3)
}
if (job == "bootstrap") {
  slopes <- rq.fit(x, y, taus, method = "pfn")$coefficients
  for (method in c("pxy", "pwxy")) {
    draw <- if (method == "pxy") function() boot.rq.pxy(x, y, matrix(sample(rows, rows * 200, TRUE), rows), taus, slopes)
      else function() boot.rq.pwxy(x, y, taus, slopes, R = 200)$coefficients
    timed(method, function() { b <- draw(); sd(if (nrow(b) == 200) b[, 2] else b[2, ]) })
  }
}
if (job == "grid") {
  # The weights' place holds the endogenous regressor, and the quantiles' place pairs of a quantile and a value.
  y <- data[, 1]
  x <- data[, -(1:2)]
  grid <- matrix(taus, 2)
  for (method in c("br", "fn")) {
    timed(method, function() sum(apply(grid, 2, function(point) {
      fit <- rq(I(y - point[2] * data[, 2]) ~ x - 1, point[1], method = method)
      summary(fit, se = "ker")$coefficients[columns, 3]
      fit$rho
    })))
  }
}
