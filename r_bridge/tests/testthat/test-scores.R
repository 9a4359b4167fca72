y <- simulated()
names(y) <- paste0("g", seq_along(y))
table <- data.frame(note = "a", z = y, p = 2 * pnorm(-abs(y)))

test_that("a file and its data frame give the same scores", {
  path <- tempfile(fileext = ".csv")
  write.csv(table, path)
  from_file <- read_scores(path)
  expect_equal(from_file$values, unname(y))
  expect_identical(from_file$labels, names(y))
  expect_identical(read_scores(table)$labels, names(y))
  expect_match(printed(from_file), '^Scores of 2,000 values. Read: .* column "z"')
  expect_refusal(read_scores(tempfile("absent")), "absent")
  expect_refusal(read_scores(y), "one path, or a data frame")
  expect_refusal(read_scores(table, column = "q"), "no column")
})

test_that("columns are numbered as in R, with or without row names", {
  expect_identical(read_scores(table, column = 3)$kind, "p")
  expect_identical(read_scores(`rownames<-`(table, NULL), column = 3)$kind, "p")
  expect_identical(read_scores(table, column = 2)$values, unname(y))
})

test_that("scores stand in for y, also after saveRDS", {
  path <- tempfile()
  saveRDS(read_scores(table), path)
  scores <- readRDS(path)
  expect_identical(figures(estimate_sparsity(scores)), figures(estimate_sparsity(y)))
  expect_identical(sparsity_test(scores, 50)$p.value, sparsity_test(y, 50)$p.value)
  expect_identical(effect_profile(scores, 1)$lower, effect_profile(y, 1)$lower)
  expect_identical(sigma_sensitivity(scores, 1)$lower_bounds, estimate_sparsity(y)$lower_bound)
  expect_identical(sketch_from_values(scores)$n, 2000)
  expect_identical(minimax_bulk_test(scores, 5)$p.value, minimax_bulk_test(y, 5)$p.value)
  expect_identical(discoveries(scores)$top(), discoveries(y)$top())
  expect_identical(estimate_sparsity(read_scores(table, column = "p"))$method, "counts")
  expect_identical(quietly(estimate_sparsity(read_scores(table[1, ], column = "z")))$n, 1)
})

test_that("null draws come either way round, as a list, and by name", {
  draws <- replicate(39, rnorm(2000))
  result <- estimate_sparsity(y, null_draws = draws)
  expect_identical(c(result$method, result$draws), c("resampling", "39"))
  expect_true(result$lower_bound > 50 && result$lower_bound <= 200)
  rownames(draws) <- names(y)
  shuffled <- draws[sample(2000), ]
  forms <- list(
    t(draws), shuffled, as.data.frame(shuffled), list(shuffled[, 1], t(draws[, -1]))
  )
  for (form in forms) expect_same_result(estimate_sparsity(y, null_draws = form), result)
  rownames(draws)[1] <- "other"
  expect_refusal(estimate_sparsity(y, null_draws = draws), "does not name each feature")
  expect_refusal(estimate_sparsity(y, null_draws = draws[-1, ]), "1,999 by 39")
})

test_that("the draws of a table may be a file", {
  draws <- replicate(19, rnorm(2000))
  path <- tempfile(fileext = ".csv")
  write.csv(`rownames<-`(draws, names(y)), path)
  expected <- estimate_sparsity(y, null_draws = draws)
  expect_identical(figures(estimate_sparsity(table, null_draws = path)), figures(expected))
})
