# The command's JSON as a data frame.

read_result <- function(job, path, summary) {
  document <- jsonlite::read_json(path)
  if (!identical(document[["format"]], 1L)) {
    fail("wfbh ", document[["wfbh"]], " wrote a result that this package cannot read. Update it.")
  }
  rows <- document[["rows"]]
  columns <- lapply(names(rows[[1]]), result_column, rows = rows, job = job)
  names(columns) <- restore(job, names(rows[[1]]))
  restored <- function(value) rapply(value, restore, "character", how = "replace", job = job)
  structure(
    best_first(list2DF(columns)),
    summary = summary,
    guarantee = restored(document[["guarantee"]]),
    settings = restored(document[["settings"]]),
    warnings = readable(job, as.character(document[["warnings"]]))
  )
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
  frame <- frame[order(!frame[["discovery"]], frame[["weighted_p"]]), , drop = FALSE]
  rownames(frame) <- NULL
  frame
}
