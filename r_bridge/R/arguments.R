# R's arguments, as Python takes them. Their values are checked in Python; only what Python could
# not see after the trip (factors, dates, NA of other types) is refused here.

describe <- function(x) {
  if (is.factor(x)) {
    "a factor"
  } else if (is.character(x)) {
    "text"
  } else {
    paste("of class", class(x)[1])
  }
}

as_doubles <- function(x, name) {
  # A vector of nothing but NA is logical in R, and stands for missing numbers.
  if (!is.numeric(x) && !(is.logical(x) && length(x) > 0 && all(is.na(x)))) {
    remedy <- if (is.factor(x) || is.character(x)) {
      paste0("if it holds numbers, pass as.numeric(as.character(", name, ")).")
    } else if (is.list(x)) {
      "pass the one column or element that holds the numbers."
    } else {
      "pass a numeric vector or matrix."
    }
    refuse(name, " is ", describe(x), ", not numeric: ", remedy)
  }
  as.double(x)
}

# A list that is ready to send. Its tag says what Python makes of it: see sparsest/r/arguments.py.
tagged <- function(tag, parts) structure(parts, class = c(tag, "sparsest_ready"))

# A vector or matrix that stays an array in Python even at length 1, where others become scalars.
whole <- function(x, dim = NULL) {
  if (is.null(x)) {
    return(NULL)
  }
  values <- if (is.character(x)) enc2utf8(as.vector(x)) else as.vector(x)
  if (!is.null(dim)) dim(values) <- dim
  tagged("vector", list(values = values))
}

# The fields of a list that Python made, with those named in `vectors` kept whole.
returned <- function(x, vectors) {
  fields <- unclass(x)
  vectors <- intersect(vectors, names(fields))
  fields[vectors] <- lapply(fields[vectors], whole)
  fields$report <- NULL
  fields
}

as_sample <- function(x, name) {
  if (inherits(x, "sparsest_z")) {
    part <- function(name) attr(x, name, exact = TRUE)
    ends <- lapply(c(low = "low", high = "high"), function(end) whole(part(end)))
    tagged("z", c(list(values = whole(as.double(x)), origin = part("origin")), ends))
  } else if (name != "y") {
    whole(as_doubles(x, name))
  } else if (inherits(x, c("sparsest_sketch", "sparsest_scores", "sparsest_ready"))) {
    x
  } else {
    # By its shape, Python can tell a matrix of raw samples from one of statistics.
    whole(as_doubles(x, name), if (is.matrix(x)) dim(x))
  }
}

sendable <- function(x, name) {
  if (is.null(x) || inherits(x, "sparsest_ready")) {
    x
  } else if (inherits(x, "sparsest_sketch")) {
    tagged("sketch", list(content = whole(as.raw(x$bytes))))
  } else if (inherits(x, "sparsest_scores")) {
    sendable_scores(x)
  } else if (inherits(x, "sparsest_discoveries")) {
    arrays <- c("values", "allowances", "case_allowances", "labels", "effects", "voxels")
    fields <- returned(x, c(arrays, "sample_sizes", "notes"))
    tagged("discoveries", fields[!names(fields) %in% c("curve", "ranking")])
  } else if (is.character(x) && !anyNA(x)) {
    enc2utf8(as.vector(x))
  } else if (is.logical(x) && !anyNA(x)) {
    as.vector(x)
  } else {
    as_doubles(x, name)
  }
}

in_python_terms <- function(arguments) {
  if ("y" %in% names(arguments)) {
    arguments["y"] <- list(recognised(arguments))
    if (!is.null(arguments[["null_draws"]])) {
      arguments$null_draws <- sendable_draws(arguments[["null_draws"]], arguments[["y"]])
    }
  }
  for (name in intersect(c("y", "thresholds", "sigmas", "k0s"), names(arguments))) {
    if (name == "y" || !is.null(arguments[[name]])) {
      arguments[[name]] <- as_sample(arguments[[name]], name)
    }
  }
  if ("na.rm" %in% names(arguments)) {
    na.rm <- arguments[["na.rm"]]
    if (!isTRUE(na.rm) && !isFALSE(na.rm)) refuse("na.rm must be TRUE or FALSE.")
    arguments$na.rm <- NULL
    arguments$nan_policy <- if (na.rm) "omit" else "raise"
  }
  arguments
}

# Without `rng`, the seed of a random call comes from R's own stream, so set.seed() governs it.
# A call that is not random leaves that stream alone.
seeded <- function(arguments, random = TRUE) {
  if (random && is.null(arguments[["rng"]])) arguments$rng <- sample.int(.Machine$integer.max, 1)
  arguments
}

# The paper's procedures trim the data at random when sigma is a range or unknown.
trims <- function(sigma) is.character(sigma) || length(sigma) > 1

shaped_like <- function(values, model) {
  if (length(values) == length(model)) {
    dim(values) <- dim(model)
    if (is.null(dim(model))) names(values) <- names(model) else dimnames(values) <- dimnames(model)
  }
  values
}
