y <- simulated()

# The codes of the notes that an expression raises, each named by whether it is a warning.
raised <- function(expression) {
  codes <- character()
  withCallingHandlers(expression, sparsest_note = function(note) {
    codes <<- c(codes, stats::setNames(note$code, if (inherits(note, "warning")) "doubt" else "remark"))
    invokeRestart("muffleWarning")
  })
  codes
}

test_that("a doubt is a warning with a code, and stands once in the report", {
  expect_identical(raised(result <- estimate_sparsity(3 * y)), c(doubt = "wide"))
  expect_identical(result$note_codes, "wide")
  expect_length(gregexpr(result$notes, printed(result), fixed = TRUE)[[1]], 1)
  expect_identical(tryCatch(sparsity_test(3 * y, 1), warning = function(w) w$code), "wide")
  clean <- expect_silent(estimate_sparsity(y))
  expect_identical(c(clean$notes, clean$note_codes), character())
})

test_that("a remark reaches the handlers of notes, and no others", {
  expect_identical(raised(estimate_sparsity(round(y, 1))), c(remark = "rounding"))
  expect_s3_class(tryCatch(estimate_sparsity(round(y, 1)), warning = identity), "sparsity_estimate")
})

test_that("what goes without saying is reported, but not raised", {
  expect_length(raised(result <- estimate_sparsity(c(y, NA), na.rm = TRUE)), 0)
  expect_identical(result$note_codes, "missing_values")
  expect_length(raised(found <- discoveries(y)), 0)
  expect_identical(found$note_codes, "which_to_quote")
})

test_that("codes survive the trip back to Python, and a remark is raised once", {
  scores <- read_scores(data.frame(z = y))
  scores <- sparsest:::with_note(scores, "first", "A remark.")
  scores <- sparsest:::with_note(scores, "second", "A doubt.", doubt = TRUE)
  expect_identical(raised(result <- estimate_sparsity(scores)), c(doubt = "second"))
  expect_identical(result$note_codes[match(scores$notes, result$notes)], c("first", "second"))
  scores$notes <- c(scores$notes, "A script's own.")
  expect_true(all(scores$notes %in% estimate_sparsity(scores)$notes))
})

test_that("a column of t statistics without df is read as z-scores, with a warning", {
  expect_identical(raised(result <- estimate_sparsity(data.frame(t = y))), c(doubt = "assumed_z"))
  expect_identical(figures(result), figures(estimate_sparsity(y)))
})

test_that("a histogram has the notes on how its data were read", {
  scores <- sparsest:::with_note(read_scores(data.frame(z = y)), "first", "A remark.")
  drawn_text(curve <- plot_histogram(scores))
  expect_identical(c(curve$notes, curve$note_codes), c("A remark.", "first"))
  drawn_text(expect_identical(plot_histogram(y)$notes, character()))
})
