set.seed(2)
sheet <- data.frame(
  group = factor(rep(c("b", "a", "c"), 8), c("unused", "a", "b", "c")), age = rnorm(24),
  sex = rep(c("f", "m"), each = 12), batch = rep(1:4, 6), person = rep(1:8, each = 3),
  row.names = paste0("s", 1:24)
)
x <- matrix(rnorm(2400, 8), 100, dimnames = list(paste0("g", 1:100), rownames(sheet)))
scores_of <- function(...) from_samples(..., draws = 19, rng = 1)
t_of <- function(formula, name) coef(summary(lm(update(formula, x[1, ] ~ .), sheet)))[name, 3]
expect_t <- function(scores, t) expect_equal(scores$values[1], t)

test_that("formulas, terms and contrasts give the statistics of lm", {
  plain <- t_of(~ age + group, "groupb")
  expect_t(scores_of(x, ~ age + group, data = sheet, coef = "groupb"), plain)
  expect_t(scores_of(x, "~ age + group", data = sheet, contrast = c("group", "a", "b")), -plain)
  expect_t(scores_of(x, ~ 0 + group + age, data = sheet, contrast = c(-1, 1, 0, 0)), plain)
  named <- limma::makeContrasts(b - a, levels = c("c", "b", "a"))
  expect_t(scores_of(x, ~ 0 + group + age, data = sheet, contrast = named), plain)
  graded <- transform(sheet, group = ordered(group))
  expect_t(scores_of(x, ~ age + group, data = graded, contrast = c("group", "b", "a")), plain)
  expect_t(scores_of(x, ~ sex * age, data = sheet), t_of(~ sex * age, "sexm:age"))
  expect_t(with(sheet, scores_of(x, ~ poly(age, 2) + sex)), t_of(~ poly(age, 2) + sex, "sexm"))
  expect_t(scores_of(x, ~ batch + age, data = sheet), t_of(~ factor(batch) + age, "age"))
  expect_t(scores_of(x, ~ I(batch) + age, data = sheet), t_of(~ batch + age, "age"))

  whole_term <- scores_of(x, ~ age + group, data = sheet)
  p <- anova(lm(x[1, ] ~ age + group, sheet))["group", "Pr(>F)"]
  expect_equal(2 * pnorm(-whole_term$values[1]), p)
  expect_equal(scores_of(x, ~ group + age, data = sheet, coef = 2:3)$values, whole_term$values)
  unused <- model.matrix(~ group + age, sheet)
  expect_equal(scores_of(x, unused, coef = 2:4)$values, whole_term$values)
})

test_that("the sheet is matched by its row names or by a column, and gaps in it are named", {
  expected <- scores_of(x, ~ age + sex, data = sheet)$values
  shuffled <- sheet[sample(24), ]
  expect_equal(scores_of(x, ~ age + sex, data = shuffled)$values, expected)
  listed <- data.frame(id = rownames(shuffled), shuffled, row.names = NULL)
  expect_equal(scores_of(x, "sex", "age", data = listed)$values, expected)
  expect_refusal(scores_of(x, ~sex, data = transform(listed, id = paste0("q", 1:24))), "not match")
  expect_true("sheet_in_order" %in% scores_of(x, ~sex, data = listed[-1])$note_codes)
  names(listed)[3] <- "age (years)"
  expect_equal(scores_of(x, ~ `age (years)` + sex, data = listed)$values, expected)

  gapped <- transform(sheet, age = replace(age, 5, NA))
  expect_refusal(scores_of(x, ~ age + sex, data = gapped), '"age".*"s5".*drop_missing')
  expect_equal(
    scores_of(x, ~ age + sex, data = gapped, drop_missing = TRUE)$values,
    scores_of(x[, -5], ~ age + sex, data = sheet[-5, ])$values
  )
})

test_that("subjects are reduced to their means or contrasts, and the draws survive saveRDS", {
  between <- scores_of(x, ~ group + sex, data = sheet, subject = "person")
  means <- tapply(x[1, ], sheet$person, mean)
  expect_t(between, unname(t.test(means[5:8], means[1:4], var.equal = TRUE)$statistic))
  crossed <- scores_of(x, ~ sex * group, data = sheet, subject = sheet$person)
  table <- summary(aov(x[1, ] ~ sex * group + Error(factor(person)), sheet))[[2]][[1]]
  expect_equal(2 * pnorm(-crossed$values[1]), table[2, "Pr(>F)"])
  saveRDS(crossed, path <- tempfile())
  expect_identical(estimate_sparsity(readRDS(path), alpha = 0.1)$lower_bound, 0)
})

test_that("stored designs are used", {
  counts <- matrix(rnbinom(4800, mu = 100, size = 10), 200, dimnames = list(NULL, colnames(x)))
  claim_of <- function(...) scores_of(..., shift = 0)$claim
  stored <- suppressMessages(DESeq2::DESeqDataSetFromMatrix(
    counts, transform(droplevels(sheet), sex = factor(sex)), ~ group + sex
  ))
  expect_identical(claim_of(stored), "differ between f and m")
  expect_identical(claim_of(stored, contrast = c("group", "c", "a")), "differ between a and c")
  expect_identical(claim_of(edgeR::DGEList(counts, group = sheet$sex)), "differ between f and m")
  means <- limma::voom(counts, model.matrix(~ 0 + sex + age, sheet))
  expect_identical(claim_of(means), "differ between sexf and sexm")

  logged <- methods::new("EList", list(E = x, targets = sheet))
  logged$design <- model.matrix(~ age + group, droplevels(sheet))
  expect_equal(scores_of(logged)$values, scores_of(x, ~ age + group, data = sheet)$values)
  expect_t(scores_of(logged, contrast = c("group", "a", "b")), -t_of(~ age + group, "groupb"))
  logged$design <- NULL
  bare <- suppressWarnings(scores_of(logged))
  expect_identical(bare$note_codes[bare$note_doubts], "against_zero")
  expect_match(bare$claim, "against 0")
})

test_that("a column of subjects that was not passed is allowed for", {
  people <- data.frame(sex = rep(c("f", "m"), each = 12), Donor_ID = rep(letters[1:8], each = 3))
  shared <- matrix(rnorm(2400), 300)[, rep(1:8, each = 3)] + matrix(rnorm(7200, sd = 0.3), 300)
  of <- function(data) quietly(from_samples(shared, ~sex, data = data, draws = 99, rng = 1))
  expect_gt(quietly(estimate_sparsity(of(people["sex"])))$lower_bound, 15)
  expect_lt(quietly(estimate_sparsity(of(people)))$lower_bound, 5)
  expect_true("subject_overlooked" %in% of(people)$note_codes)
})

test_that("designs that cannot be meant are refused", {
  refused <- function(words, ...) expect_refusal(scores_of(x, ..., data = sheet), words)
  refused("contrast", ~ 0 + group, coef = "groupb")
  refused("contrast", ~1)
  refused("subject", ~ sex + (1 | person))
  refused("subject", ~ factor(person) + sex)
  refused("left side", age ~ sex)
  refused('columns "group"', ~ sexx)
  refused("two different levels", ~group, contrast = c("group", "b", "unused"))
  refused("each of the 3 columns", ~group, contrast = c(1, -1))
  expect_refusal(scores_of(x[, -1], ~sex, data = sheet), "24 rows")
})

test_that("a limma fit gives an F test of several coefficients, and warns of a group's mean", {
  x[1:40, sheet$group == "c"] <- x[1:40, sheet$group == "c"] + 4
  fit_of <- function(formula) limma::lmFit(x, model.matrix(formula, droplevels(sheet)))
  fit <- limma::eBayes(fit_of(~ group + age))
  p <- limma::topTable(fit, 2:3, Inf)["P.Value"]
  joint <- estimate_sparsity(fit, coef = 2:3)
  expect_identical(joint$lower_bound, estimate_sparsity(p, dependence = "any")$lower_bound)
  expect_gt(joint$lower_bound, 30)
  means <- fit_of(~ 0 + group)
  codes_of <- function(fit, ...) quietly(estimate_sparsity(limma::eBayes(fit), ...))$note_codes
  expect_true("against_zero" %in% codes_of(means, coef = 2))
  expect_false("against_zero" %in% codes_of(limma::contrasts.fit(means, c(-1, 0, 1))))
})
