skip_without <- function(...) {
  skip_if_not(wfbh_available(), "the wfbh command is not installed")
  for (package in c(...)) skip_if_not_installed(package)
}

quietly <- function(call) {
  suppressWarnings(suppressMessages(call), classes = "wfbh_warning")
}

# What a user gets by exporting files and typing the command, in the folder of those files.
by_hand <- function(folder, ...) {
  command <- wfbh:::find_command()
  processx::run(command[1], c(command[-1], ..., "--out", "out.csv"), wd = folder, timeout = 300)
  table <- read.csv(file.path(folder, "out.csv"), colClasses = c(id = "character"))
  transform(table, discovery = discovery == "true")
}

expect_same_table <- function(result, expected) {
  expect_setequal(result$id, expected$id)
  rows <- match(expected$id, result$id)
  expect_equal(result$p[rows], expected$p, tolerance = 1e-9)
  expect_identical(result$discovery[rows], expected$discovery)
}

discoveries <- function(result) sort(result$id[result$discovery])

awkward <- c(
  "NA", "nan", "None", "a\tb", "two\nlines", 'say "so"', "it's", "'=1", "=1+1", "-x", "--help", "-",
  "#1", "# note", " padded ", "padded", "a,b", "a;b", "a|b", "(a:1)", "[b]", "back\\", "\\t", "007",
  "7", "1e5", "1.0", "$(touch x)", "`touch x`", "%PATH%", "caf\u00e9", "cafe\u0301", "\u83cc",
  "\U0001f9a0", "\u2039NA\u203a", "{U+0009}", "not applicable", "TRUE"
)

# 40 taxa in 24 samples. The first four are ten times as abundant in the second half of the samples.
small_study <- function(..., taxa = paste0("t", 1:40), samples = paste0("s", 1:24)) {
  withr::local_seed(1)
  means <- matrix(200, length(taxa), 24, dimnames = list(taxa, samples))
  means[1:4, 13:24] <- 2000
  counts <- means
  counts[] <- rnbinom(length(means), mu = means, size = 10)
  tree <- ape::rtree(length(taxa))
  tree$tip.label <- taxa
  sheet <- data.frame(..., row.names = samples, check.names = FALSE)
  phyloseq::phyloseq(
    phyloseq::otu_table(counts, taxa_are_rows = TRUE), phyloseq::sample_data(sheet), tree
  )
}

# 30 sets of 20 genes in 12 samples. Treatment raises set1 fourfold, and lowers set2 as much.
experiment <- function() {
  withr::local_seed(1)
  genes <- paste0("g", 1:600)
  samples <- data.frame(
    batch = factor(rep(1:2, 6)),
    group = factor(rep(c("untreated", "treated"), each = 6), c("untreated", "treated")),
    row.names = paste0("s", 1:12)
  )
  means <- matrix(exp(runif(600, 4, 8)), 600, 12, dimnames = list(genes, rownames(samples)))
  means[1:40, 7:12] <- means[1:40, 7:12] * rep(c(4, 1 / 4), each = 20)
  counts <- means
  counts[] <- rnbinom(length(means), mu = means, size = 20)
  sets <- split(genes, paste0("set", rep(1:30, each = 20)))
  list(
    counts = counts, samples = samples, sets = sets,
    graph = data.frame(parent = "all", child = names(sets)),
    design = model.matrix(~group, samples)
  )
}

directions <- function(result) {
  found <- result[result$discovery, ]
  setNames(found$direction, found$id)[order(found$id)]
}
