"""A statistic for each feature, on the data and on any relabelling of them."""
