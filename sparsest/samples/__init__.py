"""From a matrix of samples to test statistics and their null draws."""

from sparsest.samples.design.variables import Factor
from sparsest.samples.entry import from_samples

__all__ = ["Factor", "from_samples"]
