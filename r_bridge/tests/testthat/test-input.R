test_that("vectors, matrices and integers form the same sample", {
  y <- simulated()
  expect_same_result(estimate_sparsity(matrix(y, 40, byrow = TRUE)), estimate_sparsity(y))
  whole <- round(100 * y)
  expect_same_result(
    quietly(estimate_sparsity(as.integer(whole), sigma = 100L)),
    quietly(estimate_sparsity(whole, sigma = 100))
  )
})

test_that("one value is a sample, and infinity is a large value", {
  expect_identical(quietly(estimate_sparsity(Inf))$lower_bound, 1)
  expect_identical(quietly(estimate_sparsity(0.3))$lower_bound, 0)
  expect_identical(quietly(estimate_sparsity(c(-Inf, 1e300, 0.3)))$lower_bound, 2)
  expect_length(effect_profile(simulated(), 1)$lower, 1)
})

test_that("missing values of every type are refused, or left out and counted", {
  for (missing in list(NA_real_, NaN, NA_integer_)) {
    y <- c(1L, -1L, 0L, missing)
    expect_refusal(estimate_sparsity(y), "na.rm = TRUE")
    result <- quietly(estimate_sparsity(y, na.rm = TRUE))
    expect_identical(c(result$n, result$n_missing, result$lower_bound), c(3, 1, 0))
  }
  expect_refusal(estimate_sparsity(c(NA, NA), na.rm = TRUE), "no usable values")
})

test_that("what is not a number is refused", {
  expect_refusal(estimate_sparsity(factor(1:3)), "y is a factor")
  expect_refusal(estimate_sparsity(c("1", "2")), "y is text")
  others <- list(TRUE, 1i, Sys.Date(), list(1, 2), NULL, as.raw(1), mean)
  for (y in others) expect_refusal(estimate_sparsity(y), "y is of class")
  expect_refusal(estimate_sparsity(numeric()), "y is empty")
  expect_refusal(estimate_sparsity(), "y is missing")
  expect_refusal(sparsity_test(1:3), "k0 is missing")
})

test_that("a bad argument is named", {
  bad <- list(
    sigma = list(0, NA, "known", c(2, 1), 1:3, factor(1), NULL, numeric()),
    alpha = list(1, NA_real_, "0.05", TRUE, c(0.1, 0.2)),
    method = list("best", 1, NA_character_, c("sharp", "counts")),
    na.rm = list(NA, "yes", NULL),
    df = list(-1, c(3, 4)),
    block_size = list(0, 1.5, Inf),
    resolution = list(-1),
    total_tests = list(2),
    rng = list(-1, 0.5),
    coef = list(1),
    dependence = list("none", 1, NA),
    null_draws = list(list(), 1:2, factor(1:3), matrix(0, 3, 3), tempfile())
  )
  for (name in names(bad)) {
    for (value in bad[[name]]) {
      arguments <- c(list(c(0.1, 2.345, -1)), stats::setNames(list(value), name))
      expect_refusal(do.call(estimate_sparsity, arguments), name)
    }
  }
  for (k0 in list(-1, 0.5, 4, NA)) expect_refusal(sparsity_test(c(0.1, 2, -1), k0), "k0")
})

test_that("arguments arrive through other functions", {
  y <- simulated()
  expected <- estimate_sparsity(y, alpha = 0.1)
  wrapper <- function(values, level, ...) estimate_sparsity(values, alpha = level, ...)
  expect_same_result(wrapper(y, 0.1), expected)
  expect_same_result(lapply(list(y), estimate_sparsity, alpha = 0.1)[[1]], expected)
  expect_same_result(with(list(z = y), estimate_sparsity(z, alpha = 0.1, method = NULL)), expected)
  called <- do.call(estimate_sparsity, list(y, alpha = 0.1), envir = new.env())
  expect_same_result(called, expected)
  expect_lt(nchar(called$data.name), 100)
})

test_that("a frame of z-scores pools, and any other is read as a table", {
  y <- simulated()
  pooled <- data.frame(a = y[1:1000], b = y[-(1:1000)], row.names = paste0("g", 1:1000))
  expect_same_result(estimate_sparsity(pooled), estimate_sparsity(y))
  p <- 2 * pnorm(-abs(y))
  table <- data.frame(id = factor(paste0("g", 1:2000)), z = y, p = p, depth = exp(y + 5))
  expect_identical(figures(estimate_sparsity(table)), figures(estimate_sparsity(y)))
  expect_match(printed(estimate_sparsity(table)), 'column "z"')
  expect_refusal(estimate_sparsity(data.frame(a = letters, b = Sys.Date())), "column")
  expect_refusal(estimate_sparsity(data.frame(id = table$id, a = y, b = y)), "read_scores\\(\\)")

  converted <- data.frame(a = z_from_pvalues(p[1:1000]), b = z_from_pvalues(p[-(1:1000)]))
  expect_identical(estimate_sparsity(converted)$method, "counts")
  expect_refusal(estimate_sparsity(cbind(converted, c = 1)), "that column alone")
})

test_that("raw p-values and raw samples are refused, with the call to use", {
  set.seed(1)
  expect_refusal(estimate_sparsity(runif(500)), "z_from_pvalues\\(\\)")
  samples <- matrix(rnorm(3000, rnorm(300, 8, 2)), 300)
  for (y in list(samples, as.data.frame(samples))) {
    expect_refusal(estimate_sparsity(y), "from_samples\\(\\)")
  }
})

test_that("df may be a vector", {
  y <- simulated()
  expect_same_result(estimate_sparsity(y, df = rep(30, 2000)), estimate_sparsity(y, df = 30))
  df <- rep(c(20, 200), 1000)
  expected <- quietly(estimate_sparsity(z_from_pvalues(2 * pt(-abs(y), df))))
  for (shaped in list(y, matrix(y, 40))) {
    expect_identical(figures(quietly(estimate_sparsity(shaped, df = df))), figures(expected))
  }
})

test_that("counts beyond R's integers are exact", {
  result <- quietly(sparsity_test(c(50.5, 60.25), 2^31 + 1, total_tests = 2^40 + 1))
  expect_identical(c(result$k0, result$n), c(2^31 + 1, 2^40 + 1))
  sketch <- sketch_from_values(c(Inf, Inf, Inf))
  for (doubling in 1:31) sketch <- sketch + sketch
  estimate <- quietly(estimate_sparsity(sketch))
  expect_identical(estimate$lower_bound, 3 * 2^31)
  expect_output(print(estimate), "At least 6,442,450,944 of")
})

test_that("set.seed governs the random test, and other calls leave R's stream alone", {
  # The trimming threshold is uniform from 1 to 2 times sigma n^2, and these values lie across that.
  y <- c(simulated(1980), 1.1 * 2000^2 * seq(1, 2, length.out = 20))
  trimmed <- function(seed, ...) {
    set.seed(seed)
    quietly(sparsity_test(y, 30, sigma = c(0.9, 1.1), method = "minimax", ...))
  }
  expect_identical(trimmed(1), trimmed(1))
  expect_false(identical(trimmed(1)$checks, trimmed(2)$checks))
  expect_identical(trimmed(1, rng = 7), trimmed(2, rng = 7))
  before <- .Random.seed
  quietly(estimate_sparsity(y, method = "minimax"))
  quietly(estimate_sparsity(y, sigma = c(0.9, 1.1), method = "counts"))
  expect_identical(.Random.seed, before)
})

test_that("a request too long for a raw vector goes through a file, which is removed", {
  y <- simulated()
  expected <- list(estimate_sparsity(y), z_from_chisq(y^2))
  bridge <- sparsest:::bridge
  limit <- bridge$largest_request
  on.exit(bridge$largest_request <- limit)
  bridge$largest_request <- 0
  expect_identical(list(estimate_sparsity(y), z_from_chisq(y^2)), expected)
  expect_refusal(estimate_sparsity(y, alpha = 2), "alpha")
  expect_length(list.files(tempdir(), "^sparsest-call-"), 0)
})

test_that("an interrupt in Python is not an error that try() would swallow", {
  bridge <- sparsest:::bridge
  transport <- bridge$transport
  on.exit(bridge$transport <- transport)
  bridge$transport <- function(request) serialize(list(error = "", class = "interrupt"), NULL)
  expect_identical(tryCatch(try(theory_a_m(2, 0.25)), interrupt = function(signal) "out"), "out")
})
