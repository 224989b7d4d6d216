study <- experiment()
planted <- c(set1 = "up", set2 = "down")

tested <- function(x, ...) quietly(pathways(x, NULL, study$sets, ...))

test_that("a matrix gives what its file gives, with the factor's first level as the baseline", {
  skip_without()
  folder <- withr::local_tempdir()
  write.csv(study$counts, file.path(folder, "counts.csv"))
  write.csv(study$samples, file.path(folder, "sheet.csv"))
  pairs <- setNames(stack(study$sets), c("gene", "term"))
  write.csv(pairs, file.path(folder, "sets.csv"), row.names = FALSE)
  expected <- by_hand(
    folder, "pathways", "none", "counts.csv", "sets.csv", "--samples", "sheet.csv",
    "--variable", "group", "--covariates", "batch", "--contrast", "treated,untreated"
  )
  result <- tested(study$counts, study$samples, variable = "group", covariates = "batch")
  expect_same_table(result, expected)
  expect_identical(directions(result), planted)
  expect_identical(attr(result, "guarantee")$status, "simulated")
})

test_that("samples are matched by name, and never by position", {
  skip_without()
  sheet <- data.frame(run = rownames(study$samples), group = study$samples$group)[12:1, ]
  expect_identical(directions(tested(study$counts, sheet, variable = "group")), planted)
  expect_error(tested(study$counts, sheet["group"], variable = "group"), "Neither the row names")
})

test_that("groups with commas, dashes and the name NA keep their direction", {
  skip_without()
  sheet <- transform(study$samples, group = factor(group, labels = c("NA", "-a, b")))
  expect_identical(directions(tested(study$counts, sheet, variable = "group")), planted)
  turned <- tested(study$counts, sheet, variable = "group", contrast = c("NA", "-a, b"))
  expect_identical(directions(turned), c(set1 = "down", set2 = "up"))
})

test_that("Bioconductor's containers bring their samples and their design", {
  skip_without("DESeq2", "edgeR", "limma", "Biobase")
  dds <- quietly(DESeq2::DESeqDataSetFromMatrix(study$counts, study$samples, ~ batch + group))
  expected <- tested(study$counts, study$samples, variable = "group", covariates = "batch")
  expect_same_table(tested(dds), expected)
  DESeq2::design(dds) <- ~ batch * group
  expect_error(tested(dds), "not a plain sum", class = "wfbh_error")

  counts <- edgeR::DGEList(study$counts, group = study$samples$group)
  expect_identical(directions(tested(counts)), planted)
  logged <- limma::voom(counts, study$design)
  expect_identical(directions(tested(logged, variable = "group")), planted)
  set <- Biobase::ExpressionSet(logged$E, Biobase::AnnotatedDataFrame(study$samples))
  expect_identical(directions(tested(set, variable = "group")), planted)
})

test_that("results, their scores and a list of them keep their direction", {
  skip_without("limma")
  fit <- limma::eBayes(limma::lmFit(limma::voom(study$counts, study$design), study$design))
  expect_identical(directions(tested(fit)), planted)
  expect_identical(directions(tested(fit$t[, 2], scores = "z")), planted)

  table <- limma::topTable(fit, 2, Inf)
  both <- tested(list("a, b" = table, "NA" = transform(table, logFC = -logFC, t = -t)))
  expect_identical(directions(both[both$contrast == "a, b", ]), planted)
  expect_identical(directions(both[both$contrast == "NA", ]), c(set1 = "down", set2 = "up"))
})

test_that("a data frame maps one kind of id to another", {
  skip_without()
  map <- data.frame(ensembl = sprintf("ENSG%011d", 1:600), symbol = rownames(study$counts))
  counts <- `rownames<-`(study$counts, map$ensembl)
  expect_identical(directions(tested(counts, study$samples, variable = "group", ids = map)), planted)
})
