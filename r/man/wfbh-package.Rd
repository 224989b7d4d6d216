\name{wfbh-package}
\alias{wfbh-package}
\alias{wfbh}
\docType{package}
\title{False discovery rate control on phylogenies and ontologies}
\description{
This package hands R objects to the \command{wfbh} command, and returns its result as a data frame.
It computes no statistics itself, so R, Python and the command give the same answer.

\describe{
  \item{\code{\link{clades}}}{finds the clades that differ between samples.}
  \item{\code{\link{pathways}}}{finds the gene sets that go up or down.}
  \item{\code{\link{enrich}}}{finds the terms that a list of genes is enriched in.}
  \item{\code{\link{run}}}{tests your own p-values on a hierarchy.}
}
}
\section{Finding the command}{
The command is installed with the Python package wfbh. It is looked for on the \env{PATH}, unless
\code{options(wfbh.command = "/path/to/wfbh")} gives its place. \code{\link{wfbh_available}} says
whether it is found.
}
\section{Options}{
Every flag of the command is an argument, with underscores for its dashes:
\code{--min-size 10} is \code{min_size = 10}, \code{--covariates age,sex} is
\code{covariates = c("age", "sex")}, and \code{--keep-nd} is \code{keep_nd = TRUE}. All functions
take these:
\describe{
  \item{\code{q}}{The false discovery rate to keep; 0.05 by default.}
  \item{\code{report}}{The path of an HTML report to write.}
  \item{\code{plot}}{The path of a picture to draw: \file{.png}, \file{.svg} or \file{.pdf}.}
  \item{\code{out}}{The paths of tables to write, such as \file{result.xlsx}.}
  \item{\code{top}}{How many discoveries the summary lists.}
}
}
\section{The result}{
The summary is shown as a message, which \code{suppressMessages} silences. The result is a plain
data frame with a row for each node that was tested, the discoveries first. Among its columns:
\describe{
  \item{\code{id}, \code{name}}{The node, and its name if it has one.}
  \item{\code{discovery}}{\code{TRUE} for the nodes to report. The error rate is controlled for
    exactly these, so do not make another list from the p-values.}
  \item{\code{p}, \code{adjusted_p}}{The node's raw and adjusted p-value.}
  \item{\code{selected}, \code{blocked_by}}{Whether the node passed the threshold, and if it is no
    discovery all the same, the node that stands for it or blocks it.}
  \item{\code{node}}{With a tree, the node's number in \pkg{ape}.}
}
It has these attributes:
\describe{
  \item{\code{summary}}{The text of the summary.}
  \item{\code{guarantee}}{A list with the \code{status} of the error rate, such as
    \code{"proven"} or \code{"simulated"}, and the \code{reason}, which names the assumptions.}
  \item{\code{settings}}{A list of the settings, with the defaults filled in.}
  \item{\code{warnings}}{What was repaired or left out on the way.}
}
}
\section{Warnings and errors}{
The command's errors are R errors of class \code{wfbh_error}, and its warnings are of class
\code{wfbh_warning}. A warning of something that can void the whole result is also of class
\code{wfbh_prominent_warning}.
}
\section{Unusual ids}{
Ids, groups and column names come back as they were given, whatever they hold, and no shell sees
them. Text that a file could not hold or that would be taken for a gap, such as a tab or the group
\code{"NA"}, stands between angle quotes in pictures, reports and saved files. Ids that have to
match those of a file are read by the same rules as that file's.
}
\keyword{package}
