# Tables for the command to read.

write_lines <- function(job, name, lines) {
  path <- file.path(job$folder, name)
  connection <- file(path, "wb")
  on.exit(close(connection))
  writeLines(lines, connection, useBytes = TRUE)
  path
}

# A gap is an empty cell, since NA is a group in a column that is declared to hold groups.
quote_cells <- function(text) {
  ifelse(is.na(text), "", paste0('"', gsub('"', '""', text, fixed = TRUE), '"'))
}

# `columns` holds numbers, and text that is already protected. `below_header` is a further row.
write_table <- function(job, name, columns, below_header = NULL) {
  cells <- lapply(columns, function(x) if (is.numeric(x)) number_text(x) else quote_cells(x))
  write_lines(job, name, c(
    paste(quote_cells(names(columns)), collapse = "\t"),
    if (!is.null(below_header)) paste(below_header, collapse = "\t"),
    do.call(paste, c(unname(cells), sep = "\t"))
  ))
}

# The columns of a data frame that hold one plain value a row.
plain_columns <- function(frame) {
  Filter(function(x) is.atomic(x) && NCOL(x) == 1, as.list(frame))
}

protect_columns <- function(job, frame, exact) {
  columns <- lapply(plain_columns(frame), function(x) {
    if (is.numeric(x)) x else protect(job, x, exact)
  })
  names(columns) <- protect(job, names(columns))
  columns
}

# Integers are the numbers of the rows, perhaps after sorting, and never ids.
own_row_names <- function(frame) {
  row_names <- attr(frame, "row.names")
  if (is.character(row_names)) row_names
}

write_matrix <- function(job, name, values, exact) {
  values <- as.matrix(values)
  if (!is.numeric(values) || is.null(rownames(values)) || is.null(colnames(values))) {
    fail("The matrix must hold numbers alone, with ids as row names and samples as column names.")
  }
  header <- quote_cells(c("", protect(job, colnames(values))))
  path <- write_lines(job, name, paste(header, collapse = "\t"))
  rownames(values) <- as_bytes(quote_cells(protect(job, rownames(values), exact)))
  utils::write.table(values, path, append = TRUE, quote = FALSE, sep = "\t", col.names = FALSE)
  path
}

# In a single column, the separator cannot be seen, so it is declared.
write_ids <- function(job, name, ids, exact) {
  write_lines(job, name, c("sep=\t", "id", quote_cells(protect(job, ids[!is.na(ids)], exact))))
}

# A vector with ids as its names. `argument` is what the user calls it.
write_named <- function(job, argument, values, column, exact, name = paste0(argument, ".tsv")) {
  ids <- names(values)
  if (!is.atomic(values) || is.null(ids) || anyNA(ids) || !all(nzchar(ids))) {
    fail("`", argument, "` must be a vector with an id as the name of each value.")
  }
  columns <- list(protect(job, ids, exact), if (is.numeric(values)) values else protect(job, values))
  names(columns) <- c("id", column)
  write_table(job, name, columns)
}
