study <- experiment()
planted <- c("set1", "set2")

enriched <- function(x, ...) quietly(enrich(x, study$graph, study$sets, ...))

test_that("DESeq2's results give what their file gives", {
  skip_without("DESeq2")
  dds <- suppressMessages(DESeq2::DESeqDataSetFromMatrix(study$counts, study$samples, ~group))
  results <- DESeq2::results(DESeq2::DESeq(dds, fitType = "mean", quiet = TRUE))
  folder <- withr::local_tempdir()
  write.csv(results, file.path(folder, "genes.csv"))
  write.csv(study$graph, file.path(folder, "edges.csv"), row.names = FALSE)
  lines <- paste(names(study$sets), "", sapply(study$sets, paste, collapse = "\t"), sep = "\t")
  writeLines(lines, file.path(folder, "sets.gmt"))
  expected <- by_hand(folder, "enrich", "edges.csv", "genes.csv", "sets.gmt")
  expect_identical(discoveries(expected), planted)
  expect_same_table(enriched(results), expected)
  files <- file.path(folder, c("edges.csv", "sets.gmt"))
  expect_same_table(quietly(enrich(results, files[1], files[2])), expected)
})

test_that("edgeR's tests and tables keep their direction", {
  skip_without("edgeR")
  counts <- edgeR::DGEList(study$counts, group = study$samples$group)
  counts <- edgeR::estimateDisp(counts, study$design)
  test <- edgeR::glmQLFTest(edgeR::glmQLFit(counts, study$design))
  expect_identical(discoveries(enriched(test, direction = "up")), "set1")
  expect_identical(discoveries(enriched(edgeR::exactTest(counts), direction = "down")), "set2")
  expect_identical(discoveries(enriched(edgeR::topTags(test, n = Inf))), planted)
  expect_warning(
    suppressMessages(enrich(edgeR::topTags(test, n = 70), study$graph, study$sets)),
    class = "wfbh_prominent_warning"
  )
})

test_that("limma's fits and tables keep their direction", {
  skip_without("limma")
  design <- model.matrix(~ batch + group, study$samples)
  fit <- limma::lmFit(limma::voom(study$counts, design), design)
  expect_error(enriched(fit), "eBayes")
  fit <- limma::eBayes(fit)
  expect_error(enriched(fit), "`coef`: batch2, grouptreated")
  expect_identical(discoveries(enriched(fit, coef = "grouptreated", direction = "up")), "set1")
  expect_identical(discoveries(enriched(limma::treat(fit), coef = 3)), planted)
  expect_identical(discoveries(enriched(limma::topTable(fit, 3, Inf))), planted)
})

test_that("a list of genes gives the hypergeometric p-value", {
  skip_without()
  pairs <- stack(study$sets)[2:1]
  genes <- paste0("g", c(1:8, 101:103))
  result <- quietly(enrich(genes, study$graph, pairs, population = paste0("g", 1:500)))
  expect_equal(result$p[result$id == "set1"], phyper(7, 20, 480, 11, lower.tail = FALSE))
})

test_that("a matrix is tested gene by gene first, and the summary says so", {
  skip_without()
  result <- enriched(study$counts, study$samples, variable = "group", direction = "up")
  expect_identical(discoveries(result), "set1")
  expect_match(attr(result, "summary"), "^P-values for 600 genes")
})

test_that("up and down share one error rate, also for flat sets", {
  skip_without()
  result <- quietly(enrich(
    study$counts, NULL, study$sets, study$samples,
    variable = "group", direction = "both", filter = "distinct"
  ))
  expect_identical(directions(result), c(set1 = "up", set2 = "down"))
})
