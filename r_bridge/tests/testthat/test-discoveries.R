# Only the second and the fourth can be found.
y <- c(a = 0.3123, b = 9.1234, c = -1.1432, d = -8.4321, e = 0.7456)
found <- discoveries(y)

test_that("a set is positions from 1, a mask or labels", {
  each <- vapply(1:5, found$among, 0)
  expect_identical(each, c(0, 1, 0, 1, 0))
  sets <- list(c(2, 4), c(4L, 2L, 2L), abs(y) > 5, rev(abs(y) > 5)[c(2, 1, 3:5)], c("d", "b", "b"))
  for (set in c(sets, list(factor(c("d", "b"))))) expect_identical(found$among(set), 2)
  for (set in list(NULL, integer(), character())) expect_identical(found$among(set), 0)
  expect_warning(expect_identical(found$among(c("b", "z")), 1), "unknown label")
  for (set in list(0, -1, 6, 1.5)) expect_refusal(found$among(set), "from 1 to 5")
  expect_refusal(found$among(c(TRUE, NA, TRUE, TRUE, TRUE)), "holds NA")
  expect_refusal(found$among(TRUE), "mask")
  expect_refusal(found$among(list(1)), "positions")
  expect_refusal(discoveries(unname(y))$among("b"), "no labels")
})

test_that("the top list and the curve follow the ranking", {
  expect_identical(found$top(0), c(b = 2, d = 4))
  expect_identical(found$ranking, c(2, 4, 3, 5, 1))
  expect_identical(found$curve, c(1, 2, 2, 2, 2))
  expect_length(quietly(discoveries(c(0.1234, -0.8765)))$top(), 0)
  expect_identical(quietly(discoveries(c(x = 9)))$top(), c(x = 1))
  expect_identical(discoveries(c(NA, unname(y)), na.rm = TRUE)$top(0), c(3, 5))
  expect_identical(discoveries(matrix(c(y, 0.2345), 2))$top(0), c(2, 4))
  expect_named(discoveries(unname(y), labels = LETTERS[1:5])$top(0), c("B", "D"))
})

test_that("a table has a row for each set of a list or a GMT file", {
  expected <- data.frame(
    name = c("one", "two"), size = c(2, 2), bound = c(1, 2), share = c(0.5, 1), unknown = c(0, 1)
  )
  expect_identical(found$table(list(one = 1:2, two = c("b", "d", "z"))), expected)
  path <- tempfile(fileext = ".gmt")
  writeLines(c("one\tabout\ta\tb", "two\tabout\tb\td\tz"), path)
  expect_identical(found$table(path), expected)
  for (sets in list(list(1), list(a = 1, a = 2), 1:2)) expect_refusal(found$table(sets), "name")
  expect_refusal(found$table(list(bad = 9)), '"bad"')
  expect_refusal(found$clusters(3), "need an image")
})

test_that("the fit survives saveRDS, prints and plots", {
  path <- tempfile()
  saveRDS(discoveries(y, sigma = c(1, 1.1), dependence = "any"), path)
  saved <- readRDS(path)
  expect_identical(saved$among(1:5), 2)
  expect_match(printed(saved), "At least 2 of 5 .*any dependence")
  expect_true("among" %in% utils::.DollarNames(saved, "^am"))
  expect_match(drawn_text(plot(saved)), "top 2: at least 2", all = FALSE)
  expect_match(drawn_text(points <- plot_volcano(saved, y / 2)), "top 2", all = FALSE)
  expect_identical(points$in_top, unname(abs(y) > 5))
  expect_refusal(plot_volcano(saved), "effects")
  expect_refusal(plot_volcano(saved, rev(y)), "order")
  expect_refusal(plot_ranked_bounds(y), "result of discoveries")
})

test_that("scores and discoveries are tables with the features' names", {
  skip_if_not_installed("broom")
  ranked <- as.data.frame(found)
  expect_identical(ranked$label, c("b", "d", "c", "e", "a"))
  expect_identical(list(ranked$feature, ranked$bound), list(found$ranking, found$curve))
  expect_equal(ranked$pvalue, unname(2 * pnorm(-abs(y[ranked$label]))))
  expect_equal(as.data.frame(broom::tidy(found)), ranked)
  set.seed(1)
  x <- matrix(rnorm(240), 20, dimnames = list(letters[1:20], NULL))
  group <- rep(c("u", "v"), 6)
  row <- broom::tidy(from_samples(x, group, equal_var = TRUE, moderated = FALSE))[3, ]
  test <- t.test(x[3, ] ~ group, var.equal = TRUE)
  expect_identical(row$label, "c")
  expect_equal(c(row$effect, row$pvalue), unname(c(diff(test$estimate), test$p.value)))
})

test_that("numbers that are labels too are never taken for positions in silence", {
  entrez <- discoveries(unname(y), labels = c(2, 1, 4, 3, 7157))
  expect_identical(expect_silent(entrez$among(entrez$top(0))), 2)
  expect_identical(entrez$among(c("1", "3")), 2)
  for (set in list(c(1, 3), c(4, 2))) {
    warning <- expect_warning(expect_identical(entrez$among(set), 0))
    expect_identical(warning$code, "numbers_or_labels")
  }
})

test_that("a table can count each label once", {
  probes <- discoveries(y, labels = c("a", "b", "c", "b", "c"))
  row <- probes$table(list(set = c("a", "b")), distinct = TRUE)
  expect_identical(c(row$size, row$bound, row$distinct, row$distinct_bound), c(3, 2, 2, 1))
})

test_that("the cases of a fit on counts survive the trip through R", {
  set.seed(1)
  group <- rep(c("u", "v"), 8)
  counts <- matrix(rpois(3200, 60 * 3^outer(rep(c(1, -1, 0), c(20, 20, 160)), group == "v")), 200)
  scores <- quietly(from_samples(counts, group, kind = "counts", draws = 99))
  fit <- unserialize(serialize(quietly(discoveries(scores)), NULL))
  cases <- fit$case_allowances
  expect_true(nrow(cases) == 200 && ncol(cases) > 1 && !fit$exact)
  least <- function(set) min(apply(cases[set, ], 2, function(a) max(0, seq_along(a) - sort(a))))
  for (set in list(1:20, 11:60, 1:200)) expect_identical(fit$among(set), least(set))
  expect_gt(fit$among(1:200), 20)
  text <- drawn_text(curve <- quietly(plot_shift_curve(scores)))
  expect_identical(min(curve$lower_bounds), quietly(estimate_sparsity(scores))$lower_bound)
  expect_match(text, paste("at any shift:", curve$lower_bound), all = FALSE)
})
