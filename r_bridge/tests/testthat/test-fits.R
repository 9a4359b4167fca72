group <- rep(0:1, each = 4)
batch <- rep(0:1, 4)

expression_data <- function() {
  set.seed(1)
  spread <- sqrt(4 / rchisq(600, 4))
  8 + spread * (matrix(rnorm(4800), 600) + outer(rep(c(3, 0), c(100, 500)), group))
}

estimate_sparsity <- function(...) quietly(sparsest::estimate_sparsity(...))
under_any <- function(...) figures(estimate_sparsity(..., dependence = "any"))

expect_genes <- function(result) {
  expect_identical(result$lower_bound, result$any_dependence)
  first <- paste("^At least", result$lower_bound, "of [0-9]+ genes")
  expect_match(capture.output(print(result))[1], first)
}

moderated <- function(design, data = expression_data()) limma::eBayes(limma::lmFit(data, design))

test_that("a limma fit gives its moderated t with df.total", {
  skip_if_not_installed("limma")
  fit <- moderated(model.matrix(~group))
  result <- estimate_sparsity(fit)
  expect_identical(figures(result), under_any(fit$t[, 2], df = fit$df.total[1]))
  expect_true(result$independent > 30 && result$independent <= 100)
  expect_match(result$data.name, "coefficient group")
  expect_genes(result)
  expect_identical(quietly(sparsity_test(fit, 10))$df, fit$df.total[1])
  expect_identical(result$any_dependence, estimate_sparsity(fit, dependence = "any")$lower_bound)
  expect_match(drawn_text(plot(result)), paste("At least", result$any_dependence), all = FALSE)
  expect_match(drawn_text(plot(quietly(effect_profile(fit, 1)))), "too high on genes", all = FALSE)
  expect_refusal(estimate_sparsity(fit, df = 3), "df is taken from")
  expect_refusal(estimate_sparsity(limma::lmFit(expression_data())), "eBayes")
})

test_that("the intercept is never chosen, and a doubt is put to the user", {
  skip_if_not_installed("limma")
  unnamed <- moderated(unname(cbind(1, group)))
  expect_same_result(estimate_sparsity(unnamed), estimate_sparsity(unnamed, coef = 2))
  fit <- moderated(cbind(base = 1, group, batch))
  expect_refusal(estimate_sparsity(fit), 'pass coef, one of 1 \\("base"\\), 2 \\("group"\\)')
  expect_identical(estimate_sparsity(fit, coef = "group"), estimate_sparsity(fit, coef = 2))
  for (coef in list("age", 0, 4, 1.5, 1:2, NA, TRUE)) {
    expect_refusal(estimate_sparsity(fit, coef = coef), "coef does not name")
  }
  expect_refusal(estimate_sparsity(moderated(model.matrix(~ 0 + factor(group)))), "several")
  intercepts <- list(
    moderated(NULL), fit[, 1], unnamed[, 1],
    limma::eBayes(limma::contrasts.fit(fit, c(1, 0, 0)))
  )
  for (only in intercepts) expect_refusal(estimate_sparsity(only), "pass coef")
  contrast <- limma::eBayes(limma::contrasts.fit(fit, c(0, 1, 0)))
  expected <- estimate_sparsity(fit, coef = 2)$lower_bound
  expect_identical(estimate_sparsity(contrast)$lower_bound, expected)
})

test_that("a limma fit gives one number, however it is asked", {
  skip_if_not_installed("limma")
  skip_if_not_installed("broom")
  fit <- moderated(model.matrix(~group))
  result <- estimate_sparsity(fit)
  bound <- result$lower_bound
  expect_lt(bound, result$independent)
  expect_identical(broom::tidy(result)$lower_bound, bound)
  test <- quietly(sparsity_test(fit, bound))
  expect_match(printed(test), "Not rejected")
  expect_gt(broom::tidy(test)$p.value, 0.05)
  expect_identical(test$conf.int[1], bound)
  expect_identical(quietly(discoveries(fit))$top(), discoveries(fit, dependence = "any")$top())
  drawn_text(curve <- quietly(plot_pvalue_curve(fit, 1)))
  expect_identical(curve$lower_bound, bound)
  expect_identical(estimate_sparsity(fit, dependence = "independent")$lower_bound, result$independent)
})

test_that("the t statistics of a whole model are pooled without their intercept", {
  skip_if_not_installed("limma")
  fit <- moderated(model.matrix(~group), expression_data() + 8)
  result <- estimate_sparsity(fit$t, df = fit$df.total[1])
  expect_identical(figures(result), figures(estimate_sparsity(fit$t[, 2], df = fit$df.total[1])))
  expect_identical(result$note_codes, "left_out_intercept")
})

test_that("limma falls back on p-values where its statistics share no t distribution", {
  skip_if_not_installed("limma")
  data <- expression_data()
  data[1:50, 1] <- NA
  design <- model.matrix(~group)
  fits <- list(moderated(design, data), limma::treat(limma::lmFit(expression_data(), design)))
  for (fit in fits) {
    result <- estimate_sparsity(fit)
    expect_true("pvalues_used" %in% result$note_codes)
    expected <- under_any(z_from_pvalues(fit$p.value[, 2]))
    expect_identical(result[c("method", "lower_bound")], expected[c("method", "lower_bound")])
    expect_refusal(estimate_sparsity(fit, method = "sharp"), '"counts"')
    expect_refusal(effect_profile(fit, 1), "sizes cannot be bounded")
  }
})

test_that("a topTable frame is read as a table, with its genes' names", {
  skip_if_not_installed("limma")
  fit <- moderated(model.matrix(~group), `rownames<-`(expression_data(), paste0("g", 1:600)))
  table <- limma::topTable(fit, 2, Inf)
  expect_genes(estimate_sparsity(table))
  with_df <- estimate_sparsity(table, df = fit$df.total[1])
  expect_identical(figures(with_df), figures(estimate_sparsity(fit)))
  top <- function(y) names(discoveries(y, dependence = "any")$top())
  expect_gt(length(quietly(top(fit))), 0)
  expect_setequal(quietly(top(table)), quietly(top(fit)))
})

test_that("the default ten rows of a table are not taken for the whole study", {
  skip_if_not_installed("limma")
  table <- limma::topTable(moderated(model.matrix(~batch)), 2)
  expect_refusal(estimate_sparsity(table), "total_tests")
  expect_identical(estimate_sparsity(table, total_tests = 600)$lower_bound, 0)
})

test_that("edgeR's results give their p-values", {
  skip_if_not_installed("edgeR")
  set.seed(1)
  means <- 50 * 4^outer(rep(c(1, -1, 0), c(30, 30, 340)), group)
  counts <- edgeR::DGEList(matrix(rnbinom(3200, mu = means, size = 10), 400), group = group)
  exact <- edgeR::exactTest(counts, dispersion = 0.1)
  ratio <- edgeR::glmLRT(edgeR::glmFit(counts, model.matrix(~group), dispersion = 0.1))
  for (y in list(exact, ratio, edgeR::topTags(exact, Inf))) {
    result <- estimate_sparsity(y)
    expect_genes(result)
    expected <- estimate_sparsity(z_from_pvalues(y$table$PValue))
    expect_identical(result$any_dependence, expected$any_dependence)
    expect_true(result$any_dependence > 30 && result$any_dependence <= 60)
  }
  expect_refusal(estimate_sparsity(counts), "from_samples")
})

test_that("a qvalue object gives its p-values, never its q-values", {
  skip_if_not_installed("qvalue")
  p <- 2 * pnorm(-abs(simulated()))
  q <- qvalue::qvalue(p)
  expect_identical(figures(estimate_sparsity(q)), figures(estimate_sparsity(z_from_pvalues(p))))
  expect_refusal(estimate_sparsity(q$pvalues), "z_from_pvalues\\(\\)")
})

test_that("a DESeq2 table is read as an S4 object, without its outliers", {
  skip_if_not_installed("DESeq2")
  set.seed(1)
  counts <- DESeq2::makeExampleDESeqDataSet(n = 200, m = 8, betaSD = 1, interceptMean = 6)
  table <- DESeq2::results(DESeq2::DESeq(counts, fitType = "mean", quiet = TRUE))
  table$pvalue[1] <- table$padj[1] <- NA
  result <- estimate_sparsity(table)
  expect_genes(result)
  kept <- ifelse(is.na(table$pvalue), NA, table$stat)
  expect_identical(figures(result), under_any(kept, na.rm = TRUE))
  expect_same_result(estimate_sparsity(as.data.frame(table)), result)
  expect_identical(quietly(read_scores(table))$labels, rownames(table))
  expect_refusal(estimate_sparsity(counts), "from_samples")
})
