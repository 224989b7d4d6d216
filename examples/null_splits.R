# Result tables for random splits of one cohort, between which there is nothing to find.
#
#     Rscript examples/null_splits.R MATRIX SIZE SPLITS OUT [SHEET COLUMN=VALUE ...]
#
# Each split sets SIZE samples against SIZE others: by DESeq2 if the matrix holds counts, and else
# by limma. With a sheet, only the samples that have those values are drawn. The tables are stacked
# in OUT, which enrichment_splits.py reads.

arguments <- commandArgs(trailingOnly = TRUE)
values <- as.matrix(read.delim(arguments[1], row.names = 1, check.names = FALSE))
size <- as.integer(arguments[2])
if (length(arguments) > 4) {
  sheet <- read.delim(arguments[5], row.names = 1, colClasses = "character")
  for (wanted in strsplit(arguments[-(1:5)], "=")) {
    sheet <- sheet[sheet[[wanted[1]]] %in% wanted[2], , drop = FALSE]
  }
  values <- values[, rownames(sheet)]
}
group <- factor(rep(c("a", "b"), each = size))

by_deseq2 <- function(counts) {
  data <- DESeq2::DESeqDataSetFromMatrix(counts, data.frame(group), ~group)
  found <- DESeq2::results(DESeq2::DESeq(data, quiet = TRUE))
  as.data.frame(found)[c("log2FoldChange", "pvalue", "padj")]
}

by_limma <- function(logs) {
  fit <- limma::eBayes(limma::lmFit(logs, model.matrix(~group)), trend = TRUE)
  found <- limma::topTable(fit, coef = 2, number = Inf, sort.by = "none")
  data.frame(log2FoldChange = found$logFC, pvalue = found$P.Value, padj = found$adj.P.Val)
}

test <- if (all(values == round(values))) by_deseq2 else by_limma
set.seed(0)
tables <- lapply(seq_len(as.integer(arguments[3])), function(split) {
  table <- test(values[, sample(ncol(values), 2 * size)])
  data.frame(contrast = paste("split", split), gene = rownames(values), signif(table, 6))
})
write.table(do.call(rbind, tables), arguments[4], sep = "\t", quote = FALSE, row.names = FALSE)
