# Makes Markdown in the working folder: `Rscript run_r.R blocks`, `vignette FILE` or `help FOLDER`.
arguments <- commandArgs(TRUE)
options(width = 88, help.htmlmath = "none")

knit <- function(text, to, ...) {
  knitr::opts_knit$set(upload.fun = knitr::image_uri)
  knitr::opts_chunk$set(error = FALSE, fig.width = 6, fig.height = 4, dpi = 130, ...)
  writeLines(knitr::knit(text = text, quiet = TRUE, envir = globalenv()), to)
}

# Each block N.R gives N.md, with what it printed and drew.
blocks <- function() {
  for (block in Sys.glob("*.R")) {
    knit(c("```{r}", readLines(block), "```"), sub("R$", "md", block),
      echo = FALSE, message = FALSE, comment = "", results = "hold", fig.cap = "Plot from R"
    )
  }
}

vignette <- function(file) {
  knit(readLines(file), "page.md", fig.cap = "Plot from R")
}

help <- function(folder) {
  topic <- function(file) {
    page <- paste(utils::capture.output(tools::Rd2HTML(file)), collapse = "\n")
    body <- sub("(?s).*?<h2>(.*?)</h2>(.*)</div>\\s*</body>.*", "<p><b>\\1</b></p>\\2", page, perl = TRUE)
    body <- gsub("<h3>(.*?)</h3>", '<p class="rubric">\\1</p>', body, perl = TRUE)
    name <- tools::file_path_sans_ext(basename(file))
    c(paste("##", name), "````{raw} html", '<div class="r-help">', body, "</div>", "````")
  }
  writeLines(unlist(lapply(Sys.glob(file.path(folder, "*.Rd")), topic)), "page.md")
}

invisible(do.call(arguments[1], as.list(arguments[-1])))
