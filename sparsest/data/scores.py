"""The one record for the data: readers and conversions make it, and methods consume it."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arguments import one_of
from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.records import Noted
from sparsest._lib.wording import counted
from sparsest.data.draws import NullDraws
from sparsest.data.frames import feature_columns, frame_of
from sparsest.data.numbers import as_floats
from sparsest.errors import InputError, Note

KINDS = {"z": "value", "p": "two-sided p-value", "one_sided_p": "one-sided p-value"}
_ONE_PER_FEATURE = ("values", "low", "high", "effects", "labels", "voxels", "sample_sizes")
_NOT_FLOATS = ("labels", "voxels", "sample_sizes")


def joint_kind(kinds: set[str]) -> str:
    """Return the kind of values whose parts have these kinds: p-values, if any part is."""
    if len(kinds) > 1 and "one_sided_p" in kinds:
        raise InputError(
            "One-sided p-values cannot be merged with two-sided values: analyse them apart."
        )
    return max(kinds, key=list(KINDS).index, default="z")


def describe_values(n: int, kind: str, df: float | None, n_missing: int) -> str:
    """Return how many values there are, and of what kind."""
    text = counted(n, KINDS[kind] if df is None else "t statistic")
    text += "" if df is None else f" with {df:g} degrees of freedom"
    return text + (f", {n_missing:,} missing" if n_missing else "")


@dataclass(frozen=True, eq=False)
class Grid:
    """The shape of an image, and the matrix that takes a voxel's indices to world coordinates."""

    shape: tuple[int, ...]
    affine: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Scores(Noted):
    """A test statistic for each feature, with all that is known of them. It stands in for `y`.

    Attributes
    ----------
    values : ndarray
        One z-score or t statistic a feature. NaN marks a feature that has none; it is left out
        of every analysis, and counted.
    kind : {"z", "p", "one_sided_p"}
        Whether the values are the statistics themselves, or the z-scores of p-values.
    low, high : ndarray or None
        Certain bounds on each absolute value before its input was rounded.
    df, resolution, total_tests
        What these arguments are in an analysis that leaves them out.
    labels : ndarray or None
        The features' names.
    effects : ndarray or None
        The estimated effects, such as differences of means, for a volcano plot.
    voxels, grid
        For an image: each feature's index in the image flattened in Fortran order, and its grid.
    inputs : tuple
        A record of each file that was read.
    notes : tuple of str
        Sentences that every report repeats. Each has a `code`.
    features : str or None
        What the features are, such as "genes", where that makes them likely to be correlated.
    draws : NullDraws or None
        The statistics under shuffled labels, which an analysis uses unless told otherwise.
    claim : str or None
        What is said of the features that count, such as "differ between A and B".
    sample_sizes : ndarray or None
        How many samples each feature was tested on.

    Examples
    --------
    >>> Scores([2.5, -0.3, np.nan], df=12)
    <Scores of 2 t statistics with 12 degrees of freedom, 1 missing>
    """

    values: Floats
    kind: str = "z"
    low: Floats | None = None
    high: Floats | None = None
    df: float | None = None
    resolution: float | None = None
    total_tests: int | None = None
    labels: NDArray[Any] | None = None
    voxels: Ints | None = None
    grid: Grid | None = None
    inputs: tuple[Any, ...] = ()
    notes: tuple[Note, ...] = ()
    features: str | None = None
    draws: NullDraws | None = None
    effects: Floats | None = None
    claim: str | None = None
    sample_sizes: Ints | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of(self.kind, "kind", KINDS)
        for name in _ONE_PER_FEATURE:
            if (given := getattr(self, name)) is not None:
                array = np.asarray(given) if name in _NOT_FLOATS else as_floats(given, name)
                object.__setattr__(self, name, array)
                if array.shape != (np.size(self.values),):
                    raise InputError(f"{name} has shape {array.shape}: pass one for each feature.")
        if (self.low is None) != (self.high is None):
            raise InputError("only one of low and high is given: pass both, or neither.")

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        missing = int(np.count_nonzero(np.isnan(self.values)))
        return f"<Scores of {describe_values(len(self) - missing, self.kind, self.df, missing)}>"

    def to_frame(self) -> Any:
        """Return a pandas frame with a row for each feature, and any `labels` as its index.

        Returns
        -------
        DataFrame
            `effect`, `statistic`, its unadjusted `pvalue` by the normal or t law, and the number
            of `samples` used. Those that are not known are left out.

        Examples
        --------
        >>> Scores([1.96, 0.0], labels=["a", "b"]).to_frame().pvalue.round(3).to_dict()
        {'a': 0.05, 'b': 1.0}
        """
        return frame_of(feature_columns(self, slice(None)))

    def take(self, index: Any) -> Self:
        """Return the scores of some features, without draws: a slice, positions or a mask."""
        arrays: dict[str, Any] = {name: getattr(self, name) for name in _ONE_PER_FEATURE}
        taken = {name: array[index] for name, array in arrays.items() if array is not None}
        return replace(self, **taken, draws=None)
