# Finding the command, and running it without a shell.

wfbh_available <- function() {
  !is.null(find_command())
}

# The program and any arguments that come before ours, or NULL.
find_command <- function() {
  command <- getOption("wfbh.command", "wfbh")
  if (!is.character(command) || length(command) == 0 || anyNA(command)) {
    fail("The option wfbh.command must be the path of the wfbh command.")
  }
  program <- unname(Sys.which(path.expand(command[1])))
  if (nzchar(program)) c(program, command[-1])
}

# What one call needs: a folder for its files, and the stand-ins that it gave to awkward text.
new_job <- function() {
  job <- new.env(parent = emptyenv())
  job$folder <- tempfile("wfbh")
  job$stand_ins <- character()
  job$originals <- character()
  job$warnings <- character()
  dir.create(job$folder)
  job
}

end_job <- function(job) {
  unlink(job$folder, recursive = TRUE)
}

# `preamble` holds the summary of an earlier step.
call_command <- function(job, subcommand, files, options, preamble = NULL) {
  path <- file.path(job$folder, "result.json")
  flags <- c(as_flags(list(out = path)), as_flags(options))
  summary <- c(preamble, run_command(job, c(subcommand, flags, "--", files)))
  result <- read_result(job, path, paste(summary, collapse = "\n"))
  message(attr(result, "summary"))
  result
}

# The lines of standard output. The command's warnings and its error become R's.
run_command <- function(job, arguments) {
  command <- find_command()
  if (is.null(command)) {
    fail(
      "The command ", dQuote(getOption("wfbh.command", "wfbh")[1], FALSE), " was not found. ",
      "Install it, and put it on the PATH or give its path: ",
      'options(wfbh.command = "/path/to/wfbh").'
    )
  }
  streams <- file.path(job$folder, c("stdout", "stderr"))
  finished <- processx::run(
    command[1], as_bytes(c(command[-1], arguments)),
    error_on_status = FALSE, stdout = streams[1], stderr = streams[2], windows_hide_window = TRUE,
    env = command_environment()
  )
  relay(job, readable(job, readLines(streams[2], encoding = "UTF-8", warn = FALSE)), finished$status)
  printed <- readLines(streams[1], encoding = "UTF-8", warn = FALSE)
  is_of_our_files <- startsWith(printed, "Wrote ") & grepl(basename(job$folder), printed)
  readable(job, printed[!is_of_our_files])
}

command_environment <- function() {
  variables <- unclass(Sys.getenv())
  variables[c("WFBH_CALLER", "PYTHONUTF8", "PYTHONIOENCODING")] <- c("R", "1", "utf-8")
  # R puts the system's libraries first, where Python would load another Python's libpython.
  if ("LD_LIBRARY_PATH" %in% names(variables)) {
    folders <- strsplit(variables[["LD_LIBRARY_PATH"]], ":", fixed = TRUE)[[1]]
    is_added <- folders == R.home("lib") | grepl("^/usr/lib(64|/[^/]*-linux-gnu)?$", folders)
    variables[["LD_LIBRARY_PATH"]] <- paste(folders[!is_added], collapse = ":")
  }
  variables[nzchar(names(variables))]
}

# With the user's own text, and without the folder that is about to go.
readable <- function(job, lines) {
  for (separator in c("/", "\\")) {
    lines <- gsub(paste0(job$folder, separator), "", lines, fixed = TRUE)
  }
  restore(job, lines)
}

relay <- function(job, lines, status) {
  is_frame <- grepl("^!+$", lines)
  is_warning <- startsWith(lines, "Warning: ")
  is_framed <- cumsum(is_frame) %% 2 == 1
  for (index in which(is_warning)) {
    classes <- c(if (is_framed[index]) "wfbh_prominent_warning", "wfbh_warning")
    text <- sub("^Warning: ", "", lines[index])
    job$warnings <- c(job$warnings, text)
    warning(warningCondition(text, class = classes))
  }
  rest <- paste(lines[!is_frame & !is_warning], collapse = "\n")
  if (!identical(status, 0L)) {
    if (startsWith(rest, "Error: ")) fail(sub("^Error: ", "", rest))
    fail("The wfbh command ended with status ", status, ".\n", rest)
  }
  if (nzchar(rest)) message(rest)
}

fail <- function(...) {
  stop(errorCondition(paste0(...), class = "wfbh_error"))
}

require_package <- function(name) {
  if (!requireNamespace(name, quietly = TRUE)) {
    fail("This input needs the package ", name, ", which is not installed.")
  }
}
