# Fits one case with the R package sdmTMB, for benchmarks/spatial.py, which writes the folder.
# Saves the CPU seconds, the negative log-likelihood and the index there.
suppressMessages(library(sdmTMB))

setwd(commandArgs(trailingOnly = TRUE)[1])
model <- read.csv("model.csv")
sets <- read.csv("sets.csv")
corners <- as.matrix(read.csv("triangles.csv")) + 1L
mesh <- fmesher::fm_rcdt_2d_inla(loc = as.matrix(read.csv("vertices.csv")), tv = corners)
mesh <- make_mesh(sets, c("X", "Y"), mesh = mesh)
family <- switch(model$family[1],
  poisson = poisson(),
  negative_binomial = nbinom2(),
  tweedie = tweedie(),
  delta_gamma = delta_gamma(),
  delta_lognormal = delta_lognormal(),
  poisson_link_gamma = delta_gamma(type = "poisson-link"),
  poisson_link_lognormal = delta_lognormal(type = "poisson-link")
)
by_part <- function(values) if (length(values) > 1) as.list(values) else values
effects <- grep("^effect", names(sets), value = TRUE)
# sdmTMB steps by calendar years only if it is told of those without sets.
correlated <- any(model$time %in% c("ar1", "rw"))
empty_years <- if (correlated) setdiff(min(sets$year):max(sets$year), sets$year)
cpu <- function(time) time[["user.self"]] + time[["sys.self"]]

fit_s <- cpu(system.time(
  fit <- sdmTMB(
    reformulate(effects, "catch", intercept = FALSE), sets, mesh,
    time = "year", family = family, offset = sets$log_effort,
    spatial = by_part(model$spatial), spatiotemporal = by_part(model$time),
    anisotropy = model$anisotropic[1], extra_time = if (length(empty_years)) empty_years
  )
))

index_s <- NA
if (file.exists("grid.csv")) {
  grid <- read.csv("grid.csv")
  index_s <- cpu(system.time({
    predicted <- predict(fit, grid, offset = rep(0, nrow(grid)), return_tmb_object = TRUE)
    index <- get_index(predicted, area = grid$area, bias_correct = TRUE)
  }))
  write.csv(data.frame(corrected = index$est, se_log = index$se), "index.csv", row.names = FALSE)
}
write.csv(data.frame(fit_s, index_s, nll = fit$model$objective), "fit.csv", row.names = FALSE)
