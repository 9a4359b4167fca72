"""Cell edges that treat the data and their draws alike, even if only one of them was rounded.

An edge halfway between two rounded values has a value on the same side before and after rounding.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import ndtr, ndtri

from sparsest._lib.arrays import Floats

Map = Callable[[Floats], Floats]

_MOST_DECIMALS, _MOST_DIGITS = 10, 5
# A rounded value that was stored as a float32 is this far, relatively, from its grid.
_STORAGE_ERROR = 2e-7
# A heap at one or two values, such as p = 1, is not rounding.
_FEWEST_COMPARED, _FEWEST_TIED = 50, 3
# Beside its own scale, a statistic may have been printed on this one: there, and back.
_PRINTED: dict[str, tuple[Map, Map]] = {
    "z": (np.square, np.sqrt),
    "p": (lambda z: 2 * ndtr(-z), lambda p: -ndtri(p / 2)),
    "one_sided_p": (lambda z: ndtr(-z), lambda p: -ndtri(p)),
}


def shared_edges(edges: Floats, kind: str, *samples: Floats) -> Floats:
    """Move each edge to a boundary of the coarsest rounding that one of the samples shows.

    >>> shared_edges(np.array([0.52, 1.98]), "z", np.array([0.3, 2.4]), np.array([np.pi]))
    array([0.55, 1.95])
    """
    with np.errstate(all="ignore"):
        for there, back in (_PRINTED[kind], (np.asarray, np.asarray)):
            printed, step = there(edges), np.zeros_like(edges)
            for sample in samples:
                step = np.max([step, *_steps(there(sample), printed)], axis=0)
            moved = back((np.floor(printed / step) + 0.5) * step)
            edges = np.where((step > 0) & np.isfinite(moved), moved, edges)
    return np.maximum.accumulate(edges)


def are_rounded_apart(kind: str, limit: float, first: Floats, second: Floats) -> bool:
    """Say whether one sample is rounded more coarsely, by a rule that `shared_edges` cannot see.

    It then has under half as many distinct values. Only sizes below `limit` count, and equally
    many of each sample, so that signal makes no difference.
    """
    central = [sample[np.abs(sample) < limit] for sample in (first, second)]
    size = min(map(len, central))
    tallies = (np.unique(sample[:size], return_counts=True) for sample in central)
    (coarse, repeats), (fine, _) = sorted(tallies, key=lambda tally: len(tally[0]))
    if size < _FEWEST_COMPARED or np.count_nonzero(repeats > 1) < _FEWEST_TIED:
        return False
    return 2 * len(coarse) < len(np.unique(shared_edges(fine, kind, first, second)))


def is_cut_off(drawn: Floats, observed: Floats) -> bool:
    """Say whether the drawn sizes alone had their digits cut off, which makes them all smaller.

    Cutting off leaves nearly twice the zeros that rounding does. The fall from the first step to
    the second allows for the curve of the density.
    """
    sizes, counts = np.unique(drawn, return_counts=True)
    if len(sizes) < 3 or sizes[0] != 0 or counts[:3].min() < _FEWEST_COMPARED:
        return False
    # The steps are even on the printed scale: the power is 1 for z, and 1/2 for chi-square.
    power = min(float(np.log2(sizes[2] / sizes[1])), 2.0)
    widths = np.diff(np.array([0, 0.5, 1.5, 2.5]) ** power)
    zeros, (_, first, second) = counts[0], counts[:3] / np.maximum(widths, 1e-9)
    surplus = zeros - 1.4 * widths[0] * first * (first / second) ** 0.4
    return bool(surplus > 2 * np.sqrt(zeros) and np.mean(observed == 0) < zeros / len(drawn) / 4)


def _steps(values: Floats, at: Floats) -> Iterator[Floats]:
    """Yield the step at the points `at` of each rounding rule that these values keep to."""
    values = values[np.isfinite(values) & (values > 0)]
    for step in 10.0 ** -np.arange(_MOST_DECIMALS + 1):
        if _on_grid(values, step):
            yield np.full_like(at, step)
    places = _leading_place(values)
    for share in 10.0 ** -np.arange(_MOST_DIGITS):
        if _on_grid(values, share * places):
            yield share * _leading_place(at)


def _leading_place(values: Floats) -> Floats:
    return np.asarray(10 ** np.floor(np.log10(np.abs(values))))


def _on_grid(values: Floats, step: Floats | float) -> bool:
    steps = values / step
    errors = np.abs(steps - np.round(steps))
    return values.size > 0 and bool(np.all(errors <= np.minimum(_STORAGE_ERROR * steps, 0.03)))
