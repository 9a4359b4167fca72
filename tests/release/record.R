# The R half of record.py: the exports, the S3 methods and one saved object of each kind.

library(sparsest)
folder <- commandArgs(TRUE)[1]

exports <- sort(getNamespaceExports("sparsest"))
methods <- getNamespaceInfo("sparsest", "S3methods")
saveRDS(
  list(formals = sapply(exports, function(name) as.list(formals(name))), methods = methods[, 1:2]),
  file.path(folder, "names.rds")
)

set.seed(1)
y <- rnorm(400) + 4 * (1:400 <= 80)
p <- 2 * pnorm(-abs(y))
x <- matrix(rnorm(300 * 16), 300, dimnames = list(paste0("g", 1:300), paste0("s", 16:1)))
group <- rep(c("a", "b"), 8)
x[1:40, group == "b"] <- x[1:40, group == "b"] + 3
counts <- matrix(rpois(length(x), 20 * exp(x / 4)), 300, dimnames = dimnames(x))
scores <- from_samples(x, group, draws = 99, rng = 1)
objects <- suppressWarnings(list(
  scores = scores,
  scores_adjusted = from_samples(x, group, rnorm(16), draws = 99, rng = 1, moderated = TRUE),
  scores_gaps = from_samples(replace(x, c(3, 700), NA), group, draws = 99, rng = 1),
  scores_counts = from_samples(counts, group, draws = 99, rng = 1),
  scores_read = read_scores(data.frame(gene = paste0("g", 1:400), pvalue = p)),
  estimate_drawn = estimate_sparsity(scores),
  test_drawn = sparsity_test(scores, 20),
  found = discoveries(scores),
  found_any = discoveries(y, dependence = "any"),
  estimate = estimate_sparsity(y),
  estimate_counts = estimate_sparsity(y, sigma = c(0.9, 1.1), method = "counts"),
  estimate_minimax = estimate_sparsity(y, method = "minimax"),
  estimate_unknown = estimate_sparsity(c(y, NA), sigma = "unknown", na.rm = TRUE),
  estimate_t = estimate_sparsity(round(y, 1), df = 30, block_size = 2),
  test = sparsity_test(y, 20),
  test_minimax = sparsity_test(y, 5, method = "minimax"),
  single_test = minimax_combined_test(y, 5),
  profile = effect_profile(y, c(0, 1, 3)),
  sensitivity = sigma_sensitivity(y, c(0.9, 1, 1.1)),
  verification = sparsest_verify(),
  sketch = sketch_from_values(y),
  sketch_t = sketch_from_values(c(y, NA), na.rm = TRUE, df = 30),
  z = z_from_pvalues(p),
  z_bounded = z_from_pvalues(round(p, 2), resolution = 0.01)
))

# What the release made of each object, for later versions to match.
stored <- lapply(objects, function(object) {
  is_data <- inherits(object, c("sparsest_sketch", "sparsest_z", "sparsest_scores"))
  tabulates <- c("sparsity_estimate", "effect_profile", "sigma_sensitivity", "sparsest_z")
  list(
    object = object,
    printed = capture.output(print(object)),
    table = if (inherits(object, tabulates)) as.data.frame(object),
    top = if (inherits(object, "sparsest_discoveries")) object$top(0.1),
    analysis = if (is_data) suppressWarnings(estimate_sparsity(object))
  )
})
saveRDS(stored, file.path(folder, "objects.rds"), compress = "xz")
