\name{wfbh_available}
\alias{wfbh_available}
\title{Is the wfbh command found?}
\description{
Looks for the command on the \env{PATH}, or where the option \code{wfbh.command} says. That option
is a path, or a program with its first arguments, such as \code{c("python3", "-m", "wfbh_rs")}.
}
\usage{
wfbh_available()
}
\value{\code{TRUE} or \code{FALSE}.}
\examples{
wfbh_available()
}
