"""From a study to the values that its linear model is fitted to."""
