two_groups <- rep(c("before", "after"), each = 12)

global_patterns <- function() {
  whole <- get(utils::data("GlobalPatterns", package = "phyloseq", envir = environment()))
  is_kept <- phyloseq::tax_table(whole)@.Data[, "Phylum"] %in% "Crenarchaeota"
  phyloseq::prune_taxa(is_kept, whole)
}

test_that("GlobalPatterns gives what its exported files give, by tree and by taxonomy", {
  skip_without("phyloseq", "ape")
  physeq <- global_patterns()
  folder <- withr::local_tempdir()
  tree <- phyloseq::phy_tree(physeq)
  ape::write.tree(tree, file.path(folder, "tree.nwk"))
  write.csv(phyloseq::otu_table(physeq), file.path(folder, "counts.csv"))
  write.csv(phyloseq::tax_table(physeq), file.path(folder, "taxa.csv"))
  write.csv(data.frame(phyloseq::sample_data(physeq))["SampleType"], file.path(folder, "sheet.csv"))
  rest <- c("counts.csv", "sheet.csv", "--taxonomy", "taxa.csv", "--rarefy", "no", "-q", "0.2")

  result <- quietly(clades(physeq, "SampleType", rarefy = FALSE, q = 0.2))
  expected <- by_hand(folder, "clades", "tree.nwk", rest)
  expect_gt(sum(result$discovery), 0)
  expect_same_table(result, expected)
  expect_identical(result$name[match(expected$id, result$id)], expected$name)
  expect_equal(result$tips, ape::node.depth(tree)[result$node])

  result <- quietly(clades(physeq, "SampleType", rarefy = FALSE, q = 0.2, graph = "taxonomy"))
  expect_same_table(result, by_hand(folder, "clades", "taxa.csv", rest))
})

test_that("taxa may be columns, and there may be no hierarchy", {
  skip_without("phyloseq", "ape")
  physeq <- small_study(when = two_groups)
  flat <- phyloseq::phyloseq(phyloseq::t(phyloseq::otu_table(physeq)), phyloseq::sample_data(physeq))
  result <- quietly(clades(flat, "when"))
  expect_setequal(result$id, phyloseq::taxa_names(physeq))
  expect_same_table(result, quietly(clades(physeq, "when", graph = "none")))
  expect_error(clades(flat, "when", graph = "tree"), "has no tree", class = "wfbh_error")
})

test_that("ranks may have any names", {
  skip_without("phyloseq", "ape")
  physeq <- small_study(when = two_groups)
  taxa <- cbind(Rank1 = "Bacteria", Rank2 = rep(c("Raised", "Other", NA), c(4, 30, 6)))
  rownames(taxa) <- paste0("t", 1:40)
  phyloseq::tax_table(physeq) <- taxa
  result <- quietly(clades(physeq, "when", graph = "taxonomy"))
  expect_identical(max(result$tips[result$name == "Raised"]), 4L)
})

test_that("a factor of numbers is groups, a number is a number, and NA is a gap", {
  skip_without("phyloseq", "ape")
  dose <- c(NA, rep(1:3, each = 8)[-1])
  physeq <- small_study(dose = dose, level = factor(dose), sample = 1, infinite = Inf)
  groups <- quietly(clades(physeq, "level", rarefy = FALSE))
  expect_match(attr(groups, "warnings"), "'s1'", all = FALSE)
  expect_match(attr(groups, "summary"), "3 groups: 1 (7), 2 (8), 3 (8)", fixed = TRUE)
  expect_match(attr(quietly(clades(physeq, "dose")), "summary"), "'dose' as a number")
})

test_that("a factor's first level is the baseline of the fold changes", {
  skip_without("phyloseq", "ape")
  physeq <- small_study(when = factor(two_groups, c("before", "after")), text = two_groups)
  raised <- function(result) result$log2_fold[match(paste0("t", 1:4), result$id)]
  result <- quietly(clades(physeq, "when", relative_to = "stable"))
  expect_equal(raised(result), rep(log2(10), 4), tolerance = 0.1)
  expect_true(all(paste0("t", 1:4) %in% discoveries(result)))
  turned <- quietly(clades(physeq, "when", relative_to = "stable", contrast = c("before", "after")))
  expect_equal(raised(turned), -raised(result))
})

test_that("spike-ins and loads are yardsticks, and the advice is in R's words", {
  skip_without("phyloseq", "ape")
  taxa <- c("spike, 1", "NA", paste0("t", 3:40))
  physeq <- small_study(when = rep(c("a", "b"), each = 12), taxa = taxa)
  result <- quietly(clades(physeq, "when", relative_to = taxa[1:2]))
  expect_equal(mean(result$log2_fold[match(taxa[5:40], result$id)]), -log2(10), tolerance = 0.1)
  phyloseq::sample_data(physeq)$cells <- phyloseq::sample_sums(physeq)
  result <- quietly(clades(physeq, "when", load = "cells"))
  expect_equal(result$log2_fold[result$id == "t3"], log2(10), tolerance = 0.1)
  expect_match(attr(quietly(clades(physeq, "when")), "summary"), 'relative_to = "stable"')
})
