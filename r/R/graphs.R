# Hierarchies: a file, an ape tree or a data frame of edges.

graph_file <- function(job, graph) {
  if (is.null(graph)) {
    return("none")
  }
  if (is_path(graph)) {
    return(path.expand(graph))
  }
  if (inherits(graph, "phylo")) {
    return(write_lines(job, "tree.nwk", newick(graph, protect(job, node_ids(graph)))))
  }
  if (!is.data.frame(graph) || !all(c("parent", "child") %in% names(graph))) {
    fail(
      "`graph` must be the path of a file, an ape tree, or a data frame with the columns ",
      "parent and child."
    )
  }
  edges <- lapply(graph[intersect(c("parent", "child", "name"), names(graph))], protect, job = job)
  write_table(job, "edges.tsv", edges)
}

# In the order of ape's node numbers. An inner node without a label of its own is called as by
# ape::makeNodeLabel.
node_ids <- function(tree) {
  tips <- as_text(tree$tip.label)
  inner <- if (is.null(tree$node.label)) rep("", tree$Nnode) else as_text(tree$node.label)
  labels <- c(tips, inner)
  is_unnamed <- is.na(inner) | inner == "" | inner %in% labels[duplicated(labels)]
  made <- paste0("Node", which(is_unnamed))
  while (any(is_taken <- made %in% c(tips, inner[!is_unnamed]))) {
    made[is_taken] <- paste0(made[is_taken], "_")
  }
  c(tips, replace(inner, is_unnamed, made))
}

# Not ape::write.tree, which replaces spaces, commas and brackets in labels. It does not recurse.
newick <- function(tree, ids) {
  parents <- tree$edge[, 1]
  children <- split(tree$edge[, 2], factor(parents, seq_along(ids)))
  labels <- paste0("'", gsub("'", "''", ids, fixed = TRUE), "'")
  measured <- which(is.finite(tree$edge.length))
  below <- tree$edge[measured, 2]
  labels[below] <- paste0(labels[below], ":", number_text(tree$edge.length[measured]))
  is_later_child <- seq_along(ids) %in% tree$edge[duplicated(parents), 2]

  pieces <- character(2 * length(ids))
  written <- 0
  # A negative number stands for the closing bracket of that node.
  pending <- c(length(tree$tip.label) + 1, integer(length(ids)))
  top <- 1
  while (top > 0) {
    node <- pending[top]
    top <- top - 1
    written <- written + 1
    if (node < 0) {
      pieces[written] <- paste0(")", labels[-node])
      next
    }
    count <- length(children[[node]])
    pieces[written] <- paste0(if (is_later_child[node]) ",", if (count > 0) "(" else labels[node])
    if (count > 0) {
      pending[top + seq_len(count + 1)] <- c(-node, rev(children[[node]]))
      top <- top + count + 1
    }
  }
  paste0(if (!is.null(tree$root.edge)) "[&R]", paste(pieces, collapse = ""), ";")
}

# ape, ggtree and their like know a node by its number.
with_node_numbers <- function(result, graph) {
  if (inherits(graph, "phylo")) result$node <- match(result$id, node_ids(graph))
  result
}
