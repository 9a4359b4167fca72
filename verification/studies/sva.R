# The p-values of sva followed by limma, as sva's vignette runs them.
# Usage: Rscript sva.R FILE SAMPLES FEATURES RUNS. For each run, FILE holds the labels and then
# each feature's values, as doubles. The p-values go to FILE.p, one run after another.
arguments <- commandArgs(trailingOnly = TRUE)
sizes <- as.integer(arguments[-1])
input <- file(arguments[1], "rb")
output <- file(paste0(arguments[1], ".p"), "wb")
set.seed(1)
for (run in seq_len(sizes[3])) {
  group <- readBin(input, "double", sizes[1])
  x <- t(matrix(readBin(input, "double", sizes[1] * sizes[2]), sizes[1]))
  model <- cbind(1, group)
  # sva fails when it finds too few features to weight, and a user would then go on without it.
  found <- tryCatch(sva::sva(x, model, model[, 1, drop = FALSE]), error = function(e) list(n.sv = 0))
  if (found$n.sv > 0) model <- cbind(model, found$sv)
  writeBin(unname(limma::eBayes(limma::lmFit(x, model))$p.value[, 2]), output)
}
close(input)
close(output)
