p <- c(a = 0.01, b = 0.02, c = 0.5)
edges <- data.frame(parent = "a", child = c("b", "c"))

test_that("the command's warnings become R's", {
  skip_without()
  expect_warning(
    result <- suppressMessages(run(replace(p, 3, NA), edges)), "'c'",
    class = "wfbh_warning"
  )
  expect_match(attr(result, "warnings"), "'c'")
  many <- setNames(seq(0.0001, 0.01, length.out = 60), paste0("n", 1:60))
  star <- data.frame(parent = "n1", child = names(many)[-1])
  expect_warning(suppressMessages(run(many, star)), "CUT", class = "wfbh_prominent_warning")
})

test_that("the command's errors become R's, and leave no file behind", {
  skip_without()
  before <- dir(tempdir())
  expect_error(run(replace(p, 3, 7), edges), "^p.tsv.*7", class = "wfbh_error")
  expect_error(run(p, "absent.obo"), "absent.obo", class = "wfbh_error")
  expect_error(run(p, edges, q = "abc"), "number", class = "wfbh_error")
  expect_error(run(p, edges, metod = "bh"), "metod", class = "wfbh_error")
  expect_identical(dir(tempdir()), before)
})

test_that("arguments of the wrong kind are named", {
  expect_error(run(unname(p), edges), "`p` must be a vector with an id", class = "wfbh_error")
  expect_error(run("p.tsv", edges), "`p` must be a vector of p-values")
  expect_error(run(p, edges[1]), "`graph` must be")
  expect_error(run(p, edges, 0.1), "needs the name of an option")
  expect_error(run(p, edges, q = NA), "`q` must be")
  expect_error(run(p, edges, q = 0.1, q = 0.2), "`q` is given twice")
  expect_error(clades(p, "group"), "phyloseq object")
  expect_error(pathways(sum, NULL, list(a = "b")), "it is of class function")
  expect_error(pathways(diag(2), NULL, list(a = "b")), "A matrix needs `samples`")
  expect_error(enrich("a", NULL, 1:3), "`annotations` must be")
})

test_that("a missing command says how to find it", {
  withr::local_options(wfbh.command = file.path(tempdir(), "absent"))
  expect_false(wfbh_available())
  expect_error(run(p, edges), "was not found.*wfbh.command", class = "wfbh_error")
})

test_that("the option finds a command that is not on the PATH", {
  skip_without()
  withr::local_options(wfbh.command = wfbh:::find_command())
  withr::local_envvar(PATH = "")
  expect_identical(discoveries(quietly(run(p, edges))), c("a", "b"))
})

test_that("a crash is an error with what was printed", {
  rscript <- file.path(R.home("bin"), "Rscript")
  script <- withr::local_tempfile(lines = 'message("broken"); quit(status = 3)')
  withr::local_options(wfbh.command = c(rscript, script))
  withr::local_envvar(R_TESTS = "")
  expect_error(run(p, edges), "status 3.*broken", class = "wfbh_error")
})

test_that("the command does not inherit the libraries that R puts first", {
  skip_on_os(c("windows", "mac"))
  withr::local_envvar(LD_LIBRARY_PATH = paste0(R.home("lib"), ":/usr/lib/x86_64-linux-gnu:/own"))
  expect_identical(wfbh:::command_environment()[["LD_LIBRARY_PATH"]], "/own")
})
