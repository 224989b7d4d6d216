# Checks the package, and runs the examples of its tutorial. From the top of the repository, with
# the wfbh command on the PATH: Rscript r/tools/check.R

source("r/tools/tutorial.R")
root <- getwd()
if (!nzchar(Sys.which("wfbh"))) stop("The wfbh command is not on the PATH, so no test would run.")

r_cmd <- function(...) {
  processx::run(file.path(R.home("bin"), "R"), c("CMD", ...), echo = TRUE, timeout = 1800)$stdout
}

folder <- tempfile()
dir.create(folder)
setwd(folder)
invisible(r_cmd("build", file.path(root, "r")))
# An empty repository, so that the check does not ask CRAN for its index.
dir.create("src/contrib", recursive = TRUE)
invisible(file.create("src/contrib/PACKAGES"))
writeLines(deparse(call("options", repos = c(CRAN = paste0("file://", folder)))), "profile.R")
Sys.setenv(R_PROFILE_USER = file.path(folder, "profile.R"))
log <- r_cmd("check", "--no-manual", Sys.glob("wfbh_*.tar.gz"))
tests <- utils::tail(grep("^\\[ FAIL", readLines("wfbh.Rcheck/tests/testthat.Rout"), value = TRUE), 1)
writeLines(tests)
if (!grepl("Status: OK", log, fixed = TRUE)) stop("R CMD check has notes or warnings.")
if (!grepl("WARN 0 | SKIP 0", tests, fixed = TRUE)) stop("Some tests warned or were skipped.")

.libPaths(c(file.path(folder, "wfbh.Rcheck"), .libPaths()))
invisible(file.copy(file.path(root, "examples"), ".", recursive = TRUE))
run_tutorial(file.path(root, "docs/r.md"))
