y <- simulated()

test_that("an estimate prints, summarises and tabulates", {
  estimate <- estimate_sparsity(y)
  expect_true(estimate$lower_bound > 100 && estimate$lower_bound <= 200)
  expect_output(print(estimate), paste("least", estimate$lower_bound, "of 2,000.*95%.*Guarantee"))
  expect_output(print(summary(estimate)), names(estimate$components)[1])
  others <- lapply(list(c(0.9, 1.1), "unknown"), function(sigma) {
    as.data.frame(quietly(estimate_sparsity(y, sigma, method = "counts")))
  })
  table <- do.call(rbind, c(list(as.data.frame(estimate)), others))
  expect_identical(table$sigma_high, c(1, 1.1, Inf))
  expect_identical(table$lower_bound[1], estimate$lower_bound)
})

test_that("a test is an htest whose interval starts at the bound", {
  result <- sparsity_test(y, 100, alpha = 0.1)
  bound <- estimate_sparsity(y, alpha = 0.1)$lower_bound
  expect_s3_class(result, "htest")
  expect_identical(result$conf.int, structure(c(bound, 2000), conf.level = 0.9))
  expect_identical(result$reject, result$p.value <= 0.1)
  expect_identical(result$procedure, "sharp")
  expect_named(result$checks, c("name", "statistic", "threshold", "reject"))
  expect_match(printed(result), paste0("at most 100 of 2,000.*alpha = 0.1.*", bound, ".*data: y"))
})

test_that("printing never rounds a bound up", {
  result <- minimax_higher_criticism_test(y, 100)
  result$statistic[] <- 9999999999
  expect_match(printed(result), "statistic = 9,999,999,999")
})

test_that("each reading of dependence has its own bound", {
  bound <- function(...) estimate_sparsity(y, ...)$lower_bound
  estimate <- estimate_sparsity(y)
  expect_identical(as.data.frame(estimate)$any_dependence, bound(dependence = "any"))
  expect_lt(bound(dependence = "positive"), estimate$lower_bound)
  under_any <- sigma_sensitivity(y, 1, dependence = "any")
  expect_identical(under_any$lower_bounds, estimate$any_dependence)
  expect_true(sparsity_test(y, estimate$any_dependence - 1, dependence = "any")$reject)
  expect_false(sparsity_test(y, estimate$any_dependence, dependence = "any")$reject)
  expect_refusal(bound(sigma = "unknown", dependence = "any"), "sigma")
})

test_that("results pass through broom", {
  skip_if_not_installed("broom")
  result <- sparsity_test(y, 100)
  row <- expect_silent(broom::tidy(result))
  expect_identical(c(row$p.value, row$conf.low), c(result$p.value, result$lower_bound))
  expect_identical(broom::tidy(estimate_sparsity(y))$lower_bound, result$lower_bound)
  expect_identical(nrow(broom::tidy(minimax_bulk_test(y, 0))), 1L)
  expect_named(broom::tidy(effect_profile(y, 1:2)), c("threshold", "lower", "upper"))
  expect_named(broom::tidy(sigma_sensitivity(y, c(1, 1.01))), c("sigma", "lower_bound"))
})

test_that("saved results print and plot without Python", {
  results <- list(estimate_sparsity(y), effect_profile(y, 1), sigma_sensitivity(y, c(1, 1.01)))
  test <- sparsity_test(y, 10)
  path <- tempfile()
  saveRDS(list(results, test), path)
  expect_identical(readRDS(path), list(results, test))

  bridge <- sparsest:::bridge
  transport <- bridge$transport
  bridge$transport <- function(request) stop("Python was called")
  grDevices::pdf(NULL)
  on.exit({
    bridge$transport <- transport
    grDevices::dev.off()
  })
  for (result in readRDS(path)[[1]]) {
    expect_output(print(result), "Guarantee")
    expect_identical(plot(result, main = "Mine", xlim = c(0, 10)), result)
    expect_equal(graphics::par("usr")[1:2], c(-0.4, 10.4))
  }
})

test_that("an estimate holds the histogram but not the data", {
  estimate <- estimate_sparsity(simulated(2e5), method = "counts")
  expect_lt(length(serialize(estimate, NULL)), 2e4)
  bars <- estimate$histogram
  expect_equal(sum(diff(bars$edges) * bars$heights) + bars$n_outside, 2e5)
})

test_that("the plots draw the numbers that the analyses give", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  estimate <- estimate_sparsity(y)
  expect_identical(plot_histogram(y)$heights, estimate$histogram$heights)
  expect_identical(plot_pvalue_curve(y, 150)$log_pvalues, sparsity_test(y, 150)$log_pvalue)
  expect_identical(plot_sigma_curve(y, c(1, 1.01))$lower_bounds[1], estimate$lower_bound)
  expect_identical(plot_effect_profile(y, 1:2)$upper, effect_profile(y, 1:2)$upper)
  for (odd in list(0, Inf, c(1e-300, 1e300))) expect_silent(plot(quietly(estimate_sparsity(odd))))
})

test_that("the paper's tests are htests, and its other pieces plain values", {
  result <- minimax_higher_criticism_test(c(rep(0, 97), 9, 9, 9), 2, sigma = 1)
  expect_s3_class(result, "htest")
  expect_true(result$reject)
  expect_output(print(result), "Higher-criticism test of sparsity \\(sigma = 1\\)")
  expect_equal(minimax_chi_square_test(c(3, -1))$p.value, exp(-5))
  expect_identical(minimax_bulk_kernel(matrix(1:6, 2), 1), matrix(minimax_bulk_kernel(1:6, 1), 2))
  expect_identical(minimax_intermediate_scales(1e6, 100), numeric())
  expect_named(minimax_estimator_levels(20), c("5", "10", "20"))
})

test_that("set.seed governs the samplers", {
  draw <- function(seed) {
    set.seed(seed)
    theory_sample_three_point(1000, 100)
  }
  expect_identical(draw(1), draw(1))
  expect_false(identical(draw(1), draw(2)))
})

test_that("the self-check passes, and reports the version of R", {
  check <- sparsest_verify()
  expect_true(check$passed)
  expect_true(all(check$routines$peak_error <= check$routines$tolerance))
  expect_output(print(check), paste0("R ", getRversion(), ".*PASSED"))
})

test_that("sketches add up to the whole, in memory and through files", {
  whole <- sketch_from_values(y[1:700]) + sketch_from_values(y[-(1:700)])
  path <- sketch_save(whole, tempfile("a b"))
  expect_same_result(estimate_sparsity(sketch_load(path)), estimate_sparsity(y))
  expect_output(print(whole), "A sketch of 2,000 values")
  expect_refusal(estimate_sparsity(whole, method = "minimax"), "sketch")
  expect_refusal(whole + 1, "only be added to a sketch")
  expect_refusal(sketch_load(tempfile("absent")), "absent")
  whole$bytes <- whole$bytes[1:40]
  expect_refusal(estimate_sparsity(whole), "sketch")
})
