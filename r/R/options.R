# R's arguments as the command's flags.

# The arguments in `...`, under the names that the manual gives them.
named_options <- function(...) {
  options <- list(...)
  if (length(options) == 0) {
    return(list())
  }
  if (is.null(names(options)) || !all(grepl("^[a-z][a-z0-9_.]*$", names(options)))) {
    fail("Each further argument needs the name of an option, as in q = 0.1.")
  }
  names(options) <- chartr(".", "_", names(options))
  if (anyDuplicated(names(options))) {
    fail("`", names(options)[anyDuplicated(names(options))], "` is given twice.")
  }
  options
}

as_flags <- function(options) {
  as.character(unlist(Map(as_flag, names(options), options), use.names = FALSE))
}

# A value is joined to its flag, so that one with a leading dash is not taken for another flag.
as_flag <- function(name, value) {
  if (length(value) == 0 || isFALSE(value)) {
    return(NULL)
  }
  if (!is.atomic(value) || anyNA(value)) {
    fail("`", name, "` must be text, numbers, TRUE or FALSE, and not NA.")
  }
  flag <- paste0("--", chartr("_", "-", name))
  if (isTRUE(value)) {
    return(flag)
  }
  words <- as_text(value)
  # These flags may be repeated, which keeps a comma within a value apart from those between values.
  repeatable <- c("out", "covariates", "categorical", "contrast", "relative_to")
  if (!name %in% repeatable) words <- paste(words, collapse = ",")
  paste0(flag, "=", words)
}

# The options that name ids, columns or groups must spell them as the files do.
protect_options <- function(job, options, names, exact = TRUE) {
  for (name in intersect(names, names(options))) {
    if (is.character(options[[name]]) || is.factor(options[[name]])) {
      options[[name]] <- protect(job, options[[name]], exact)
    }
  }
  options
}

is_path <- function(x) {
  is.character(x) && length(x) == 1 && !is.na(x) && is.null(names(x))
}
