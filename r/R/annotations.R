# Gene sets, and tables that map one kind of gene id to another.

annotation_file <- function(job, annotations, exact_terms, exact_genes) {
  if (is_path(annotations)) {
    return(path.expand(annotations))
  }
  pairs <- term_gene_pairs(annotations)
  is_known <- !is.na(pairs$term) & !is.na(pairs$gene)
  write_table(job, "annotations.tsv", list(
    term = protect(job, pairs$term[is_known], exact_terms),
    gene = protect(job, pairs$gene[is_known], exact_genes)
  ))
}

term_gene_pairs <- function(annotations) {
  if (is.data.frame(annotations)) {
    if (all(c("term", "gene") %in% names(annotations))) {
      return(annotations)
    }
    if (ncol(annotations) == 2) {
      return(list(term = annotations[[1]], gene = annotations[[2]]))
    }
  } else if (is.list(annotations) && length(annotations) > 0 && !is.null(names(annotations))) {
    genes <- unlist(lapply(annotations, as_text), use.names = FALSE)
    return(list(term = rep(names(annotations), lengths(annotations)), gene = genes))
  }
  fail(
    "`annotations` must be the path of a file, a named list of gene sets, or a data frame with ",
    "the columns term and gene."
  )
}

id_map_file <- function(job, ids) {
  if (is.null(ids) || is_path(ids)) {
    return(ids)
  }
  if (!is.data.frame(ids)) fail("`ids` must be the path of a file, or a data frame.")
  write_table(job, "ids.tsv", protect_columns(job, ids, exact = FALSE))
}
