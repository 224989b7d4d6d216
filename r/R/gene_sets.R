pathways <- function(x, graph, annotations, samples = NULL, ..., coef = NULL) {
  options <- named_options(...)
  job <- new_job()
  on.exit(end_job(job))
  exact <- genes_are_exact(annotations, options)
  measured <- measurements(x, samples)
  if (!is.null(measured)) {
    genes <- write_matrix(job, "matrix.tsv", measured$values, exact)
    options <- design_options(job, measured$samples, with_own_design(options, x))
    options[["samples"]] <- write_samples(job, measured$samples)
  } else if (is.numeric(x)) {
    genes <- write_named(job, "x", x, "score", exact, name = "genes.rnk")
  } else {
    genes <- write_results(job, result_table(x, coef), exact)
    options <- table_options(job, x, options, exact)
  }
  test_gene_sets(job, "pathways", genes, graph, annotations, options)
}

enrich <- function(x, graph, annotations, samples = NULL, ..., population = NULL, coef = NULL) {
  options <- named_options(...)
  job <- new_job()
  on.exit(end_job(job))
  exact <- genes_are_exact(annotations, options)
  measured <- measurements(x, samples)
  preamble <- NULL
  if (!is.null(measured)) {
    options <- with_own_design(options, x)
    roles <- c("variable", "contrast", "covariates", "subject", "categorical")
    design <- options[names(options) %in% roles]
    genes <- file.path(job$folder, "genes.tsv")
    preamble <- test_genes(job, measured, design, genes, exact)
    options[names(design)] <- NULL
    if (identical(design[["contrast"]], "all")) options[["contrast"]] <- "all"
  } else if (is.character(x) || is.factor(x)) {
    genes <- write_ids(job, "genes.txt", x, exact)
  } else {
    genes <- write_results(job, result_table(x, coef), exact)
    options <- table_options(job, x, options, exact)
  }
  if (!is.null(population) && !is_path(population)) {
    population <- write_ids(job, "population.txt", population, exact)
  }
  options[["population"]] <- population
  test_gene_sets(job, "enrich", genes, graph, annotations, options, preamble)
}

# The command's moderated t test of each gene, into the file `out`. It returns the summary's lines.
test_genes <- function(job, measured, design, out, exact) {
  files <- c(
    write_matrix(job, "matrix.tsv", measured$values, exact), write_samples(job, measured$samples)
  )
  options <- c(design_options(job, measured$samples, design), out = out)
  run_command(job, c("pvalues", "genes", as_flags(options), "--", files))
}

# Genes that have to match those of a file or of a map are read as they would be from a file.
genes_are_exact <- function(annotations, options) {
  !is_path(annotations) && is.null(options[["ids"]])
}

table_options <- function(job, x, options, exact) {
  is_list_of_results <- is.list(x) && !is.object(x)
  if (is_list_of_results && is.null(options[["contrast"]])) options[["contrast"]] <- "all"
  protect_options(job, options, "contrast", exact)
}

test_gene_sets <- function(job, subcommand, genes, graph, annotations, options, preamble = NULL) {
  sets <- annotation_file(job, annotations, !is_path(graph), genes_are_exact(annotations, options))
  options[["ids"]] <- id_map_file(job, options[["ids"]])
  options <- protect_options(job, options, "root", !is_path(graph))
  call_command(job, subcommand, c(graph_file(job, graph), genes, sets), options, preamble)
}
