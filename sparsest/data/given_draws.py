"""Null draws that were made elsewhere: an array, an .npy file, or an iterable of rows or blocks."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from sparsest._lib.arrays import Floats, Ints
from sparsest.data.draw_matrix import draw_matrix
from sparsest.data.draws import NullDraws
from sparsest.data.numbers import widened
from sparsest.data.scores import Scores
from sparsest.data.shared_edges import are_rounded_apart, is_cut_off, shared_edges
from sparsest.errors import InputError

_SAMPLE_ROWS, _SAMPLE_COLUMNS = 20, 1000
# Draws are refused as too narrow when their top tenth starts below this share of where it should.
_TOP, _NARROWEST = 0.1, 2 / 3
_FALSE_ALARM = 1e-6
# Where the data have this many values other than 0, a draw without any was never filled in.
_MANY = 100
# Rounding is compared among p-values above this, and so many equal largest values show clipping.
_CENTRE, _HEAP = 0.01, 5
_SOME_TAILS = np.geomspace(0.7, 1e-6, 20)
_REPAIRED = (
    "once both are rounded or clipped alike (how was judged from their values, so the level is "
    "approximate)"
)


class GivenDraws(NullDraws):
    """Draws by features, in memory or mapped from a file, and read a few rows at a time."""

    scheme, seed = "given", None
    assumption = "on the null features the data are exchangeable with the given draws"

    def __init__(self, matrix: NDArray[Any], scores: Scores, sigma: float) -> None:
        self.matrix, self.scores, self.sigma, self.count = matrix, scores, sigma, len(matrix)
        self.present = np.flatnonzero(~np.isnan(scores.values))
        self.columns = _spread_over(self.present, _SAMPLE_COLUMNS)
        rows = _spread_over(np.arange(self.count), _SAMPLE_ROWS)
        sample = widened(matrix[np.ix_(rows, self.columns)])
        # Draws of z-scores are never all this small, so beside p-values they are p-values too.
        self.are_pvalues = scores.kind != "z" and _in_unit_interval(sample)
        self.sample = self._sizes(sample[~np.isnan(sample)], self.are_pvalues)
        self._check_scale(sample)
        self.observed = self._sizes(scores.values, are_pvalues=False)
        self._check_rounding(self._sizes(sample[0], self.are_pvalues))
        self.ceiling = self._ceiling()
        if not self._are_treated_alike():
            self.exact, self.assumption = False, f"{self.assumption}, {_REPAIRED}"
        self._last: dict[tuple[bytes, bytes, int], Ints] = {}

    def cells(self, tails: Floats) -> Ints:
        sizes = np.minimum(self.observed, self.ceiling)
        return np.where(np.isnan(sizes), -1, np.searchsorted(self.edges(tails), sizes, "right"))

    def tables(self, tails: Floats, groups: Ints, n_groups: int) -> Ints:
        # A curve of p-values asks for the same tables at every point.
        key = (tails.tobytes(), groups.tobytes(), n_groups)
        if key not in self._last:
            self._last = {key: self._tabulated(tails, groups, n_groups)}
        return self._last[key]

    def _tabulated(self, tails: Floats, groups: Ints, n_groups: int) -> Ints:
        edges, width = self.edges(tails), len(tails) + 1
        used = self.present[groups[self.present] >= 0]
        starts = groups[used] * width
        is_filled = np.count_nonzero(self.scores.values[used]) >= _MANY
        counts = np.empty((self.count, n_groups * width), dtype=np.int64)
        for draw in range(self.count):
            sizes = self._sizes(widened(self.matrix[draw][used]), self.are_pvalues)
            if (missing := np.isnan(sizes)).any():
                raise self._unusable(draw, int(used[missing][0]))
            if is_filled and not sizes.any():
                raise InputError.saying(
                    "draw {:,} of the {null_draws} holds only zeros: fill it in, or leave it out.",
                    draw + 1,
                )
            cells = starts + np.searchsorted(edges, sizes, "right")
            counts[draw] = np.bincount(cells, minlength=counts.shape[1])
        counts.flags.writeable = False
        return counts.reshape(self.count, n_groups, width)

    def _sizes(self, values: Floats, are_pvalues: bool) -> Floats:
        one_sided = self.scores.kind == "one_sided_p"
        if are_pvalues:
            valid = np.where(values <= 1, values, np.nan)
            return np.asarray(-special.ndtri(valid if one_sided else valid / 2))
        return values if one_sided else np.abs(values)

    def _thresholds(self, tails: Floats) -> Floats:
        upper, df = tails if self.scores.kind == "one_sided_p" else tails / 2, self.scores.df
        lower = special.ndtri(upper) if df in (None, math.inf) else special.stdtrit(df, upper)
        return np.asarray(-self.sigma * lower)

    def edges(self, tails: Floats) -> Floats:
        """Return the sizes at which the cells are cut."""
        observed = self.observed[self.columns]
        return shared_edges(self._thresholds(tails), self.scores.kind, observed, self.sample)

    def _are_treated_alike(self) -> bool:
        """Say whether the cells are those of fixed edges, as the proof needs.

        Edges that move within the gaps of a grid that both lie on change no cell.
        """
        thresholds, kind = self._thresholds(_SOME_TAILS), self.scores.kind
        samples = self.observed[self.columns], self.sample
        for_data, for_draws = (shared_edges(thresholds, kind, sample) for sample in samples)
        return np.array_equal(for_data, for_draws) and not np.any(self.observed > self.ceiling)

    def _ceiling(self) -> float:
        """Return the size at which the draws were clipped, if they heap up at their largest."""
        top, heap = -math.inf, 0
        for row in self.matrix:
            values = widened(row[self.present])
            values = -values if self.are_pvalues else self._sizes(values, are_pvalues=False)
            if (largest := float(values.max())) >= top:
                top, heap = largest, heap * (largest == top) + int(np.sum(values == largest))
        if heap < _HEAP:
            return math.inf
        return float(self._sizes(np.array(-top), are_pvalues=True)) if self.are_pvalues else top

    def _check_rounding(self, draw: Floats) -> None:
        limit = float(self._thresholds(np.array(_CENTRE)))
        observed = self.observed[self.columns]
        apart = are_rounded_apart(self.scores.kind, limit, observed, draw)
        if apart or is_cut_off(self.sample, observed):
            raise InputError.saying(
                "{y} and the {null_draws} are not rounded alike (one has far more ties), which "
                "would pass for signal: pass both unrounded, or round both in the same way."
            )

    def _check_scale(self, given: Floats) -> None:
        """Refuse draws that are too narrow, since anything would beat them."""
        sizes = self.sample[self.sample != 0]
        expected = float(self._thresholds(np.array(_TOP)))
        beyond = int(np.count_nonzero(sizes > _NARROWEST * expected))
        # Noise of any law has over a fifth of its values there, or a seventh if df is 1.
        if beyond >= _TOP * sizes.size or special.bdtr(beyond, sizes.size, 0.2) > _FALSE_ALARM:
            return
        if _in_unit_interval(given) and not self.are_pvalues:
            raise InputError.saying(
                "the {null_draws} all lie between 0 and 1, like p-values, but {y} is not known to "
                "hold p-values: pass z-scores for both, or convert both from p-values."
            )
        raise InputError.saying(
            "the {null_draws} are far narrower than the noise of {y} is said to be: pass the same "
            "statistic in both. If it is the same, state its spread, about {:.2g}, as {sigma}.",
            self.sigma * abs(float(np.quantile(sizes, 1 - _TOP, method="lower"))) / expected,
        )

    def _unusable(self, draw: int, feature: int) -> InputError:
        labels = self.scores.labels
        name = f"number {feature + 1:,}" if labels is None else repr(str(labels[feature]))
        return InputError.saying(
            "draw {:,} of the {null_draws} has {} for feature {}: give every failed test the "
            "statistic 0 (p = 1), in {y} and in the draws alike, or leave that feature out.",
            draw + 1,
            "no p-value between 0 and 1" if self.are_pvalues else "a missing value",
            name,
        )


def given_draws(null_draws: Any, scores: Scores, sigma: float) -> NullDraws:
    """Return the draws that go with these scores, whose noise level is `sigma`.

    An iterable is read once, into a temporary file, so it may be a generator.

    >>> given_draws(iter([[0.5, -1.2], [2.1, 0.3]]), Scores([4.0, 0.1]), 1.0).count
    2
    """
    if np.isnan(scores.values).all():
        raise InputError.saying("{y} has no usable values: pass at least one number.")
    return GivenDraws(draw_matrix(null_draws, scores), scores, sigma)


def _spread_over(positions: Ints, most: int) -> Ints:
    return positions[:: -(-len(positions) // most)]


def _in_unit_interval(values: Floats) -> bool:
    return not np.any((values < 0) | (values > 1))
