"""The fit, and the questions that it answers."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arguments import bad_argument, real_number
from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.records import plain
from sparsest._lib.wording import counted, listed, quoted
from sparsest.data.frames import Columns, feature_columns, frame_of
from sparsest.errors import InputError, InputTypeError, Note, doubt
from sparsest.io.formats.gene_sets import read_gmt
from sparsest.io.interpret.gene_sets import sets_for
from sparsest.model.scale import Sigma, scale_of
from sparsest.posthoc.clusters import Image
from sparsest.posthoc.envelope import Allowances, bound_of, curve_along, curve_of
from sparsest.posthoc.subsets import Features
from sparsest.posthoc.tables import Cluster, LabelBound, Rows, SetBound
from sparsest.results import _Result

_ARRAYS = {
    "values": np.float64,
    "allowances": np.int32,
    "case_allowances": np.int32,
    "labels": None,
    "effects": np.float64,
    "voxels": np.int64,
    "sample_sizes": None,
    "affine": np.float64,
}
_SHARES_SHOWN = (0.0, 0.05, 0.1, 0.2)


def _frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Discoveries(_Result):
    """Lower bounds on the non-zero means in every set of features, which all hold together.

    Attributes
    ----------
    lower_bound : int
        The bound for all the features.
    any_dependence, independent : int or None
        The same with ``dependence="any"`` and ``"independent"``. Genes, voxels and variants get
        both by default, and other fits only their own.
    values, labels, effects, voxels, sample_sizes : ndarray or None
        What is known of each feature, as in `Scores`.
    allowances : ndarray
        For each feature, the most nulls that can be as extreme. Every bound follows from these.
    case_allowances : ndarray or None
        The same for each case, such as a shift, of which one need hold. A bound is their least.
    shape, affine
        The grid of an image.

    Examples
    --------
    >>> from sparsest.posthoc import discoveries
    >>> found = discoveries([5.2, 0.3, -4.8, 1.1], labels=["a", "b", "c", "d"])
    >>> found.among(["a", "b"]), found.curve.tolist(), found.top(fdp=0.1).tolist()
    (1, [1, 2, 2, 2], [0, 2])
    >>> found.table({"first": ["a", "b"], "odd": ["a", "c", "e"]})
      name   size  bound   share  unknown
      first     2      1   50.0%        0
      odd       2      2  100.0%        1
    """

    lower_bound: int
    any_dependence: int | None = None
    independent: int | None = None
    sigma: Sigma
    kind: str
    values: Floats
    allowances: Allowances
    case_allowances: Allowances | None = None
    labels: NDArray[Any] | None = None
    effects: Floats | None = None
    voxels: Ints | None = None
    sample_sizes: Ints | None = None
    shape: tuple[int, ...] | None = None
    affine: Floats | None = None

    def __post_init__(self) -> None:
        # Copies, since the caller may change the data. R sends lists, doubles and bare scalars.
        super().__post_init__()
        shapes = {"affine": (4, 4), "case_allowances": (-1, np.size(self.values))}
        for name, dtype in _ARRAYS.items():
            if (given := getattr(self, name)) is not None:
                array = np.array(given, dtype=dtype).reshape(shapes.get(name, -1))
                object.__setattr__(self, name, _frozen(array))
        if self.shape is not None:
            object.__setattr__(self, "shape", tuple(map(int, np.ravel(self.shape))))

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Discoveries) or self.to_dict() != other.to_dict():
            return False
        pairs = (
            (getattr(self, name), getattr(other, name), dtype) for name, dtype in _ARRAYS.items()
        )
        return all(
            np.array_equal(mine, theirs, equal_nan=bool(dtype) and mine is not None is not theirs)
            for mine, theirs, dtype in pairs
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the setting and the bound for all features, ready for strict JSON."""
        items = ((name, item) for name, item in self.__getstate__().items() if name not in _ARRAYS)
        setting: dict[str, Any] = plain(dict(items))
        return setting

    def to_frame(self) -> Any:
        """Return a pandas frame of the tested features in rank order, indexed by any `labels`.

        Returns
        -------
        DataFrame
            `rank`, the position of the `feature`, the columns of `Scores.to_frame`, and the `bound`
            for the top list that ends with that feature.
        """
        return frame_of(self._columns(len(self.ranking)))

    def _columns(self, length: int, first: int = 0) -> Columns:
        """Return the top of the ranking, with the positions counted from `first`."""
        top = self.ranking[:length]
        own = feature_columns(self, top, scale_of(self.sigma).high)
        places = {"rank": np.arange(1, length + 1), "feature": top + first}
        return {**places, **own, "bound": self.curve[:length]}

    @cached_property
    def _features(self) -> Features:
        return Features(len(self.values), self.labels, self.voxels, self.shape)

    @cached_property
    def ranking(self) -> Ints:
        """The positions of the tested features, from the most significant to the least."""
        sizes = self.values if self.kind == "one_sided_p" else np.abs(self.values)
        return _frozen(np.lexsort((-sizes, self.allowances))[: len(sizes) - self.n_missing])

    @cached_property
    def curve(self) -> Ints:
        """The bound among the first 1, 2, ... features of `ranking`."""
        if self.case_allowances is None:
            return _frozen(curve_of(self.allowances, len(self.values) - self.n_missing))
        return _frozen(
            np.min([curve_along(each, self.ranking) for each in self.case_allowances], 0)
        )

    def _bound(self, members: Any) -> int:
        cases = [self.allowances] if self.case_allowances is None else self.case_allowances
        return min(bound_of(each[members]) for each in cases)

    def _read(self, subset: object) -> tuple[Ints, list[str], Note | None]:
        """Return a set's members and unknown labels, and any doubt about what its numbers mean."""
        features = self._features
        members, unknown, as_labels = features.find(subset)
        # Several positions in the very order of the ranking are what `top` returned.
        if not as_labels or np.array_equal(members, self.ranking[: max(len(members), 2)]):
            return members, unknown, None
        labelled, strangers = features.by_label(as_labels)
        matches = len(as_labels) - len(strangers)
        if not matches or np.array_equal(np.sort(members), np.sort(labelled)):
            return members, unknown, None
        # Among numeric labels, some positions match one by chance.
        is_open = 2 * matches > len(as_labels)
        note = doubt(
            "numbers_or_labels",
            "{:,} of the {:,} numbers in a set are labels too, and {}. Pass labels as text, and "
            "positions as a mask.",
            matches,
            len(as_labels),
            "its bound is the lower of both readings" if is_open else "were read as positions",
        )
        if is_open and self._bound(labelled) <= self._bound(members):
            return labelled, strangers, note
        return members, unknown, note

    def _distinct(self, members: Ints, bound: int) -> tuple[int, int]:
        """Return how many labels these features bear, and a bound on those with a non-zero one."""
        members = members[np.argsort(self.allowances[members], kind="stable")]
        groups = self._features.groups[members]
        _, best, sizes = np.unique(groups, return_index=True, return_counts=True)
        # The non-zero features may crowd into the labels that have the most.
        fewest = int(np.cumsum(np.r_[0, np.sort(sizes)[::-1]]).searchsorted(bound))
        return len(sizes), fewest if len(sizes) == len(members) else max(
            fewest, self._bound(members[best])
        )

    def among(self, subset: object) -> int:
        """Return a lower bound on the number of non-zero features in a set.

        Three probes that bear one gene's name count as three: `table` can count distinct labels.

        Parameters
        ----------
        subset : positions, boolean mask, or labels
            Numbers are positions, from 0, and text is labels. A member that is repeated counts
            once. Labels that no feature has are left out, with a warning. Numbers that are labels
            too give a warning, and if most are, the lower bound of both readings.

        Returns
        -------
        int
        """
        members, unknown, note = self._read(subset)
        if note is None and unknown:
            names = listed([quoted(label) for label in unknown])
            note = doubt(
                "unknown_labels", "Left out {}: {}.", counted(len(unknown), "unknown label"), names
            )
        if note is not None:
            warnings.warn(note, stacklevel=2)
        return self._bound(members)

    def top(self, fdp: float = 0.1) -> Ints:
        """Return the longest top list of which at most a given share is false.

        Parameters
        ----------
        fdp : float
            The largest false discovery proportion to allow. With 0, every feature is non-zero.

        Returns
        -------
        ndarray
            Positions, the most significant first.
        """
        length = self._top_length(fdp)
        return self.ranking[:length].copy() if length else np.empty(0, dtype=np.int64)

    def _top_length(self, fdp: float) -> int:
        share = real_number(fdp, "fdp")
        if not 0 <= share < 1:
            raise bad_argument("fdp", share, "a share from 0 to below 1, such as 0.1")
        curve = self.curve[: int(self.lower_bound / (1 - share)) + 1]
        sizes = np.arange(1, len(curve) + 1)
        return int(sizes[(sizes - curve) / sizes <= share].max(initial=0))

    def table(
        self, sets: Mapping[Any, object] | str | os.PathLike[str], distinct: bool = False
    ) -> Rows[SetBound]:
        """Bound each of some named sets.

        Parameters
        ----------
        sets : mapping, or the path of a GMT file
            The members of each set, in any form that `among` takes.
        distinct : bool
            Also count each label once, such as a gene that has several probes.

        Returns
        -------
        tuple of rows
            `name`, `size`, `bound`, `share` and `unknown` of each set, in the order given. These
            count features. Any `distinct` and `distinct_bound` count their labels.
        """
        if isinstance(sets, str | os.PathLike):
            sets, notes = sets_for(read_gmt(sets), () if self.labels is None else self.labels)
            for each in notes:
                warnings.warn(each, stacklevel=2)
        if not hasattr(sets, "items"):
            raise InputTypeError.saying("{sets} has no names: pass named sets, or a GMT file.")
        rows, stranger, doubted = [], None, None
        for name, subset in sets.items():
            try:
                members, unknown, note = self._read(subset)
            except InputError as error:
                raise type(error).saying("{}: {}", quoted(str(name)), error.message) from None
            members = members[~np.isnan(self.values[members])]
            size, bound, doubted = len(members), self._bound(members), doubted or note
            row = str(name), size, bound, bound / max(size, 1), len(unknown)
            rows.append(
                LabelBound(*row, *self._distinct(members, bound)) if distinct else SetBound(*row)
            )
            stranger = stranger or next(iter(unknown), None)
        if stranger and self.labels is not None and not any(row.size for row in rows):
            raise InputError(
                f"no set names a tested feature: they have labels such as {quoted(stranger)}, and "
                f"the features such as {quoted(str(self.labels[0]))}. Use one kind of identifier."
            )
        if doubted is not None:
            warnings.warn(doubted, stacklevel=2)
        return Rows(rows)

    def clusters(self, threshold: float, neighbours: int = 6) -> Rows[Cluster]:
        """Bound the active voxels in each cluster of an image.

        Parameters
        ----------
        threshold : float
            Clusters hold the voxels whose statistic is above it, or those below its negative.
        neighbours : {6, 18, 26}
            Voxels are joined if they share a face, also an edge, or also a corner.

        Returns
        -------
        tuple of rows
            `cluster`, `sign`, `size`, `bound`, `share`, `peak` and its `x`, `y`, `z`, by size.
        """
        return self._image().table(threshold, neighbours)

    def cluster_map(self, threshold: float, neighbours: int = 6) -> Floats:
        """Return the image in which each of the `clusters` has its share, and all else 0."""
        return self._image().shares(threshold, neighbours)

    def _image(self) -> Image:
        if self.voxels is None or self.shape is None or self.affine is None:
            raise InputError.saying("clusters need an image: analyse a NIfTI file, from {read}.")
        return Image(self.values, self.allowances, self.voxels, self.shape, self.affine, self.kind)

    def headline(self) -> Iterable[str]:
        own = f"{self._counted(self.lower_bound)} ({self._confidence()}, for all sets at once)"
        if self.any_dependence is None or self.dependence == "any":
            yield f"At least {own}"
        else:  # Version 0.2 fitted genes as independent.
            yield f"At least {self._counted(self.any_dependence)} under any dependence."
            yield f"This stored fit and its queries assume more, so fit again: at least {own}"
        yield f"All its bounds hold under {self.assumes}."
        if self.lower_bound:
            yield f"  {'false at most':>13}  {'top list':>10}  {'non-zero at least':>17}"
            for share in _SHARES_SHOWN:
                size = self._top_length(share)
                yield f"  {share:>13.0%}  {size:>10,}  {self.curve[size - 1] if size else 0:>17,}"
        yield self._setting()
