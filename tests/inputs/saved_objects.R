# Writes, in each of R's formats, a list with every kind of object that a whole SAM fit holds.
plain <- list(
  logical = c(TRUE, NA, FALSE), integer = c(7L, NA), double = c(0.1, NA, NaN, -Inf),
  text = c("Sj\u00f8 \"a\"\tb\\", NA, "", "NA", iconv("bl\u00e5", "UTF-8", "latin1")),
  factor = factor(c("AR", NA, "ID"), levels = c("ID", "AR", "US")),
  array = array(1:12 / 2, c(2, 3, 2), list(c(1990, 1991), 3:5, NULL)),
  rising = 3:6, falling = as.numeric(2:-1), deferred = as.character(c(1.5, 2000)),
  wrapped = sort(c(3, 1, 2)), pairs = pairlist(a = 1, 2), nothing = NULL
)

make <- compiler::cmpfun(function(map, unused) {
  force(map)
  step <- function(x, by = 2) { for (i in seq_len(x)) if (i > by) x <- switch("a", a = -x, 0); x }
  list(fn = step, env = environment())
})
obj <- make(list(logSdLogN = factor(c(1, NA))), stop("this is never evaluated"))
obj$env$self <- obj$env
makeActiveBinding("active", function() stop("this is never evaluated"), obj$env)
hashed <- list2env(list(a = 1, b = 2), envir = new.env(hash = TRUE, size = 50))
attr(hashed, "name") <- "hashed"
Sparse <- setClass("Sparse", representation(x = "numeric", factors = "list"))
pointer <- getLoadedDLLs()$base[["info"]]
code <- list(
  obj = obj, hashed = hashed, s4 = Sparse(x = c(4, 5)), pointers = list(pointer, pointer),
  counter = setRefClass("Counter", fields = list(n = "numeric"))$new(n = 1),
  formula = y ~ x + z, call = quote(f(x, , b = 2)), expression = expression(a, 1 + 2),
  source = eval(parse(text = "function(x) { x + 1 }", keep.source = TRUE)),
  dots = (function(...) environment())(1, b = 2), builtin = sum, special = `if`, library = stats::lm,
  environments = list(globalenv(), baseenv(), emptyenv(), asNamespace("stats"), .BaseNamespaceEnv,
                      as.environment("package:stats")),
  complex = c(1i, NA), raw = as.raw(0:255), long = 1:2e9
)

fit <- structure(c(code, list(plain = plain)), class = "sam")
for (version in 2:3) {
  # Version 2 has no compact sequences, and would write every number.
  if (version == 2) fit$long <- NULL else fit$long <- code$long
  for (packing in c("gzip", "bzip2", "xz", "none")) {
    compress <- if (packing == "none") FALSE else packing
    saveRDS(fit, paste0(packing, version, ".rds"), version = version, compress = compress)
    save(hashed, fit, file = paste0(packing, version, ".RData"), version = version, compress = compress)
  }
  saveRDS(fit, paste0("text", version, ".rds"), version = version, ascii = TRUE)
  save(hashed, fit, file = paste0("text", version, ".RData"), version = version, ascii = TRUE)
}
saveRDS(fit, "hexadecimal.rds", ascii = NA)
writeBin(serialize(fit, NULL, xdr = FALSE), "native.rds")

deep <- list()
for (level in 1:1500) deep <- list(deep)
saveRDS(deep, "deep.rds")
saveRDS(list(as.formula(paste("y ~", paste0("x", 1:600, collapse = "+"))), as.pairlist(1:5000)), "long.rds")

hauls <- data.frame(
  vessel = factor(c("A", NA)), day = as.Date(c("2020-02-29", NA)), valid = c(TRUE, NA), n = 1:2,
  set = as.POSIXct(c("2020-06-01 17:10", NA), tz = "Europe/Oslo"), note = c("x", NA)
)
hauls$depth <- scale(c(10, 30), center = FALSE, scale = 10)
hauls$positions <- matrix(1:4, 2)
hauls$track <- list(1:3, "a")
# As bit64 stores 2^40 + 1 and NA.
bits <- as.raw(c(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 128))
hauls$id <- structure(readBin(bits, "double", 2, endian = "little"), class = "integer64")
save(fit, hauls, file = "workspace.RData")
for (text in c(FALSE, TRUE)) {
  small <- list(obj = obj, s4 = code$s4, pointers = code$pointers, plain = plain, hauls = hauls)
  saveRDS(small, paste0("small", text, ".rds"), ascii = text, compress = FALSE)
}
