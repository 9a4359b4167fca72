test_that("the installer never passes a bare name to pip", {
  for (source in c("sparsest", "sparsest==0.1.0", "sparsest[all]", "-e .", "")) {
    expect_refusal(install_sparsest(source), "neither a path nor a git URL")
  }
  expect_refusal(install_sparsest(NULL), "one string")
  skip_if(!is.null(packageDescription("sparsest")$RemoteUrl))
  expect_refusal(install_sparsest(), "source is missing")
})

test_that("paths become absolute, and URLs git URLs", {
  pip_source <- sparsest:::pip_source
  expect_identical(pip_source("."), normalizePath("."))
  expect_identical(pip_source("https://example.org/a.git"), "git+https://example.org/a.git")
  expect_identical(pip_source("git@example.org:a/b.git"), "git+ssh://git@example.org/a/b.git")
  expect_identical(pip_source("git+file:///a"), "git+file:///a")
})

test_that("the citation names the authors in full", {
  expect_match(format(citation("sparsest"), "text"), "^The sparsest contributors [(]20")
})
