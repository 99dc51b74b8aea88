# Fits one folder with the R package stockassessment (SAM), for benchmarks/assessment.py.
# Prints the CPU seconds of the fit with its standard errors, and the negative log-likelihood.
# With a second argument, it also saves the fit there.
suppressMessages(library(stockassessment))

tables <- function(name) {
  found <- lapply(list.files(pattern = paste0("^", name, "(_[0-9]+)?[.]dat$")), read.ices)
  if (length(found) == 1) found[[1]] else found
}

read_data <- function() {
  surveys <- read.ices("survey.dat")
  if (file.exists("larvae.dat")) {
    larvae <- read.ices("larvae.dat")
    for (k in seq_along(larvae)) attr(larvae[[k]], "part") <- k
    surveys <- c(surveys, larvae)
  }
  data <- setup.sam.data(
    surveys = surveys, residual.fleets = tables("cn"),
    prop.mature = tables("mo"), stock.mean.weight = tables("sw"), catch.mean.weight = tables("cw"),
    dis.mean.weight = tables("dw"), land.mean.weight = tables("lw"), prop.f = tables("pf"),
    prop.m = tables("pm"), natural.mortality = tables("nm"), land.frac = tables("lf"),
    recapture = if (file.exists("tag.dat")) read.table("tag.dat", header = TRUE),
    sum.residual.fleets = if (file.exists("cn_sum.dat")) read.ices("cn_sum.dat")
  )
  if (file.exists("weights.csv")) {
    weights <- read.csv("weights.csv")
    cell <- function(rows) paste(rows[, "fleet"], rows[, "year"], rows[, "age"])
    data$weight <- weights$weight[match(cell(data$aux), cell(weights))]
  }
  data
}

# loadConf() falls back on its defaults for a file without SAM's own comments.
read_configuration <- function(data) {
  configuration <- defcon(data)
  lines <- grep("^\\s*(#|$)", readLines("model.cfg"), value = TRUE, invert = TRUE)
  for (entry in split(lines, cumsum(startsWith(lines, "$")))) {
    name <- sub("^[$](\\w+).*", "\\1", entry[1])
    usual <- configuration[[name]]
    if (length(entry) == 1 || is.null(usual)) next
    value <- unname(as.matrix(read.table(text = entry[-1])))
    if (is.logical(value)) storage.mode(value) <- "integer"
    if (is.factor(usual)) value <- factor(value, levels(usual))
    configuration[[name]] <- if (is.matrix(value) && !is.matrix(usual)) c(value) else value
  }
  configuration
}

# The arguments of sam.fit, with the fixed and tied parameters of fixed.csv.
read_arguments <- function(data = read_data()) {
  configuration <- read_configuration(data)
  parameters <- defpar(data, configuration)
  map <- list()
  fixed <- if (file.exists("fixed.csv")) read.csv("fixed.csv", colClasses = "character")
  place <- function(name) as.integer(sub(".*_", "", name)) + 1
  for (row in seq_len(NROW(fixed))) {
    block <- sub("_[0-9]+$", "", fixed$name[row])
    at <- place(fixed$name[row])
    value <- suppressWarnings(as.numeric(fixed$value[row]))
    if (is.null(map[[block]])) map[[block]] <- seq_along(parameters[[block]])
    map[[block]][at] <- if (is.na(value)) place(fixed$value[row]) else NA
    if (!is.na(value)) parameters[[block]][at] <- value
  }
  c(list(data, configuration, parameters, silent = TRUE), if (length(map)) list(map = lapply(map, factor)))
}

if (sys.nframe() == 0) {
  given <- commandArgs(trailingOnly = TRUE)
  setwd(given[1])
  arguments <- read_arguments()
  time <- system.time(fit <- do.call(sam.fit, arguments))
  if (length(given) > 1) save(fit, file = given[2])
  cat(sprintf("\n%.3f %.10f\n", time[["user.self"]] + time[["sys.self"]], fit$opt$objective))
}
