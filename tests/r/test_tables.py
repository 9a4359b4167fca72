"""An object in R and its saved table on the command line get the same answer, or the same no."""

import json

from sparsest.cli import run

SCRIPT = r"""
library(sparsest)
answer <- function(name, y, table = y, df = NULL) {
  write.csv(as.data.frame(table), paste0(name, ".csv"))
  result <- tryCatch(estimate_sparsity(y), sparsest_input_error = function(error) NULL)
  cat(name, sprintf("%.17g", c(df, 0)[1]), with(result, if (!is.null(result)) {
    c(method, n, independent, lower_bound)
  }), "\n")
}
set.seed(1)
counts <- DESeq2::makeExampleDESeqDataSet(n = 300, m = 8, betaSD = 1.5, interceptMean = 6)
raw <- DESeq2::counts(counts)
raw[1:5, 1] <- 1000000L
DESeq2::counts(counts) <- raw
wald <- DESeq2::DESeq(counts, fitType = "mean", quiet = TRUE)
table <- DESeq2::results(wald)
stopifnot(any(is.na(table$pvalue) & !is.na(table$stat)))
answer("wald", table)
answer("lrt", DESeq2::results(DESeq2::nbinomLRT(wald, reduced = ~1, quiet = TRUE)))
answer("use_t", DESeq2::results(DESeq2::nbinomWaldTest(wald, useT = TRUE, quiet = TRUE)))
for (side in c("greaterAbs", "lessAbs", "greater", "less")) {
  answer(side, DESeq2::results(wald, lfcThreshold = 0.5, altHypothesis = side))
}
answer("shrunk", DESeq2::lfcShrink(wald, coef = 2, type = "normal", quiet = TRUE))
answer("no_statistic", table[, -4])
# Later releases of DESeq2 keep the Wald statistic under lfcThreshold.
beyond <- function(edge) pnorm((edge - abs(table$log2FoldChange)) / table$lfcSE)
summed <- transform(as.data.frame(table), pvalue = beyond(0.5) + beyond(-0.5) + 0 * pvalue)
answer("newer_threshold", transform(summed, padj = p.adjust(pvalue, "BH")))

design <- model.matrix(~ counts$condition + rep(0:1, 4))
genes <- edgeR::DGEList(raw[-(1:5), ], group = counts$condition)
logs <- edgeR::cpm(genes, log = TRUE)
plain <- limma::eBayes(limma::lmFit(logs, design))
top <- function(fit, coef = 2) limma::topTable(fit, coef, number = Inf)
answer("fit", plain[, 2], top(plain), plain$df.total)
answer("top_table", top(plain))
answer("f_table", top(plain, 2:3))
answer("ten_rows", limma::topTable(plain, 2))
voomed <- limma::eBayes(limma::lmFit(limma::voom(genes, design), design), trend = TRUE)
answer("voom", voomed[, 2], top(voomed), voomed$df.total)
treated <- limma::treat(plain[, 2], lfc = 0.5)
answer("treat", treated, limma::topTreat(treated, number = Inf))
answer("top_treat", limma::topTreat(treated, number = Inf))
logs[1:30, 1] <- NA
gapped <- limma::eBayes(limma::lmFit(logs, design))
answer("gaps", gapped[, 2], top(gapped))

genes <- edgeR::estimateCommonDisp(genes)
glm <- edgeR::glmFit(genes, design)
answer("exact", edgeR::exactTest(genes))
answer("glm_lrt", edgeR::glmLRT(glm, 2))
answer("glm_treat", edgeR::glmTreat(glm, 2))
answer("glm_f", edgeR::topTags(edgeR::glmQLFTest(edgeR::glmQLFit(genes, design), 2), Inf))
"""
REFUSED = {"lessAbs", "ten_rows"}
FROM_STATISTICS = {"wald", "shrunk", "no_statistic", "fit", "voom"}


def test_r_and_the_command_agree_on_every_variant(r, tmp_path, capsys):
    r.need_packages("DESeq2", "edgeR", "limma")
    in_r, in_shell, kinds = {}, {}, {}
    for line in r.script(SCRIPT, folder=tmp_path).stdout.splitlines():
        name, df, *in_r[name] = line.split()
        flags = ["--df", df] if float(df) else []
        status = run(["estimate", f"{tmp_path / name}.csv", "--json", *flags])
        output = capsys.readouterr().out
        fields = () if status else ("method", "n", "independent", "lower_bound")
        in_shell[name] = [str(json.loads(output)[field]) for field in fields]
        if not status:
            kinds[name] = json.loads(output)["inputs"][0]["kind"]
    assert len(in_r) == 22
    assert in_r == in_shell
    assert {name for name, answer in in_r.items() if not answer} == REFUSED
    assert {answer[0] for answer in in_r.values() if answer} == {"markov"}
    assert (
        FROM_STATISTICS
        <= {name for name in kinds if kinds[name] != "p"}
        <= {*FROM_STATISTICS, "glm_lrt"}
    )
    assert all(int(answer[3]) > 0 for answer in in_r.values() if answer)
