"""The rank test of clades: the sheet, the design, depth, shares and permutations."""
