# Nothing differs but the first 60 genes, and the second group is three times as deep.
set.seed(1)
group <- factor(rep(c("a", "b"), 6))
means <- outer(exp(rnorm(500, 4, 1.5)), ifelse(group == "b", 3, 1) * exp(rnorm(12, 0, 0.2)))
means[1:60, group == "b"] <- 6 * means[1:60, group == "b"]
counts <- matrix(rnbinom(length(means), mu = means, size = 20), 500)
dimnames(counts) <- list(paste0("g", 1:500), paste0("s", 1:12))

of <- function(x, ...) quietly(from_samples(x, ..., draws = 99, rng = 1))

test_that("containers of counts give what their counts give", {
  for (package in c("DESeq2", "edgeR", "limma", "Matrix")) skip_if_not_installed(package)
  plain <- of(counts, group)
  expect_true(quietly(estimate_sparsity(plain))$lower_bound %in% 45:60)
  both <- list(logged = log1p(counts), counts = counts)
  for (x in list(
    DESeq2::DESeqDataSetFromMatrix(counts, data.frame(group), ~group),
    edgeR::DGEList(counts),
    limma::voom(counts),
    SummarizedExperiment::SummarizedExperiment(both),
    Matrix::Matrix(counts, sparse = TRUE)
  )) {
    expect_identical(of(x, group)$values, plain$values)
  }
  logged <- limma::voom(counts)
  expect_identical(
    of(logged, group, kind = "measurements")$values, of(logged$E, group, kind = "measurements")$values
  )
})

test_that("the logs of DESeq2 keep their factor, and allow for its normalisation", {
  skip_if_not_installed("DESeq2")
  # With 40% of the genes up, the median ratios move all the others down.
  counts[61:200, group == "b"] <- 4L * counts[61:200, group == "b"]
  dds <- DESeq2::DESeqDataSetFromMatrix(counts, data.frame(group), ~group)
  bound <- function(...) quietly(estimate_sparsity(of(...)))$lower_bound
  for (x in list(DESeq2::varianceStabilizingTransformation(dds), DESeq2::rlog(dds))) {
    expect_gt(bound(x, kind = "measurements"), 200)
    expect_true(bound(x) %in% 130:200)
    expect_lte(bound(x, model.matrix(~group), coef = 2), 200)
    expect_match(of(x, model.matrix(~ 0 + group), coef = 2)$claim, "against 0")
  }
  x$other <- factor(rep(1:2, each = 6))
  expect_true("against_zero" %in% of(x)$note_codes)
})

test_that("stored size factors are used, and factors for each gene are said not to be", {
  for (package in c("DESeq2", "edgeR", "limma")) skip_if_not_installed(package)
  dds <- DESeq2::DESeqDataSetFromMatrix(counts, data.frame(group), ~group)
  DESeq2::sizeFactors(dds) <- sizes <- colSums(counts) / 1e5
  given <- of(counts, group, size_factors = rev(sizes))$values
  expect_false(identical(given, of(counts, group)$values))
  expect_identical(of(dds, group)$values, given)

  dge <- edgeR::calcNormFactors(edgeR::DGEList(counts))
  given <- of(counts, group, size_factors = exp(edgeR::getOffset(dge)))$values
  expect_equal(of(dge, group)$values, given)
  expect_equal(of(limma::voom(dge), group)$values, given)

  DESeq2::normalizationFactors(dds) <- 1 + 0 * counts
  dge$offset <- 0 * counts
  for (x in list(dds, dge)) expect_true("unused_in_object" %in% of(x, group)$note_codes)
})

test_that("logged values in an assay called counts stay measurements", {
  skip_if_not_installed("SummarizedExperiment")
  x <- matrix(rnorm(1200), 100)
  experiment <- SummarizedExperiment::SummarizedExperiment(list(counts = x))
  expect_identical(of(experiment, group)$values, of(x, group)$values)
})
