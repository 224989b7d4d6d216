"""Whether a list that was chosen after a look at the p-values keeps its FDR."""
