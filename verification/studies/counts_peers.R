# The p-values of voom (after TMM) and of DESeq2, for tables whose columns alternate between groups.

given <- commandArgs(TRUE)
for (at in seq_len(as.integer(given[2])) - 1) {
  counts <- as.matrix(read.table(file.path(given[1], paste0(at, ".txt"))))
  group <- factor(seq_len(ncol(counts)) %% 2)
  save <- function(p, peer) write(replace(p, is.na(p), 1), file.path(given[1], paste0(at, peer)), 1)

  design <- model.matrix(~group)
  logged <- limma::voom(edgeR::calcNormFactors(edgeR::DGEList(counts)), design)
  save(limma::eBayes(limma::lmFit(logged, design))$p.value[, 2], ".voom")
  if (at < as.integer(given[3])) {
    suppressMessages({
      dds <- DESeq2::DESeqDataSetFromMatrix(counts, data.frame(group), ~group)
      save(DESeq2::results(DESeq2::DESeq(dds, quiet = TRUE))$pvalue, ".deseq2")
    })
  }
}
