\name{pathways}
\alias{pathways}
\title{Find the gene sets that go up or down}
\description{
Tests whether the genes of each set move together in one direction, beyond what their co-expression
explains, and reports one term for each family of overlapping ones. Give it the matrix where you can:
from a matrix it measures the co-expression, and from a table of results it has to assume it.
}
\usage{
pathways(x, graph, annotations, samples = NULL, ..., coef = NULL)
}
\arguments{
  \item{x}{One of these:
    \itemize{
      \item A matrix of raw counts or of logged values, with a row for each gene and a named column
        for each sample. A \code{DESeqDataSet}, \code{SummarizedExperiment}, \code{DGEList},
        \code{EList} or \code{ExpressionSet} brings its own \code{samples}; only its values are
        used, not its size factors or weights.
      \item The result of \code{DESeq2::results}, a test of \pkg{edgeR} or its \code{topTags}, a
        fit of \code{limma::eBayes} or its \code{topTable}, or a data frame like those. It must hold
        every gene that was tested.
      \item A named list of such results, one for each contrast.
      \item A vector of scores that is named by gene.
    }}
  \item{graph}{The path of an ontology, a data frame with the columns \code{parent} and
    \code{child}, or \code{NULL} for gene sets without a hierarchy.}
  \item{annotations}{The path of a file such as a GAF or a GMT, a named list of gene sets, or a
    data frame with the columns \code{term} and \code{gene}. Two columns with other names are
    taken in that order.}
  \item{samples}{For a matrix, a data frame of its samples. They are matched by its row names, or
    else by a column that holds the samples' names, and never by position.}
  \item{\dots}{Options of \command{wfbh pathways}; see \link{wfbh-package}. The main ones are:
    \describe{
      \item{\code{variable}}{The column of \code{samples} to test. Of a factor's two levels, the
        first is the baseline. By default it is a \code{DGEList}'s \code{group}, or the last term of
        a \code{DESeqDataSet}'s design, whose other terms become covariates.}
      \item{\code{contrast}}{Two groups, \code{c("A", "B")}, to test A against B; or \code{"all"}.}
      \item{\code{covariates}, \code{subject}}{The columns to adjust for, and the one that tells
        which samples come from one subject.}
      \item{\code{namespace}}{A branch of the Gene Ontology, such as \code{"BP"}.}
      \item{\code{ids}}{A data frame or a file that maps one kind of gene id to another.}
    }}
  \item{coef}{For a fit of \pkg{limma} with several coefficients, the one to test.}
}
\value{
A data frame with a row for each term and a logical column \code{discovery}. Its attributes hold the
\code{summary} and the \code{guarantee}; see \link{wfbh-package}.
}
\seealso{\code{\link{enrich}}, for a list of genes.}
\examples{
# Invented values, in which the genes of the first set double.
set.seed(1)
genes <- paste0("g", 1:600)
sets <- split(genes, paste0("set", rep(1:30, each = 20)))
samples <- data.frame(group = rep(c("control", "treated"), each = 5), row.names = paste0("s", 1:10))
logged <- matrix(rnorm(6000, mean = 8, sd = 0.5), 600, dimnames = list(genes, rownames(samples)))
logged[sets$set1, 6:10] <- logged[sets$set1, 6:10] + 1

if (wfbh_available()) {
  result <- pathways(logged, NULL, sets, samples, variable = "group")
  result[result$discovery, c("id", "direction", "p")]
}
}
