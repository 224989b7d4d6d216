\name{run}
\alias{run}
\title{Test your own p-values on a hierarchy}
\description{
Controls the false discovery rate of a list of nodes that respects the hierarchy. By default it uses
Weighted Focused BH, and reports a node only along with all its ancestors.
}
\usage{
run(p, graph, ...)
}
\arguments{
  \item{p}{A named vector with the raw p-value of every node that was tested. \code{NA} counts as
    1, and nodes without a p-value are left out of the hierarchy.}
  \item{graph}{A tree of class \code{phylo}, a data frame with the columns \code{parent} and
    \code{child}, or the path of a file such as an OBO ontology or a Newick tree. In a tree, an
    inner node without a label of its own is called \code{Node1}, \code{Node2} and so on, as by
    \code{ape::makeNodeLabel}.}
  \item{\dots}{Options of \command{wfbh run}, such as \code{q}, \code{method}, \code{filter},
    \code{dependence} and \code{smoothing}; see \link{wfbh-package}. In place of a file,
    \code{weights}, \code{groups}, \code{clump} and \code{names} take a vector named by id,
    \code{screen} takes two or more ids, and \code{items} takes what \code{\link{pathways}} takes as
    \code{annotations}.}
}
\value{
A data frame with a row for each node and a logical column \code{discovery}. Its attributes hold the
\code{summary} and the \code{guarantee}; see \link{wfbh-package}.
}
\references{
Bogomolov and Nandi (2025). Leveraging the group structure of hypotheses for more powerful multiple
testing with FDR control for the filtered rejection set. arXiv:2509.15444.
}
\examples{
edges <- data.frame(
  parent = c("life", "life", "animals"),
  child = c("plants", "animals", "cats")
)
p <- c(life = 0.001, plants = 0.002, animals = 0.6, cats = 0.003)
if (wfbh_available()) {
  result <- run(p, edges, q = 0.05)
  result[c("id", "p", "discovery", "blocked_by")]
}
}
