# The critical values in data/references.csv, by the plainest method and with none of our code.
# After a default run: Rscript tools/reference_critical_values.R
set.seed(1)
alpha <- 0.05

# Independent programs with free shares: the supremum's square is a binomial mixture of chi-squares.
exact <- function(programs) {
  k <- seq_len(programs)
  tail <- function(t) sum(dbinom(k, programs, 0.5) * pchisq(t^2, k, lower.tail = FALSE))
  c(uniroot(function(t) tail(t) - alpha, c(1, 10), tol = 1e-10)$root, 1e-6)
}

# Otherwise list every policy and simulate, in 400 batches of 10,000 draws.
simulated <- function(estimates, covariance) {
  cells <- split(seq_len(nrow(estimates)), addNA(estimates$cell))
  members <- as.matrix(expand.grid(cells[lengths(cells) > 0]))
  weights <- t(apply(members, 1, tabulate, nbins = nrow(estimates)))
  parts <- eigen(covariance, symmetric = TRUE)
  loadings <- weights %*% parts$vectors %*% diag(sqrt(pmax(parts$values, 0)))
  directions <- t(loadings / sqrt(rowSums(loadings^2)))
  suprema <- replicate(400, {
    errors <- matrix(rnorm(10000 * nrow(directions)), 10000) %*% directions
    errors[cbind(1:10000, max.col(errors, "first"))]
  })
  c(quantile(suprema, 1 - alpha), sd(apply(suprema, 2, quantile, 1 - alpha)) / sqrt(400))
}

for (study in c("mvpf_adult", "mvpf_youth", "haryana_shots", "haryana_shots_per_dollar", "rosca", "rickshaw")) {
  estimates <- read.csv(file.path("results", study, "estimates.csv"))
  covariance <- as.matrix(read.csv(file.path("results", study, "covariance.csv"), row.names = 1))
  found <- if (startsWith(study, "mvpf")) exact(nrow(estimates)) else simulated(estimates, covariance)
  cat(sprintf("%s,critical_value,%.6f,%.6f,tools/reference_critical_values.R\n", study, found[1], found[2]))
}
