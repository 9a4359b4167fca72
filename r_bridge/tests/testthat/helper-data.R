# Stratified noise: an ordinary draw would now and then give a bound above the truth, as it may.
simulated <- function(n = 2000, nonzero = 200, size = 3, seed = 1) {
  set.seed(seed)
  noise <- function(m) qnorm((sample(m) - runif(m)) / m)
  c(size + noise(nonzero), noise(n - nonzero))
}

quietly <- function(expression) suppressWarnings(expression, classes = "sparsest_note")

expect_refusal <- function(expression, pattern) {
  error <- expect_error(expression, pattern, class = "sparsest_input_error")
  expect_false(grepl("\n|Traceback|nan_policy", conditionMessage(error)))
}

# The counts of a result, whatever its words.
figures <- function(result) unclass(result)[c("lower_bound", "any_dependence", "n", "method", "df")]

printed <- function(x) gsub(" +", " ", paste(capture.output(print(x)), collapse = " "))

drawn_text <- function(drawing) {
  path <- tempfile()
  grDevices::pdf(path, compress = FALSE, useKerning = FALSE)
  tryCatch(drawing, finally = grDevices::dev.off())
  grep("Tj$", readLines(path, warn = FALSE), value = TRUE, useBytes = TRUE)
}

# Two results agree if they differ only in what they call the data.
expect_same_result <- function(actual, expected) {
  actual$data.name <- expected$data.name <- NULL
  expect_identical(actual, expected)
}
