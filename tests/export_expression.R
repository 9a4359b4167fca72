# Writes the golub and ALL studies, and a limma table, into the working folder.
export <- function(name, x, sheet) {
    colnames(x) <- sheet$sample
    file <- gzfile(paste0(name, "_expression.csv.gz"), compression = 1)
    write.csv(data.frame(feature = rownames(x), x), file, row.names = FALSE, quote = FALSE)
    write.csv(sheet, paste0(name, "_samples.csv"), row.names = FALSE, quote = FALSE)
}

data(golub, package = "multtest")
rownames(golub) <- golub.gnames[, 3]
group <- c("ALL", "AML")[golub.cl + 1]
export("golub", golub, data.frame(sample = sprintf("s%02d", seq_along(group)), group))
fit <- limma::eBayes(limma::lmFit(golub, model.matrix(~group)))
table <- limma::topTable(fit, coef = 2, number = Inf)
write.table(table, "golub_limma_topTable.tsv", sep = "\t", quote = FALSE)

suppressMessages(library(Biobase))
data(ALL, package = "ALL")
kept <- ALL[, startsWith(as.character(ALL$BT), "B") & ALL$mol.biol %in% c("BCR/ABL", "NEG")]
sheet <- data.frame(sample = paste0("s", sampleNames(kept)), group = kept$mol.biol)
export("all", round(exprs(kept), 3), sheet)
