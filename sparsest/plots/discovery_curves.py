"""The numbers behind the plots of `discoveries`. Python and R draw the same ones."""

import math
from dataclasses import dataclass

import numpy as np

from sparsest._lib.arrays import Flags, Floats, Ints
from sparsest.data import as_floats
from sparsest.errors import InputError, InputTypeError
from sparsest.model.law import law_of
from sparsest.model.noise import standardised
from sparsest.model.scale import scale_of
from sparsest.posthoc import Discoveries

_MOST_POINTS = 1000
_SHORTEST_AXIS = 20
# The axis runs this far past the list at which the bound stops rising, to show that it has.
_OVERSHOOT = 1.3


@dataclass(frozen=True, eq=False)
class _Marked:
    """The top list for `fdp` has `top_size` features, of which at least `top_bound` are true."""

    top_size: int
    top_bound: int
    fdp: float
    alpha: float


@dataclass(frozen=True, eq=False)
class RankedCurve(_Marked):
    """The bound among the most significant features, at each of `sizes`."""

    sizes: Ints
    bounds: Ints


@dataclass(frozen=True, eq=False)
class Volcano(_Marked):
    """The effect and -log10 p of each feature that has both, and whether it is in the top list."""

    effects: Floats
    heights: Floats
    in_top: Flags


def _top(found: Discoveries, fdp: float) -> Ints:
    if not isinstance(found, Discoveries):
        raise InputTypeError(f"found is a {type(found).__name__}: pass the result of discoveries.")
    return found.top(fdp)


def ranked_curve(found: Discoveries, fdp: float = 0.1) -> RankedCurve:
    """Return the bound along the ranked list, as far as it rises.

    >>> from sparsest.posthoc import discoveries
    >>> ranked_curve(discoveries([5.2, 0.3, -4.8])).bounds.tolist()
    [0, 1, 2, 2]
    """
    top = _top(found, fdp)
    curve = np.r_[0, found.curve]
    end = max(math.ceil(_OVERSHOOT * max(int(curve.argmax()), len(top))), _SHORTEST_AXIS)
    steps = np.linspace(0, min(end, len(curve) - 1), _MOST_POINTS).astype(np.int64)
    sizes = np.union1d(steps, [len(top)])
    return RankedCurve(len(top), int(curve[len(top)]), fdp, found.alpha, sizes, curve[sizes])


def volcano_points(found: Discoveries, effects: object = None, fdp: float = 0.1) -> Volcano:
    """Return the points of a volcano plot. `effects` has one a feature, unless the fit has them.

    An infinite statistic is drawn just above the highest finite one.

    >>> from sparsest.posthoc import discoveries
    >>> volcano_points(discoveries([5.2, 0.3]), [1.5, 0.1]).heights.round(1).tolist()
    [6.7, 0.1]
    """
    top = _top(found, fdp)
    sizes = found.effects if effects is None else as_floats(effects, "effects").ravel()
    if sizes is None or len(sizes) != len(found.values):
        raise InputError.saying(
            "a volcano plot needs {effects}: pass one for each of the {:,} features, such as its "
            "log fold change.",
            len(found.values),
        )
    in_top = np.zeros(len(sizes), dtype=bool)
    in_top[top] = True
    shown = np.isfinite(sizes) & ~np.isnan(found.values)
    values = found.values[shown] if found.kind == "one_sided_p" else np.abs(found.values[shown])
    edges = standardised(np.maximum(values, 0), scale_of(found.sigma).high)
    heights = -law_of(found.kind, found.df).noise.log_null_tail(edges) / math.log(10)
    heights[values == np.inf] = 1.05 * heights[values < np.inf].max(initial=1)
    return Volcano(
        len(top), found.among(in_top), fdp, found.alpha, sizes[shown], heights, in_top[shown]
    )
