set.seed(1)
sheet <- data.frame(
  group = factor(rep(c("treated", "control"), 8), c("treated", "control")), age = rnorm(16),
  pair = rep(1:8, each = 2), row.names = paste0("s", 1:16)
)
x <- matrix(rnorm(4800), 300, dimnames = list(paste0("g", 1:300), rownames(sheet)))
x[1:60, sheet$group == "control"] <- x[1:60, sheet$group == "control"] + 3
scores_of <- function(...) from_samples(..., draws = 99, rng = 1)
scores <- scores_of(x, sheet$group)

test_that("the statistics are those of lm, with a factor's own order", {
  t_of <- function(model) unname(coef(summary(lm(model, sheet)))[2, 3])
  expect_equal(scores$values[1], t_of(x[1, ] ~ group))
  expect_identical(scores$labels, rownames(x))
  adjusted <- scores_of(x, sheet$group, covariates = sheet["age"])
  expect_equal(adjusted$values[1], t_of(x[1, ] ~ group + age))
  paired <- scores_of(x, sheet$group, strata = sheet$pair)
  expect_equal(paired$values[1], t_of(x[1, ] ~ group + factor(pair)))
  model <- model.matrix(~ group + age, sheet)
  for (coef in list(2, "groupcontrol")) {
    expect_equal(scores_of(x, model, coef = coef)$values, adjusted$values)
  }
  expect_equal(scores_of(x, unname(model), coef = 2)$values, adjusted$values)
  expect_identical(scores_of(x, model, coef = 2:3)$kind, "p")
  expect_refusal(scores_of(x, model, coef = 0), "from 1 to 3")
  expect_equal(scores_of(x)$values[1], unname(t.test(x[1, ])$statistic))
})

test_that("the draws give the bound, set.seed governs them, and saveRDS keeps them", {
  result <- expect_silent(estimate_sparsity(scores))
  expect_identical(result$method, "resampling")
  expect_true(result$lower_bound > 45 && result$lower_bound <= 60)
  path <- tempfile()
  saveRDS(scores, path)
  expect_same_result(estimate_sparsity(readRDS(path)), result)
  band <- function(seed) {
    set.seed(seed)
    seeded <- from_samples(x, sheet$group, draws = 99)
    drawn_text(curve <- plot_tail_counts(seeded))
    curve$high
  }
  expect_identical(quietly(band(1)), quietly(band(1)))
  expect_false(identical(quietly(band(1)), quietly(band(2))))
  expect_match(printed(scores), "99 null draws by permutation, seed 1")
})

test_that("scores may be renamed, but not changed", {
  scores$labels <- toupper(scores$labels)
  expect_match(names(discoveries(scores)$top()), "^G")
  scores$values <- 2 * scores$values
  expect_refusal(estimate_sparsity(scores), "from_samples\\(\\) again")
})

test_that("samples are matched by name wherever there are names", {
  order <- sample(16)
  named <- stats::setNames(sheet$group, rownames(sheet))
  expect_identical(scores_of(x, named[order])$values, scores$values)
  expect_identical(scores_of(x, sheet[order, "group", drop = FALSE])$values, scores$values)
  model <- model.matrix(~group, sheet[order, ])
  expect_equal(scores_of(x, model, coef = 2)$values, scores$values)
  expect_refusal(scores_of(x, stats::setNames(named, paste0("other", names(named)))), "do not match")
  expect_refusal(scores_of(x, stats::setNames(named, rep("s1", 16))), "repeats the name")

  # The row numbers of a model matrix are no names, unless they could be.
  numbered <- model.matrix(~ sheet$group)
  expect_equal(scores_of(x, numbered, coef = 2)$values, scores$values)
  expect_refusal(scores_of(`colnames<-`(x, order), numbered, coef = 2), "names or positions")
})

test_that("frames, sparse matrices and Bioconductor's containers hold the same samples", {
  for (package in c("Biobase", "limma", "Matrix", "SummarizedExperiment")) {
    skip_if_not_installed(package)
  }
  same <- function(held, design, ..., features = "genes") {
    found <- scores_of(held, design, ...)
    expect_identical(found[c("values", "labels")], scores[c("values", "labels")])
    expect_identical(found$features, features)
  }
  plain <- list(
    as.data.frame(x), data.frame(id = rownames(x), x, row.names = NULL),
    Matrix::Matrix(x, sparse = TRUE), methods::as(Matrix::Matrix(x), "TsparseMatrix")
  )
  for (held in plain) same(held, sheet$group, features = "features")
  same(Biobase::ExpressionSet(x, Biobase::AnnotatedDataFrame(sheet)), "group")
  experiment <- SummarizedExperiment::SummarizedExperiment(list(a = -x, b = x), colData = sheet)
  same(experiment, "group", assay = "b")
  expect_refusal(scores_of(experiment, "group"), 'assay, one of "a", "b"')
  expect_refusal(scores_of(experiment, "grup", assay = 2), 'one of "group"')
  expect_identical(
    scores_of(experiment, "group", "age", assay = 2)$values,
    scores_of(x, sheet$group, sheet$age)$values
  )
  weighted <- methods::new("EList", list(E = x, weights = 1 + 0 * x))
  expect_warning(same(weighted, sheet$group), "weights", class = "sparsest_note")
  weighted$design <- model.matrix(~group, sheet)
  expect_equal(quietly(scores_of(weighted, coef = 2))$values, scores$values)

  fit <- limma::eBayes(limma::lmFit(x, weighted$design))
  expect_equal(scores_of(x, sheet$group, moderated = TRUE)$values, unname(fit$t[, 2]))
})

test_that("bad samples are refused, and features without a statistic counted", {
  expect_refusal(scores_of(t(x), sheet$group), "transposed")
  expect_refusal(scores_of(x, replace(sheet$group, 3, NA)), '"s3"')
  expect_refusal(scores_of(x, sheet$group, sheet$group), "confounded")
  expect_refusal(scores_of(x[1, ], sheet$group), "features in rows")
  expect_refusal(scores_of(x > 0, sheet$group), "not numeric")
  x[1, -1] <- NA
  expect_true("left_out_missing" %in% (gapped <- scores_of(x, sheet$group))$note_codes)
  expect_identical(estimate_sparsity(gapped)$n_missing, 1)
})
