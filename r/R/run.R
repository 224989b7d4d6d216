run <- function(p, graph, ...) {
  options <- named_options(...)
  if (!is.numeric(p) || length(dim(p)) > 1) {
    fail("`p` must be a vector of p-values, with the nodes' ids as its names.")
  }
  if (is.null(graph)) fail("`graph` must be a file, an ape tree or a data frame of edges.")
  job <- new_job()
  on.exit(end_job(job))
  exact <- !is_path(graph)

  has_items <- !is.null(options[["items"]])
  exact_p <- if (has_items) !is_path(options[["items"]]) else exact
  if (has_items) options[["items"]] <- annotation_file(job, options[["items"]], exact, exact_p)
  columns <- c(weights = "weight", groups = "group", clump = "group", names = "name")
  for (name in intersect(names(columns), names(options))) {
    if (!is.null(options[[name]]) && !is_path(options[[name]])) {
      options[[name]] <- write_named(job, name, options[[name]], columns[[name]], exact)
    }
  }
  if (is.character(options[["screen"]]) && length(options[["screen"]]) > 1) {
    options[["screen"]] <- write_ids(job, "screen.txt", options[["screen"]], exact)
  }

  files <- c(graph_file(job, graph), write_named(job, "p", p, "p", exact_p))
  options <- protect_options(job, options, "root", exact)
  with_node_numbers(call_command(job, "run", files, options), graph)
}
