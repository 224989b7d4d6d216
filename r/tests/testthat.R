library(testthat)
library(wfbh)

test_check("wfbh")
