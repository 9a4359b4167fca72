# Every function reaches Python through call_python(). A call is one serialized list each way, so
# the route only has to carry a raw vector: see sparsest/r/entry.py for the other end.

bridge <- new.env(parent = emptyenv())
# function(raw) -> raw. rpy2 sets it; otherwise the first call connects through reticulate.
bridge$transport <- NULL
# Neither route carries 2^31 bytes, and a conversion's reply can be three times its request.
bridge$largest_request <- 2^29

refuse <- function(..., class = "sparsest_input_error") {
  stop(errorCondition(paste0(...), class = c(class, "sparsest_error")))
}

exchange <- function(request) {
  if (is.null(bridge$transport)) bridge$transport <- connect_reticulate()
  reply <- bridge$transport(serialize(request, NULL, xdr = FALSE, version = 2))
  if (!is.raw(reply)) refuse("Python gave no reply.", class = "sparsest_python_error")
  unserialize(reply)
}

exchange_through_file <- function(request) {
  path <- tempfile("sparsest-call-")
  on.exit(unlink(path))
  with_file <- function(mode, action) {
    connection <- file(path, mode)
    on.exit(close(connection))
    action(connection)
  }
  with_file("wb", function(connection) serialize(request, connection, xdr = FALSE, version = 2))
  failure <- exchange(list(version = request$version, file = path))
  if (is.null(failure)) with_file("rb", unserialize) else failure
}

call_python <- function(name, arguments = list()) {
  request <- list(
    version = unname(getNamespaceVersion("sparsest")),
    name = name,
    arguments = Map(sendable, arguments, names(arguments))
  )
  large <- utils::object.size(request) > bridge$largest_request
  reply <- if (large) exchange_through_file(request) else exchange(request)
  if (identical(reply[["class"]], "interrupt")) {
    # Not an error, or try() in a loop would swallow Ctrl-C.
    stop(structure(list(message = reply[["error"]]), class = c("interrupt", "condition")))
  }
  if (!is.null(reply[["error"]])) refuse(reply[["error"]], class = reply[["class"]])
  tell(reply)
  reply[["value"]]
}

# The arguments that the user gave to the function running in frame number `caller`. The rest stay
# unsent, so that Python's own defaults apply: the default method depends on the values' origin.
given_arguments <- function(caller = sys.parent()) {
  frame <- sys.frame(caller)
  parameters <- formals(sys.function(caller))
  parameters <- parameters[names(parameters) != "..."]
  is_absent <- function(name) eval(call("missing", as.name(name)), frame)
  absent <- vapply(names(parameters), is_absent, NA)
  required <- vapply(parameters, identical, NA, quote(expr = ))
  if (any(absent & required)) {
    refuse(names(parameters)[absent & required][1], " is missing, and has no default: pass it.")
  }
  sapply(names(parameters)[!absent], get, envir = frame, simplify = FALSE)
}

# Call the Python function `name` with the arguments of the calling function.
forward <- function(name, random = FALSE) {
  arguments <- in_python_terms(given_arguments(sys.parent()))
  call_python(name, seeded(arguments, random))
}
