# Runs the R blocks of a page. The lines that start with #> are what a block must print, and ...
# stands for any text.

run_tutorial <- function(page) {
  text <- paste(readLines(page, encoding = "UTF-8"), collapse = "\n")
  blocks <- regmatches(text, gregexpr("(?s)(?<=```r\n).*?(?=\n```)", text, perl = TRUE))[[1]]
  stopifnot(length(blocks) > 0)
  session <- new.env(parent = globalenv())
  failures <- 0
  for (block in blocks) {
    lines <- strsplit(block, "\n", fixed = TRUE)[[1]]
    expected <- sub("^#> ?", "", grep("^#>", lines, value = TRUE))
    printed <- paste0(printed_by(block, session), "\n", collapse = "", recycle0 = TRUE)
    if (!grepl(as_pattern(expected), printed, perl = TRUE)) {
      writeLines(c(block, "printed", printed))
      failures <- failures + 1
    }
  }
  if (failures > 0) stop(failures, " examples of ", page, " print something else.", call. = FALSE)
  cat(length(blocks), "examples of", basename(page), "print what the page shows.\n")
}

printed_by <- function(code, session) {
  printed <- utils::capture.output(withCallingHandlers(
    for (expression in parse(text = code)) {
      outcome <- withVisible(eval(expression, session))
      if (outcome$visible) print(outcome$value)
    },
    message = function(message) {
      if (!inherits(message, "packageStartupMessage")) cat(conditionMessage(message))
      invokeRestart("muffleMessage")
    },
    warning = function(warning) {
      cat("Warning: ", conditionMessage(warning), "\n", sep = "")
      invokeRestart("muffleWarning")
    }
  ))
  trimws(printed, "right")
}

as_pattern <- function(expected) {
  literal <- paste0("\\Q", gsub("...", "\\E.*\\Q", expected, fixed = TRUE), "\\E\n", recycle0 = TRUE)
  paste0("(?s)^", paste(replace(literal, expected == "...", ".*"), collapse = ""), "\\z")
}
