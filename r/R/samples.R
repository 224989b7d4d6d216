# A data frame of samples, and the options that name its columns and groups.

# The row of types keeps a factor with the levels 1, 2 and 3 from being read as a number.
write_samples <- function(job, samples) {
  columns <- lapply(plain_columns(samples), sheet_values, job = job)
  names(columns) <- protect_column_names(job, names(columns))
  is_number <- vapply(columns, is.numeric, NA)
  types <- ifelse(is_number, "numeric", "categorical")
  ids <- list(protect(job, rownames(samples)))
  names(ids) <- utils::tail(make.unique(c(names(columns), "sample"), sep = "_"), 1)
  write_table(job, "samples.tsv", c(ids, columns), below_header = c("#q2:types", types))
}

sheet_values <- function(values, job) {
  if (inherits(values, "POSIXt")) values <- as.numeric(values) / 86400
  if (inherits(values, c("Date", "difftime"))) values <- as.numeric(values)
  if (is.numeric(values)) replace(values, !is.finite(values), NA) else protect(job, values)
}

# A header that holds a number would be taken for a sample's row.
protect_column_names <- function(job, names) {
  names <- protect(job, names)
  replace_by_stand_ins(job, names, grepl("^[0-9]+$", names))
}

design_options <- function(job, samples, options) {
  if (is.null(options[["contrast"]])) {
    options[["contrast"]] <- factor_contrast(samples, options[["variable"]])
  }
  roles <- c("variable", "covariates", "subject", "categorical", "load")
  for (role in roles[lengths(options[roles]) > 0]) {
    options[[role]] <- protect_column_names(job, options[[role]])
  }
  c(protect_options(job, options, "contrast"), sample_column = 1, decimal = ".")
}

# As everywhere in R, a factor's first level is the baseline.
factor_contrast <- function(samples, variable) {
  values <- if (is_path(variable)) samples[[variable]]
  if (is.factor(values) && nlevels(droplevels(values)) == 2) rev(levels(droplevels(values)))
}
