# Fits one case with the R package spict, for benchmarks/production.py.
# Arguments: the case's folder, R code that completes `inp`, and for the whole job a third: the
# intermediate catch, or NULL. Prints the CPU seconds and the objective, and then any ICES advice.
suppressWarnings(suppressMessages(library(spict)))

given <- commandArgs(trailingOnly = TRUE)
catch <- read.csv(file.path(given[1], "catch.csv"))
indices <- read.csv(file.path(given[1], "indices.csv"))
by_series <- function(column) unname(split(indices[[column]], factor(indices$series, unique(indices$series))))
inp <- list(
  timeC = catch$time, obsC = catch$catch, dtc = catch$length, stdevfacC = catch$sd_factor,
  timeI = by_series("time"), obsI = by_series("index"), stdevfacI = by_series("sd_factor"),
  getReportCovariance = FALSE
)
eval(parse(text = given[2]))

scenarios <- list(
  no_fishing = list(ffac = 0),
  status_quo = list(ffac = 1),
  fmsy = list(),
  hockey_stick = list(breakpointB = 0.5),
  ices = list(breakpointB = 0.5, limitB = 0.3, fractiles = list(catch = 0.35)),
  all_fractiles = list(breakpointB = 0.5, fractiles = list(catch = 0.35, bbmsy = 0.35, ffmsy = 0.35)),
  knee = list(breakpointB = c(1 / 3, 1 / 2), fractiles = list(catch = 0.35))
)

whole_job <- function(fit, intermediate) {
  retro(fit, nretroyear = 5)
  set.seed(1)
  check.ini(fit, ntrials = 30, verbose = FALSE)
  for (name in names(scenarios)) {
    shared <- list(fit, scenarioTitle = name, intermediatePeriodCatch = intermediate, verbose = FALSE)
    fit <- do.call(add.man.scenario, c(shared, scenarios[[name]]))
  }
  unlist(man.tac(fit, verbose = FALSE))
}

time <- system.time({
  fit <- fit.spict(inp, verbose = FALSE)
  catches <- if (length(given) > 2) whole_job(fit, eval(parse(text = given[3])))
})
advice <- if (is.null(catches)) NaN else catches[["ices"]]
cat(sprintf("\n%.3f %.10f %.10g\n", time[["user.self"]] + time[["sys.self"]], fit$opt$objective, advice))
