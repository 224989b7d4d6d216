clades <- function(physeq, variable, ..., graph = c("auto", "tree", "taxonomy", "none")) {
  options <- named_options(variable = variable, ...)
  graph <- match.arg(graph)
  if (!inherits(physeq, "phyloseq")) {
    fail("`physeq` must be a phyloseq object with counts and sample data.")
  }
  require_package("phyloseq")
  samples <- phyloseq::sample_data(physeq, errorIfNULL = FALSE)
  tree <- phyloseq::phy_tree(physeq, errorIfNULL = FALSE)
  taxonomy <- phyloseq::tax_table(physeq, errorIfNULL = FALSE)
  if (is.null(samples)) fail("`physeq` has no sample data, so there is no variable to test.")
  samples <- data.frame(samples, check.names = FALSE)
  available <- c(if (!is.null(tree)) "tree", if (!is.null(taxonomy)) "taxonomy", "none")
  if (graph == "auto") graph <- available[1]
  if (!graph %in% available) fail("`physeq` has no ", graph, ".")

  job <- new_job()
  on.exit(end_job(job))
  if (!is.null(taxonomy)) options[["taxonomy"]] <- write_taxonomy(job, taxonomy@.Data)
  if (graph != "tree") tree <- NULL
  counts <- phyloseq::otu_table(physeq)@.Data
  if (!phyloseq::taxa_are_rows(physeq)) counts <- t(counts)
  files <- c(
    if (graph == "taxonomy") options[["taxonomy"]] else graph_file(job, tree),
    write_matrix(job, "counts.tsv", counts, exact = TRUE),
    write_samples(job, samples)
  )

  if (isFALSE(options[["rarefy"]])) options[["rarefy"]] <- "no"
  options <- protect_options(job, design_options(job, samples, options), c("relative_to", "root"))
  result <- call_command(job, "clades", files, c(options, counts_format = "table"))
  with_node_numbers(result, tree)
}

# The command knows ranks by their names. Columns such as Rank1 and Rank2 go as whole lineages.
write_taxonomy <- function(job, taxa) {
  ids <- list(id = protect(job, rownames(taxa)))
  ranks <- protect_columns(job, as.data.frame(taxa), exact = FALSE)
  known <- c("domain", "kingdom", "phylum", "class", "order", "family", "genus", "species")
  if (sum(tolower(names(ranks)) %in% known) < 2) {
    ranks <- list(taxonomy = do.call(paste, c(unname(ranks), sep = "; ")))
  }
  write_table(job, "taxonomy.tsv", c(ids, ranks))
}
