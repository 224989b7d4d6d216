# What DESeq2, edgeR and limma make, as a table of results or as a matrix with its samples.

# A data frame with a row for every gene that was tested.
result_table <- function(x, coef = NULL) {
  if (!is.null(coef) && !inherits(x, "MArrayLM")) fail("`coef` is for a fit of limma alone.")
  if (inherits(x, "MArrayLM")) {
    return(limma_table(x, coef))
  }
  if (inherits(x, c("DGEExact", "DGELRT"))) {
    require_package("edgeR")
    x <- edgeR::topTags(x, n = Inf, sort.by = "none")
  }
  if (inherits(x, "TopTags")) {
    return(x$table)
  }
  if (is.data.frame(x) || inherits(x, "DataFrame")) {
    return(as_data_frame(x))
  }
  if (is.list(x) && !is.object(x) && length(x) > 0 && !is.null(names(x))) {
    return(stacked_tables(x))
  }
  fail(
    "`x` must be a result of DESeq2, edgeR or limma, or a matrix with `samples`; it is of class ",
    class(x)[1], "."
  )
}

# Bioconductor's DataFrame too, whose method of as.data.frame a package does not see.
as_data_frame <- function(x) {
  if (!inherits(x, "DataFrame")) {
    return(as.data.frame(x))
  }
  structure(
    plain_columns(x@listData),
    row.names = if (is.null(x@rownames)) seq_len(x@nrows) else x@rownames, class = "data.frame"
  )
}

limma_table <- function(fit, coef) {
  require_package("limma")
  if (is.null(fit$p.value)) fail("This fit has no p-values yet. Run limma::eBayes on it.")
  choices <- setdiff(colnames(fit$coefficients), "(Intercept)")
  if (ncol(fit$coefficients) == 1) choices <- 1
  if (is.null(coef)) coef <- choices
  if (length(coef) != 1) {
    fail("Name one of the fit's coefficients with `coef`: ", toString(choices), ".")
  }
  limma::topTable(fit, coef = coef, number = Inf, sort.by = "none")
}

# A named list of results, one for each contrast.
stacked_tables <- function(results) {
  tables <- Map(names(results), lapply(results, result_table), f = function(label, table) {
    ids <- own_row_names(table)
    c(
      if (!is.null(ids)) list(row_name = ids), list(contrast = rep(label, nrow(table))),
      lapply(plain_columns(table), function(x) if (is.factor(x)) as.character(x) else x)
    )
  })
  if (anyDuplicated(names(results)) || !all(nzchar(names(results)))) {
    fail("Each result in the list needs a name of its own.")
  }
  if (length(unique(lapply(tables, names))) > 1) {
    fail("The results in the list must have the same columns.")
  }
  columns <- do.call(Map, c(list(c), unname(tables)))
  ids <- columns[["row_name"]]
  columns[["row_name"]] <- NULL
  structure(
    columns,
    row.names = if (is.null(ids)) seq_along(columns[[1]]) else ids, class = "data.frame"
  )
}

write_results <- function(job, table, exact) {
  columns <- protect_columns(job, table, exact)
  ids <- own_row_names(table)
  if (!is.null(ids)) {
    columns <- c(list(protect(job, ids, exact)), columns)
    names(columns)[1] <- ""
  }
  write_table(job, "genes.tsv", columns)
}

# A matrix of genes by samples and a data frame of those samples, or NULL if `x` is a result.
measurements <- function(x, samples) {
  found <- if (inherits(x, "SummarizedExperiment")) {
    require_package("SummarizedExperiment")
    list(SummarizedExperiment::assay(x), SummarizedExperiment::colData(x))
  } else if (inherits(x, "ExpressionSet")) {
    require_package("Biobase")
    list(Biobase::exprs(x), Biobase::pData(x))
  } else if (inherits(x, "DGEList")) {
    list(x$counts, x$samples)
  } else if (inherits(x, "EList")) {
    list(x$E, x$targets)
  } else if (is.matrix(x) || inherits(x, "Matrix") || !is.null(samples)) {
    list(x, NULL)
  } else {
    return(NULL)
  }
  if (is.null(samples)) samples <- found[[2]]
  if (!is.data.frame(samples) && !inherits(samples, "DataFrame")) {
    fail("A matrix needs `samples`: a data frame with a row for each of its columns.")
  }
  list(values = found[[1]], samples = with_sample_names(as_data_frame(samples), found[[1]]))
}

# Samples are matched by name and never by position, which would hide a sheet in another order.
with_sample_names <- function(samples, values) {
  if (any(own_row_names(samples) %in% colnames(values))) {
    return(samples)
  }
  names_samples <- function(x) !anyNA(x) && !anyDuplicated(x) && any(x %in% colnames(values))
  candidates <- Filter(names_samples, lapply(plain_columns(samples), as_text))
  if (length(candidates) > 0) {
    matches <- vapply(candidates, function(x) sum(x %in% colnames(values)), 0)
    rownames(samples) <- candidates[[which.max(matches)]]
    samples[[names(which.max(matches))]] <- NULL
  } else if (is.null(own_row_names(samples))) {
    fail("Neither the row names of `samples` nor any of its columns are the matrix's column names.")
  }
  samples
}

# As in DESeq2::results, the design's last term is tested, and the others are adjusted for.
with_own_design <- function(options, x) {
  if (!is.null(options[["variable"]])) {
    return(options)
  }
  if (inherits(x, "DGEList") && nlevels(x$samples$group) > 1) options[["variable"]] <- "group"
  if (inherits(x, "DESeqDataSet")) {
    terms <- if (inherits(x@design, "formula")) labels(stats::terms(x@design))
    if (length(terms) == 0 || !setequal(terms, all.vars(x@design))) {
      fail("The design is not a plain sum of columns. Name `variable` and any `covariates`.")
    }
    options[["variable"]] <- utils::tail(terms, 1)
    others <- setdiff(utils::head(terms, -1), options[["subject"]])
    options[["covariates"]] <- union(others, options[["covariates"]])
  }
  options
}
