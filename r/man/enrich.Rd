\name{enrich}
\alias{enrich}
\title{Find the terms that a list of genes is enriched in}
\description{
Counts the genes of interest in each term, and reports the most specific terms that hold more of them
than chance would give. The test takes genes as interchangeable, which co-expression breaks; to ask
which gene sets go up or down in an experiment, use \code{\link{pathways}}.
}
\usage{
enrich(x, graph, annotations, samples = NULL, ..., population = NULL, coef = NULL)
}
\arguments{
  \item{x}{The ids of the genes of interest; or a result of \pkg{DESeq2}, \pkg{edgeR} or
    \pkg{limma}, a named list of those, or a matrix, as in \code{\link{pathways}}.}
  \item{graph, annotations, samples, coef}{As in \code{\link{pathways}}.}
  \item{\dots}{Options of \command{wfbh enrich}; see \link{wfbh-package}. The main ones are:
    \describe{
      \item{\code{cut}}{The genes of interest have an adjusted p-value below this.}
      \item{\code{direction}}{\code{"any"}, \code{"up"}, \code{"down"}, or \code{"both"} for one
        error rate over up and down.}
      \item{\code{filter}}{\code{"outer"} for the most specific terms, or \code{"distinct"} for one
        term of each family of overlapping ones.}
    }
    A matrix also takes \code{variable}, \code{contrast}, \code{covariates} and \code{subject}.}
  \item{population}{For a list of genes, the ids of all genes that were measured, or the path of a
    file of them.}
}
\value{
A data frame with a row for each term and a logical column \code{discovery}. Its attributes hold the
\code{summary} and the \code{guarantee}; see \link{wfbh-package}.
}
\examples{
genes <- paste0("g", 1:600)
sets <- split(genes, paste0("set", rep(1:30, each = 20)))
changed <- c(sets$set1[1:8], "g101", "g202", "g303")

if (wfbh_available()) {
  result <- enrich(changed, NULL, sets, population = genes)
  result[result$discovery, c("id", "hits", "size", "p")]
}
}
