# The command's JSON as a data frame.

read_result <- function(job, path, summary) {
  document <- jsonlite::read_json(path)
  if (!identical(document[["format"]], 1L)) {
    fail("wfbh ", document[["wfbh"]], " wrote a result that this package cannot read. Update it.")
  }
  rows <- document[["rows"]]
  columns <- lapply(names(rows[[1]]), result_column, rows = rows, job = job)
  names(columns) <- restore(job, names(rows[[1]]))
  structure(
    best_first(list2DF(columns)),
    summary = summary,
    guarantee = as_fields(job, document[["guarantee"]]),
    settings = as_fields(job, document[["settings"]]),
    warnings = job$warnings
  )
}

as_fields <- function(job, object) {
  lapply(lapply(object, unlist), function(x) if (is.character(x)) restore(job, x) else x)
}

# Built by hand, since jsonlite would take the id "NA" for a gap.
result_column <- function(name, rows, job) {
  cells <- lapply(rows, `[[`, name)
  is_gap <- lengths(cells) == 0
  cells[is_gap] <- NA
  values <- unlist(cells)
  if (all(is_gap)) {
    values <- if (name == "blocked_by") as.character(values) else as.double(values)
  }
  if (is.character(values)) restore(job, values) else values
}

best_first <- function(frame) {
  contrasts <- if (is.null(frame[["contrast"]])) character(nrow(frame)) else frame[["contrast"]]
  rows <- order(!frame[["discovery"]], match(contrasts, contrasts), frame[["weighted_p"]])
  frame <- frame[rows, , drop = FALSE]
  rownames(frame) <- NULL
  frame
}
