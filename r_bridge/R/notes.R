# Notes, as conditions. A list from Python has `notes`, and beside each its code in `note_codes` and
# in `note_doubts` whether it puts the result in doubt.

# Whoever leaves out missing values knows of it, and every fit has the advice on its total.
routine_codes <- c("missing_values", "which_to_quote", "statistic")

raise_note <- function(text, code, doubt = TRUE) {
  if (doubt) {
    return(warning(warningCondition(text, code = code, class = "sparsest_note")))
  }
  # A remark reaches only the handlers that ask for notes, which may muffle it as they do a warning.
  remark <- list(message = text, call = NULL, code = code)
  class(remark) <- c("sparsest_note", "condition")
  withRestarts(signalCondition(remark), muffleWarning = function() NULL)
}

# Raise the notes of `x`, but for the remarks that have been `told` already.
tell <- function(x, told = NULL) {
  notes <- x[["notes"]]
  codes <- x[["note_codes"]]
  doubts <- x[["note_doubts"]]
  for (i in which(doubts | !(codes %in% routine_codes | notes %in% told))) {
    raise_note(notes[i], codes[i], doubts[i])
  }
}

with_note <- function(x, code, text, doubt = FALSE) {
  x$notes <- c(x[["notes"]], text)
  x$note_codes <- c(x[["note_codes"]], rep(code, length(text)))
  x$note_doubts <- c(x[["note_doubts"]], rep(doubt, length(text)))
  x
}
