"""Tables to Scores, and to matrices of samples with their sheets. Nothing here knows any bytes."""
