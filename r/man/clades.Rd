\name{clades}
\alias{clades}
\title{Find the clades that differ between samples}
\description{
Tests every clade of a phylogeny or a taxonomy against a variable, and reports the finest clades
that differ, with the false discovery rate controlled for that list.
}
\usage{
clades(physeq, variable, ..., graph = c("auto", "tree", "taxonomy", "none"))
}
\arguments{
  \item{physeq}{A \pkg{phyloseq} object with raw counts and sample data. Its taxonomy, if it has
    one, names the clades.}
  \item{variable}{The name of a column of the sample data. A factor, text or a logical is groups,
    and a number or a date is a trend. Of a factor's two levels, the first is the baseline.}
  \item{\dots}{Options of \command{wfbh clades}; see \link{wfbh-package}. The main ones are:
    \describe{
      \item{\code{relative_to}}{What a clade is measured against: \code{"stable"} for the taxa
        that change least, \code{"reads"} for all reads, or the ids of spike-ins.}
      \item{\code{load}}{A column with each sample's total load, to test absolute amounts.}
      \item{\code{contrast}}{Two groups, \code{c("A", "B")}, to test A against B.}
      \item{\code{covariates}}{The columns to adjust for.}
      \item{\code{subject}}{The column that tells which samples come from one subject.}
      \item{\code{rank}}{A rank such as \code{"genus"}, to test its taxa alone.}
      \item{\code{seed}}{The seed of the permutations. \code{set.seed} has no effect.}
    }}
  \item{graph}{Which hierarchy to test. \code{"auto"} takes the tree if there is one, and else the
    taxonomy. \code{"none"} tests each taxon alone.}
}
\value{
A data frame with a row for each clade and a logical column \code{discovery}. Its attributes hold
the \code{summary} and the \code{guarantee}; see \link{wfbh-package}. With a tree, \code{node} is the
clade's number in \code{phyloseq::phy_tree(physeq)}.
}
\examples{
if (wfbh_available() && requireNamespace("phyloseq", quietly = TRUE)) {
  # Invented counts, in which the first genus grows tenfold.
  set.seed(1)
  ids <- list(paste0("asv", 1:40), paste0("s", 1:20))
  means <- matrix(200, 40, 20)
  means[1:4, 11:20] <- 2000
  counts <- matrix(rnbinom(800, mu = means, size = 10), 40, dimnames = ids)
  taxa <- cbind(Kingdom = "Bacteria", Genus = rep(paste0("Genus", 1:10), each = 4))
  rownames(taxa) <- ids[[1]]
  sheet <- data.frame(diet = rep(c("control", "fibre"), each = 10), row.names = ids[[2]])
  physeq <- phyloseq::phyloseq(
    phyloseq::otu_table(counts, taxa_are_rows = TRUE),
    phyloseq::tax_table(taxa),
    phyloseq::sample_data(sheet)
  )

  result <- clades(physeq, "diet", relative_to = "stable", rank = "genus")
  result[result$discovery, c("name", "log2_fold", "low", "high")]
}
}
