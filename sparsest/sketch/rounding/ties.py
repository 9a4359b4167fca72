"""Heavy ties that follow no recognised rule.

However values were rounded, each came from between the recorded values on either side of it. Sizes
fold the two signs together, so the wider of those two gaps is allowed in both directions.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sparsest.arrays import Flags, Floats
from sparsest.sketch.counts import BIN_WIDTH, bin_edge
from sparsest.sketch.rounding.clues import FINEST_SHARE, Clues, size_at

_NINTH_DECILE_OF_NOISE = 1.645
FEWEST_TIES = 3
_HEAVY, _WIDESPREAD = 0.1, 0.25
# A gap this many times those below it is empty space before some outliers, not a rounding step.
_JUMP, _GAPS_COMPARED = 4.0, 4


@dataclass(frozen=True)
class Ties:
    """Ranges of sizes that hold ties, in order, with the error that each may hide."""

    low: Floats
    high: Floats
    errors: Floats
    widespread: bool

    @classmethod
    def find(cls, clues: Clues, tied: Floats, spikes: list[tuple[Floats, Floats]]) -> Self | None:
        """Gather tied sizes and spikes in the histogram. A few, or some far out, do not count."""
        smallest = clues.smallest
        if not _are_heavy(clues, tied):
            tied = tied[:0]
        low = np.unique(np.concatenate([tied[:0], *(ends[0] for ends in spikes)]))
        high = np.unique(np.concatenate([tied[:0], *(ends[1] for ends in spikes)]))
        # The smallest sizes are known exactly: a spike of distinct ones is only a narrow cluster.
        distinct = smallest.keys.searchsorted(high) - smallest.keys.searchsorted(low)
        repeated = clues.tied.searchsorted(high) - clues.tied.searchsorted(low)
        listed = tied.searchsorted(high) > tied.searchsorted(low)
        new = ~listed & ((repeated > 0) | (distinct < 2))
        low, high = np.sort(np.append(tied, low[new])), np.sort(np.append(tied, high[new]))
        if low.size < FEWEST_TIES:
            return None

        ordinary = clues.histogram.ordinary
        untied = ordinary[
            ~_overlaps(low, high, bin_edge(ordinary.keys), bin_edge(ordinary.keys + 1))
        ]
        bulk = size_at(ordinary, [0.9])[0]
        if untied.total >= max(20, _WIDESPREAD * ordinary.total):
            bulk = min(bulk, size_at(untied, [0.9])[0])
        largest_error = bulk / _NINTH_DECILE_OF_NOISE

        gaps = np.diff(low)
        near = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps)) / 2 <= largest_error
        if np.count_nonzero(near) < FEWEST_TIES:
            return None
        low, high = low[near], high[near]
        gaps = np.minimum(high[1:] - low[:-1], largest_error)
        if gaps.size > _GAPS_COMPARED:
            below = np.lib.stride_tricks.sliding_window_view(gaps[:-1], _GAPS_COMPARED).max(axis=1)
            gaps[_GAPS_COMPARED:] = np.minimum(gaps[_GAPS_COMPARED:] / _JUMP, below) * _JUMP
        errors = np.maximum(np.append(gaps, gaps[-1]), np.append(gaps[0], gaps))
        if clues.n_zero or low[0] < largest_error / 2:
            errors[0] = max(errors[0], min(low[0], largest_error))
        in_ties = ordinary[
            _overlaps(low, high, bin_edge(ordinary.keys), bin_edge(ordinary.keys + 1))
        ]
        return cls(low, high, errors, widespread=in_ties.total >= _WIDESPREAD * ordinary.total)

    def error(self, low: Floats, high: Floats) -> Floats:
        """Return the error to allow for whatever is recorded between `low` and `high`."""
        above = np.minimum(self.high.searchsorted(low), self.errors.size - 1)
        below = np.maximum(self.low.searchsorted(high, side="right") - 1, 0)
        errors = np.maximum(self.errors[above], self.errors[below])
        if not self.widespread:
            errors *= _overlaps(self.low, self.high, low, high)
        # Ties that are closer together than the bins leave no spikes.
        return np.maximum(errors, BIN_WIDTH / 2 * low)


def _are_heavy(clues: Clues, tied: Floats) -> bool:
    """Say whether ties among the smallest sizes are more than some duplicates or float32 gives."""
    sizes, counts = clues.smallest.keys, clues.smallest.counts
    if tied.size < FEWEST_TIES or counts[sizes.searchsorted(tied)].sum() < _HEAVY * counts.sum():
        return False
    return bool(np.quantile(np.diff(sizes), 0.1) > FINEST_SHARE * clues.typical)


def _overlaps(starts: Floats, ends: Floats, low: Floats, high: Floats) -> Flags:
    """Say which intervals [low, high) meet one of the ordered ranges from `starts` to `ends`."""
    # A spike's range leaves out its end, but a tied size is its own start and end.
    before = np.minimum(ends.searchsorted(low, side="right"), starts.searchsorted(low))
    return starts.searchsorted(high) > before
