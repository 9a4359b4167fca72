"""Which features a user means by positions, a mask or labels."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Ints
from sparsest.data.libraries import library_of
from sparsest.errors import InputError, InputTypeError

_FORMS = "pass positions, a boolean mask, or labels as text"


class FromOne(NamedTuple):
    """Numbers from R, which counts positions from 1."""

    numbers: Any


class Found(NamedTuple):
    """A set's distinct positions, and its labels that no feature has.

    If it was given as numbers, and some labels are numbers too, `as_labels` spells them as text.
    """

    members: Ints
    unknown: list[str]
    as_labels: list[str] | None = None


def _is_whole(items: NDArray[Any]) -> bool:
    return items.dtype.kind in "iu" or (
        items.dtype.kind == "f" and bool((items == items // 1).all())
    )


@dataclass(frozen=True)
class Features:
    """`count` features, with any `labels`, or with their `voxels` in an image of this `shape`."""

    count: int
    labels: NDArray[Any] | None
    voxels: Ints | None
    shape: tuple[int, ...] | None

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        """The positions of each label. Several probes may bear the name of one gene."""
        if self.labels is None:
            raise InputError.saying(
                "the features have no labels: pass positions or a mask, or analyse values that "
                "have names, such as a table with a column of identifiers."
            )
        places: dict[str, list[int]] = {}
        for position, label in enumerate(self.labels.tolist()):
            if label is not None and label == label and label != "":
                whole = isinstance(label, float) and label.is_integer()
                places.setdefault(str(int(label) if whole else label), []).append(position)
        return places

    @cached_property
    def _is_numbered(self) -> bool:
        return self.labels is not None and any(map(str.isdecimal, self._places))

    @cached_property
    def groups(self) -> Ints:
        """For each feature, the position of the first that bears its label."""
        groups = np.arange(self.count)
        for places in () if self.labels is None else self._places.values():
            if len(places) > 1:
                groups[places] = places[0]
        return groups

    def find(self, subset: Any) -> Found:
        """Return the members of a set."""
        if isinstance(subset, FromOne):
            return self._by_number(subset.numbers, 1)
        if isinstance(subset, Mapping):
            raise InputTypeError(f"the set is a mapping: {_FORMS}, or use table for named sets.")
        if isinstance(subset, slice):
            return Found(np.arange(self.count)[subset], [])
        index = getattr(subset, "index", None) if library_of(subset) == "pandas" else None
        if isinstance(subset, str) or not (isinstance(subset, Iterable) or np.ndim(subset)):
            subset = [subset]
        elif hasattr(subset, "__array__"):
            subset = np.atleast_1d(subset)
            subset = subset.ravel().tolist() if subset.dtype.kind in "OUT" else subset
        else:
            subset = list(subset)
        if isinstance(subset, list) and (kinds := set(map(type, subset))):
            texts = [issubclass(kind, str) for kind in kinds]
            if all(texts):
                return Found(*self.by_label(subset))
            if any(texts) or (len(kinds) > 1 and kinds & {bool, np.bool_} and int in kinds):
                raise InputTypeError(f"the set mixes kinds, or has missing members: {_FORMS}.")
        try:
            items = np.asarray(subset)
        except ValueError:
            raise InputTypeError(f"the set holds other sets: {_FORMS}.") from None
        if items.dtype.kind == "b":
            return Found(self._by_mask(items, index), [])
        return self._by_number(items, 0)

    def _by_number(self, items: NDArray[Any], first: int) -> Found:
        # R has checked its own positions, and has no masks of 0 and 1.
        members = items.astype(np.int64) - 1 if first else self._by_position(items)
        members = members[np.sort(np.unique(members, return_index=True)[1])]
        as_labels = list(map(str, (members + first).tolist())) if self._is_numbered else None
        return Found(members, [], as_labels)

    def by_label(self, labels: list[str]) -> tuple[Ints, list[str]]:
        """Return the positions that bear these labels, and the labels that none does."""
        distinct = dict.fromkeys(labels)
        found = list(map(self._places.get, distinct))
        unknown = [label for label, places in zip(distinct, found, strict=True) if not places]
        return np.fromiter(chain.from_iterable(filter(None, found)), np.int64), unknown

    def _is_in_order(self, index: Any) -> bool:
        """Say whether a pandas index holds the labels, or else row numbers that nothing moved."""
        names, labels = index.tolist(), [] if self.labels is None else self.labels.tolist()
        rising = index.dtype.kind in "iu" and index.is_monotonic_increasing
        return bool(names == labels or (rising and set(names) != set(labels)))

    def _by_mask(self, mask: NDArray[Any], index: Any) -> Ints:
        if index is not None and not self._is_in_order(index):
            raise InputError(
                "the index of the mask does not show that it is in the features' order: pass the "
                "labels that it marks, or put it in that order and pass mask.to_numpy()."
            )
        if self.voxels is not None and mask.shape == self.shape:
            return np.flatnonzero(mask.ravel(order="F")[self.voxels])
        if mask.size != self.count or (self.voxels is not None and mask.ndim > 1):
            raise InputError(
                f"the mask has shape {mask.shape}: pass one flag for each of the {self.count:,} "
                f"features{'' if self.shape is None else f', or an array of shape {self.shape}'}."
            )
        return np.flatnonzero(mask)

    def _by_position(self, items: NDArray[Any]) -> Ints:
        if not items.size:
            return np.empty(0, dtype=np.int64)
        with np.errstate(invalid="ignore"):
            if not _is_whole(items) or items.size != items.shape[-1]:
                raise InputTypeError(f"the set is no list of whole numbers or of text: {_FORMS}.")
        if items.min() < 0 or items.max() >= self.count:
            raise InputError(
                f"the set has a position outside the {self.count:,} features: pass positions "
                "within them, and numeric identifiers as text."
            )
        if items.size == self.count > 2 and items.max() == 1:
            raise InputError("the set looks like a mask of 0 and 1: convert it to booleans.")
        return items.astype(np.int64).ravel()
