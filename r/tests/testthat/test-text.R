p <- setNames(seq_along(awkward) / 100, awkward)

expect_own_ids <- function(result) {
  expect_identical(result$p[match(awkward, result$id)], unname(p))
}

test_that("ids survive in a table of edges, and nothing runs them", {
  skip_without()
  withr::local_dir(withr::local_tempdir())
  chain <- data.frame(parent = head(awkward, -1), child = awkward[-1])
  expect_own_ids(quietly(run(p, chain)))
  expect_identical(dir(), character())
})

test_that("ids survive in a tree, also in an ASCII locale", {
  skip_without("ape")
  tree <- ape::stree(length(p) - 1)
  tree$node.label <- awkward[1]
  tree$tip.label <- awkward[-1]
  expect_own_ids(quietly(run(p, tree)))
  withr::local_locale(c(LC_CTYPE = "C"))
  expect_own_ids(quietly(run(p, tree)))
  expect_identical(quietly(run(p, tree, root = "\u83cc"))$id, "\u83cc")
})

test_that("an id survives as the value of an option", {
  skip_without()
  star <- data.frame(parent = awkward[1], child = awkward[-1])
  for (id in c("--help", "a\tb", "$(touch x)", "a,b")) {
    expect_identical(quietly(run(p, star, root = id))$id, id)
  }
})

test_that("text in Latin-1 is converted", {
  skip_without()
  id <- iconv("caf\u00e9", "UTF-8", "latin1")
  result <- quietly(run(setNames(c(0.1, 0.2), c("a", id)), data.frame(parent = "a", child = id)))
  expect_identical(result$id, c("a", "caf\u00e9"))
})

test_that("ids match a file's as they would from a file", {
  skip_without()
  tree <- withr::local_tempfile(lines = "(NA,'a#1')root;", fileext = ".nwk")
  result <- quietly(run(c(root = 0.1, "NA" = 0.2, "a#1" = 0.3), tree))
  expect_identical(result$id, c("root", "NA", "a#1"))
})

test_that("taxa, samples, columns and groups survive", {
  skip_without("phyloseq", "ape")
  groups <- c("NA", "a\tb", '-"x", y', "\u83cc ")
  sheet <- setNames(list(rep(groups, each = 6), rep(1:3, 8)), c("--a, #b", "2"))
  physeq <- do.call(small_study, c(list(taxa = awkward, samples = awkward[1:24]), sheet))
  plain <- small_study(a = sheet[[1]], b = sheet[[2]], taxa = paste0("t", seq_along(awkward)))
  result <- quietly(clades(physeq, "--a, #b", covariates = "2", rarefy = FALSE))
  expected <- quietly(clades(plain, "a", covariates = "b", rarefy = FALSE))
  # phyloseq itself removes the quotes from the names of taxa.
  expect_identical(result$id[match(seq_along(awkward), result$node)], gsub("['\"]", "", awkward))
  expect_equal(result$share_NA[order(result$node)], expected$share_NA[order(expected$node)])
  expect_setequal(result$highest_in, groups)
  expect_true(all(paste0("share_", groups) %in% names(result)))
  expect_match(attr(result, "summary"), "NA (6)", fixed = TRUE)
  expect_identical(attr(result, "settings")$variable, "--a, #b")
})

test_that("genes and sets survive", {
  skip_without()
  genes <- c(awkward, paste0("g", 1:200))
  sets <- setNames(Map(c, list(awkward[1:5]), awkward), awkward)
  sets[["NA"]] <- awkward
  sets$others <- genes
  graph <- data.frame(parent = "others", child = awkward)
  result <- quietly(enrich(awkward, graph, sets, population = genes))
  expect_setequal(result$id, names(sets))
  expect_identical(result$size[match(names(sets), result$id)], unname(lengths(lapply(sets, unique))))
})
