"""Values that are narrower than the stated noise, which no means can explain."""

from sparsest.methods.checks.counting import counts_beyond, noise_size, noise_tail, too_many
from sparsest.methods.dataset import Dataset
from sparsest.sketch import Sketch

# At large n any departure is significant, so only a spread below this share of sigma counts.
_NARROW = 0.99
_NARROW_SIZES = (0.7, 0.3, 1.2, 2.0)


def median_spread(sketch: Sketch, df: float | None, left_out: int = 0) -> float:
    """Return the scale of the noise that has the data's median size, ignoring `left_out` zeros."""
    beyond = 0.25 if sketch.origin == "one_sided_p" else 0.5
    return sketch.quantile(1 - beyond * (1 - left_out / sketch.n)) / noise_size(0.5, df)


def narrow_spread(data: Dataset, sigma: float, df: float | None, left_out: int) -> float | None:
    """Return the spread of the data if it is below sigma, ignoring `left_out` zeros.

    Signal only makes large values more common, so too few of them contradict sigma whatever the
    means are.
    """
    sketch, n = data.sketch, data.sketch.n - left_out
    sides = 0.5 if sketch.origin == "one_sided_p" else 1.0
    for edge, _, most in counts_beyond(data.reading, [size * sigma for size in _NARROW_SIZES]):
        tail = sides * noise_tail(edge / sigma / _NARROW, df)
        if edge > 0 and too_many(n - most, n, 1 - tail):
            if most >= 0.05 * n * sides:
                return edge / noise_size(most / n / sides, df)
            return median_spread(sketch, df, left_out)
    return None
