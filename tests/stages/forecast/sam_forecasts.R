# Writes sam_forecasts.csv with the R package stockassessment 0.12.0, for test_sam_options.py:
#   Rscript sam_forecasts.R DATA/assessment
suppressMessages(library(stockassessment))

# loadConf() would turn the models of biology off, so the entries are set one by one.
configuration <- function(data, file) {
  conf <- defcon(data)
  lines <- grep("^\\s*(#|$)", readLines(file), value = TRUE, invert = TRUE)
  for (entry in split(lines, cumsum(startsWith(lines, "$")))) {
    name <- sub("^[$](\\w+).*", "\\1", entry[1])
    if (length(entry) == 1) next
    value <- unname(as.matrix(read.table(text = entry[-1])))
    usual <- conf[[name]]
    conf[[name]] <- if (is.factor(usual)) factor(value, levels(usual)) else if (is.matrix(usual)) value else c(value)
  }
  conf
}

fit_case <- function(case, map = list(), fixed = list()) {
  file <- function(name) file.path(commandArgs(TRUE)[1], case, name)
  read <- function(name) {
    tables <- lapply(list.files(file(""), paste0("^", name, "(_[0-9]+)?[.]dat$"), full.names = TRUE), read.ices)
    if (length(tables) > 1) tables else if (length(tables)) tables[[1]]
  }
  data <- setup.sam.data(
    surveys = read("survey"), residual.fleets = read("cn"), sum.residual.fleets = read("cn_sum"),
    prop.mature = read("mo"), stock.mean.weight = read("sw"), catch.mean.weight = read("cw"),
    dis.mean.weight = read("dw"), land.mean.weight = read("lw"), prop.f = read("pf"),
    prop.m = read("pm"), natural.mortality = read("nm"), land.frac = read("lf")
  )
  conf <- configuration(data, file("model.cfg"))
  start <- defpar(data, conf)
  known <- read.csv(file("expected/parameters.csv"))
  blocks <- split(known$estimate, sub("_[0-9]+$", "", known[[1]]))
  for (block in names(blocks)) start[[block]][] <- c(fixed[[block]], blocks[[block]])
  sam.fit(data, conf, start, map = map, silent = TRUE, newtonsteps = 1)
}

rows <- function(run, fit, ...) {
  set.seed(1)
  result <- forecast(fit, splitLD = TRUE, savesim = TRUE, ...)
  names <- c(fbar = "fbar", fbarL = "fbar_landings", cwF = "weighted_f", ssb = "ssb", catch = "catch", land = "landings")
  if (isTRUE(list(...)$lagR)) names["rec"] <- "recruitment_second_age"
  centre <- if (is.null(list(...)$estimate)) median else mean
  do.call(rbind, lapply(result, function(year) {
    values <- Filter(is.numeric, year[names(names)])
    summary <- t(sapply(values, function(x) c(centre(x), quantile(x, c(0.025, 0.975)))))
    colnames(summary) <- c("estimate", "lower", "upper")
    data.frame(run, year = year$year, quantity = names[names(values)], signif(summary, 8))
  }))
}

cod <- fit_case("nscod")
biology <- fit_case("nscod_biology_models")
fleets <- fit_case("wbss_sum_fleets", list(itrans_rho = factor(c(NA, 1:2))), list(itrans_rho = 5))
f <- function(fit, year) fbartable(fit)[as.character(year), 1]
table <- rbind(
  rows("year_before", cod, year.base = 2014, fval = c(f(cod, 2014), NA, NA, 0.3), lagR = TRUE,
       catchval = c(NA, 50000, NA, NA), cwF = c(NA, NA, 1.2, NA), customWeights = c(0, 1, 2, 1, 0, 0),
       ave.years = 2012:2014, deterministic = TRUE, nosim = 2),
  rows("given_selectivity", cod, fval = c(0.35, 0.3, 0.3), customSel = c(0.1, 0.5, 1, 2, 2, 1),
       ave.years = 2012:2014, deterministic = TRUE, nosim = 2),
  rows("mean", cod, catchval = c(50000, NA, NA), fval = c(NA, 0.3, 0.3), estimate = mean,
       ave.years = 2012:2014, nosim = 10000),
  rows("modelled", biology, fval = c(0.35, 0.3, 0.3), ave.years = 2016:2018, nosim = 10000),
  rows("fleets", fleets, fval = c(f(fleets, 2021), 0.35, 0.3, 0.3), deterministic = TRUE, nosim = 2)
)
write.csv(table, "sam_forecasts.csv", row.names = FALSE, quote = FALSE)
