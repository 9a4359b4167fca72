# The paper's tests, statistics and thresholds: sparsest.minimax, behind the prefix minimax_.

single_test <- function(name, title) {
  data_name <- name_of_data(parent.frame())
  arguments <- given_arguments(sys.parent())
  result <- call_python(name, in_python_terms(arguments))
  result$data.name <- data_name
  tell(result)
  takes_sigma <- "sigma" %in% names(formals(sys.function(sys.parent())))
  sigma <- if (takes_sigma) parent.frame()$sigma else "unknown"
  as_htest(result, paste0(title, " of sparsity (", describe_sigma(sigma), ")"))
}

minimax_bulk_test <- function(y, k0, sigma = 1, alpha = 0.05) {
  single_test("minimax.bulk_test", "Bulk test")
}

minimax_chi_square_test <- function(y, sigma = 1, alpha = 0.05) {
  single_test("minimax.chi_square_test", "Chi-square test")
}

minimax_combined_test <- function(y, k0, sigma = 1, alpha = 0.05) {
  single_test("minimax.combined_test", "Combined test")
}

minimax_higher_criticism_test <- function(y, k0, sigma = 1, alpha = 0.05) {
  single_test("minimax.higher_criticism_test", "Higher-criticism test")
}

minimax_intermediate_test <- function(y, k0, sigma = 1, alpha = 0.05) {
  single_test("minimax.intermediate_test", "Intermediate test")
}

minimax_kurtosis_test <- function(y, alpha = 0.05) {
  single_test("minimax.kurtosis_test", "Kurtosis test")
}

minimax_adaptive_bulk_frequency <- function(n, k0) forward("minimax.adaptive_bulk_frequency")

minimax_adaptive_bulk_statistic <- function(y, s, sigma_high) {
  forward("minimax.adaptive_bulk_statistic")
}

minimax_adaptive_bulk_threshold <- function(n, k0, alpha = 0.05) {
  forward("minimax.adaptive_bulk_threshold")
}

minimax_adaptive_higher_criticism_cutoff <- function(n, alpha = 0.05) {
  forward("minimax.adaptive_higher_criticism_cutoff")
}

minimax_adaptive_higher_criticism_margin <- function(n, k0, t, sigma, alpha = 0.05) {
  forward("minimax.adaptive_higher_criticism_margin")
}

minimax_adaptive_intermediate_constants <- function(r) {
  forward("minimax.adaptive_intermediate_constants")
}

minimax_adaptive_intermediate_statistic <- function(y, r, w, sigma_high) {
  forward("minimax.adaptive_intermediate_statistic")
}

minimax_adaptive_intermediate_threshold <- function(n, k0, scale, alpha = 0.05) {
  forward("minimax.adaptive_intermediate_threshold")
}

minimax_adaptive_intermediate_tuning <- function(n, k0, scale) {
  forward("minimax.adaptive_intermediate_tuning")
}

minimax_bulk_frequency <- function(n, k0) forward("minimax.bulk_frequency")

minimax_bulk_kernel <- function(x, s) {
  values <- forward("minimax.bulk_kernel")
  shaped_like(values, x)
}

minimax_bulk_statistic <- function(y, s, sigma = 1) forward("minimax.bulk_statistic")

minimax_bulk_threshold <- function(n, k0, alpha = 0.05) forward("minimax.bulk_threshold")

minimax_characteristic_function <- function(y, frequency) forward("minimax.characteristic_function")

minimax_estimator_levels <- function(n, alpha = 0.05) forward("minimax.estimator_levels")

minimax_higher_criticism_cutoff <- function(n, alpha = 0.05) {
  forward("minimax.higher_criticism_cutoff")
}

minimax_higher_criticism_threshold <- function(n, k0, t, alpha = 0.05) {
  forward("minimax.higher_criticism_threshold")
}

minimax_intermediate_kernel <- function(x, r, w) {
  values <- forward("minimax.intermediate_kernel")
  shaped_like(values, x)
}

minimax_intermediate_scales <- function(n, k0) forward("minimax.intermediate_scales")

minimax_intermediate_statistic <- function(y, r, w, sigma = 1) {
  forward("minimax.intermediate_statistic")
}

minimax_intermediate_threshold <- function(n, k0, scale, alpha = 0.05) {
  forward("minimax.intermediate_threshold")
}

minimax_intermediate_tuning <- function(n, k0, scale) forward("minimax.intermediate_tuning")

minimax_lower_half_spread <- function(y) forward("minimax.lower_half_spread")

minimax_noise_interval <- function(y) forward("minimax.noise_interval")

minimax_rejected_hypotheses <- function(y, sigma = 1, alpha = 0.05, rng = NULL) {
  forward("minimax.rejected_hypotheses", random = trims(sigma))
}

minimax_tail_count <- function(y, t) forward("minimax.tail_count")

minimax_variance_estimate <- function(y, k0, sigma_high) forward("minimax.variance_estimate")

minimax_variance_frequency <- function(n, k0, sigma_high) forward("minimax.variance_frequency")
