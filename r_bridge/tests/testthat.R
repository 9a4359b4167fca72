library(testthat)
library(sparsest)

if (sparsest_available()) {
  test_check("sparsest")
} else {
  message("The Python package sparsest is not installed, so only the installer is tested.")
  test_check("sparsest", filter = "install")
}
