# Writes panjer.csv: Rscript panjer.R. Made with actuar 3.3.2.
suppressMessages(library(actuar))
total <- function(case, lev, step, to, ...) {
  fx <- diff(c(0, 1 - diff(lev(seq(0, to + step, step))) / step))  # the mean-preserving lattice
  F <- suppressWarnings(aggregateDist("recursive", model.sev = fx, x.scale = step, maxit = to / step, tol = 1e-14, ...))
  at <- round(to * c(0.02, 0.05, 0.1, 0.2, 0.5, 0.9) / step) * step + step / 2
  data.frame(case = case, amount = at, sf = signif(1 - F(at), 9))
}
write.csv(rbind(
  total("lomax 2.4", function(x) levpareto(x, 2.4, 2), 0.005, 200, model.freq = "poisson", lambda = 16),
  total("lomax 0.8", function(x) ((1 + x)^0.2 - 1) / 0.2, 0.02, 800, model.freq = "poisson", lambda = 5),
  total("lognormal", function(x) levlnorm(x, 0, 1.5), 0.01, 400, model.freq = "negative binomial", size = 3, prob = 3 / 13),
  total("weibull", function(x) levweibull(x, 0.5, 1), 0.005, 150, model.freq = "poisson", lambda = 0.5)
), "panjer.csv", row.names = FALSE)
