"""The Sketch: all that the sharp and counts methods need to know about a sample."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from os import PathLike
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from sparsest._lib.arguments import one_of, positive_number, real_number, rounding_step
from sparsest._lib.arrays import Floats, Ints
from sparsest.data import as_floats, as_source
from sparsest.data.scores import Scores, describe_values
from sparsest.errors import InputError, InputTypeError, Note, notes_in
from sparsest.sketch import file
from sparsest.sketch.contents import Contents
from sparsest.sketch.counts import Histogram, bin_edge, bin_of
from sparsest.sketch.reading import Reading


@dataclass(frozen=True, repr=False)
class Sketch:
    """A small summary of a sample, which gives the same sharp and counts results as the sample.

    Make one with `from_values` or `load`. Sketches add exactly, in any order: the sum of the
    sketches of some shards equals the sketch of all their values.

    Attributes
    ----------
    df : float or None
        The degrees of freedom, if the values are t statistics.
    remarks : tuple of str
        Sentences that every report repeats.
    features : str or None
        What the features are, such as "genes", where that makes them likely to be correlated.

    Examples
    --------
    >>> whole = Sketch.from_values([0.31, -1.2]) + Sketch.from_values([4.7])
    >>> whole
    <Sketch of 3 values>
    >>> whole == Sketch.from_values([4.7, 0.31, -1.2])
    True
    """

    _contents: Contents
    df: float | None = None
    remarks: tuple[Note, ...] = ()
    features: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self._contents, Contents):
            raise InputTypeError("Sketch() does not take values: call Sketch.from_values(y).")
        vars(self)["remarks"] = notes_in(self.remarks)

    @classmethod
    def from_values(
        cls,
        y: object,
        *,
        nan_policy: str = "raise",
        df: float | None = None,
        remarks: Iterable[str] = (),
    ) -> Self:
        """Summarise `y` in one pass.

        Parameters
        ----------
        y : array_like, Scores or Dask collection
            The values.
        nan_policy : {"raise", "omit"}
            Whether missing values are refused, or left out and counted.
        df : float, optional
            The degrees of freedom, if the values are t statistics.
        remarks : iterable of str
            Sentences for every report to repeat.

        Returns
        -------
        Sketch
            The summary, whose size grows with the logarithm of the number of values.

        Examples
        --------
        >>> Sketch.from_values([1.5, None, -0.2], nan_policy="omit", df=12)
        <Sketch of 2 t statistics with 12 degrees of freedom, 1 missing>
        """
        omit = one_of(nan_policy, "nan_policy", ("raise", "omit")) == "omit"
        df = None if df is None else positive_number(df, "df")
        sentences = _sentences(remarks)
        if isinstance(y, Scores):
            if None not in (df, y.df) and df != y.df:
                raise InputError.saying("{y} was made with df = {:g}: leave {df} out.", y.df)
            omit, df, sentences = True, df or y.df, _sentences(sentences + y.notes)
        if isinstance(y, Sketch):
            raise InputTypeError("y is a Sketch already: use it as it is, or add it to another.")
        contents = (
            as_source(y).in_long_views().reduce_scores(partial(_summarise, omit), Contents.merged)
        )
        if df is not None and contents.origin != "z":
            raise InputError.saying(
                "{df} is for t statistics, and {y} came from p-values: leave {df} out."
            )
        return cls(contents, df, sentences, y.features if isinstance(y, Scores) else None)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a file that `save` wrote, and refuse any other.

        Parameters
        ----------
        path : str or path-like
            The file, from this release or any earlier one.

        Returns
        -------
        Sketch
            The sketch as it was saved.

        Examples
        --------
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     Sketch.from_values([4.7], df=9).save(f"{folder}/t.sketch")
        ...     Sketch.load(f"{folder}/t.sketch").df
        9.0
        """
        return cls(*file.read(path))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the sketch to `path`, which is replaced whole or not at all.

        Parameters
        ----------
        path : str or path-like
            The file to write.

        Examples
        --------
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     Sketch.from_values([0.31, -1.2]).save(f"{folder}/a.sketch")
        ...     Sketch.load(f"{folder}/a.sketch").n
        2
        """
        file.write(path, self._contents, self.df, self.remarks, self.features)

    def __add__(self, other: Self) -> Self:
        if not isinstance(other, Sketch):
            return NotImplemented
        if self.df != other.df:
            kinds = ("z-scores" if s.df is None else f"df = {s.df:.15g}" for s in (self, other))
            raise InputError(
                f"Sketches of {' and '.join(kinds)} cannot be merged: convert both samples to "
                "p-values, or analyse them apart."
            )
        contents = self._contents.merged(other._contents)
        features = max(filter(None, (self.features, other.features)), default=None)
        return type(self)(contents, self.df, _sentences(self.remarks + other.remarks), features)

    def __radd__(self, other: int) -> Self:
        # sum() starts from 0.
        return self if type(other) is int and other == 0 else NotImplemented

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (self._contents, self.df, self.remarks, self.features)

    def __repr__(self) -> str:
        return f"<Sketch of {describe_values(self.n, self.origin, self.df, self.n_missing)}>"

    @property
    def n(self) -> int:
        """The number of values, the missing ones aside."""
        return self._contents.n

    @property
    def n_missing(self) -> int:
        """The number of missing values that were left out."""
        return self._contents.n_missing

    @property
    def n_zero(self) -> int:
        """The number of values that are exactly 0."""
        return self._contents.n_zero

    @property
    def n_negative(self) -> int:
        """The number of values below 0."""
        return self._contents.negative.total

    @property
    def n_positive(self) -> int:
        """The number of values above 0."""
        return self.n - self.n_zero - self.n_negative

    @property
    def n_infinite(self) -> int:
        """The number of infinite sizes."""
        return self._contents.sizes.infinities

    @property
    def origin(self) -> str:
        """Where the values came from: "z", "p" or "one_sided_p".

        The size of a value is ``|y|``, or ``max(y, 0)`` for one-sided p-values.
        """
        return self._contents.origin

    @property
    def is_constant(self) -> bool:
        """Whether all the values are equal (to within a bin, if they came with bounds)."""
        contents = self._contents
        bins = contents.negative if self.n_negative else contents.sizes
        return bins.keys.size == 1 and bins.total == self.n and contents.smallest.keys.size <= 1

    def quantile(self, share: float) -> float:
        """Return the least size that this share of the sizes do not exceed, to within 0.07%.

        Parameters
        ----------
        share : float
            A number from 0 to 1.

        Returns
        -------
        float
            The quantile of the absolute values.

        Examples
        --------
        >>> Sketch.from_values([0.25, -2.0, 8.0]).quantile(0.5)
        2.0
        """
        share = real_number(share, "share")
        if not 0 <= share <= 1:
            raise InputError(f"share is {share:g}: pass a number from 0 to 1.")
        if not self.n:
            raise InputError("The sketch holds no values, so it has no quantiles: add some.")
        rank = min(max(math.ceil(share * self.n), 1), self.n)
        return float(bin_edge(self._contents.sizes.key_of_rank(rank)))

    def histogram(self, edges: ArrayLike) -> Ints:
        """Count the sizes from each edge up to the next. Each edge may be off by 0.07%.

        Parameters
        ----------
        edges : array_like
            Two or more numbers in increasing order.

        Returns
        -------
        ndarray of int
            One count for each pair of neighbouring edges.

        Examples
        --------
        >>> Sketch.from_values([0.25, -2.0, 8.0]).histogram([0, 1, 10]).tolist()
        [1, 2]
        """
        return -np.diff(_reaching(self._contents.sizes, _increasing(edges)))

    def signed_histogram(self, edges: ArrayLike) -> Ints:
        """Count the values themselves from each edge up to the next, as `histogram` does sizes.

        Parameters
        ----------
        edges : array_like
            Two or more numbers in increasing order.

        Returns
        -------
        ndarray of int
            One count for each pair of neighbouring edges.

        Examples
        --------
        >>> Sketch.from_values([0.25, -2.0, 8.0]).signed_histogram([-10, 0, 10]).tolist()
        [1, 2]
        """
        points, negative = _increasing(edges), self._contents.negative
        reaching = _reaching(self._contents.sizes, points)
        if self.origin != "one_sided_p":
            reaching -= _reaching(negative, points)
        further_down = negative.at_least(bin_of(np.abs(points)) + 1) * (points > -np.inf)
        return -np.diff(np.where(points > 0, reaching, self.n - further_down))

    def reading(self, resolution: float | None = None) -> Reading:
        """Return the counts of the values before rounding, for the methods' own use.

        None detects the rounding, and 0 says that there was none. Any other `resolution` is the
        step of the values, or of the p-values if they came from p-values.
        """
        if resolution is None:
            return self._detected
        what, most = ("values", 1e290) if self.origin == "z" else ("p-values", 1.0)
        return Reading(self._contents, rounding_step(resolution, what, 1e-290, most))

    @cached_property
    def _detected(self) -> Reading:
        return Reading(self._contents, None)


def _summarise(omit: bool, chunk: Scores) -> Contents:
    contents = Contents.of(chunk)
    if contents.n_missing and not omit:
        raise InputError.saying(
            "{y} holds missing values ({NaN}): pass {nan_policy=omit} to leave them out."
        )
    return contents


def _sentences(remarks: Iterable[str]) -> tuple[Note, ...]:
    """Return the distinct remarks in one fixed order, so that merging is commutative."""
    single = isinstance(remarks, str) or not isinstance(remarks, Iterable)
    sentences: list[Any] = [remarks] if single else list(remarks)
    if not all(isinstance(sentence, str) for sentence in sentences):
        raise InputTypeError("remarks holds something other than text: pass sentences.")
    return notes_in(sorted(sentences))


def _increasing(edges: ArrayLike) -> Floats:
    points = as_floats(edges, "edges")
    if points.ndim != 1 or points.size < 2 or not (points[1:] >= points[:-1]).all():
        raise InputError("edges is not an increasing list: pass two or more numbers in order.")
    return points


def _reaching(sizes: Histogram, points: Floats) -> Ints:
    """Count the sizes at or above each point. An infinite point is above them all."""
    counts = sizes.at_least(bin_of(np.maximum(points, 0))) * (points < np.inf)
    return np.where(points > 0, counts, sizes.total)
