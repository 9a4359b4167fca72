"""Which features a user means by positions, a mask or labels."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Ints
from sparsest.data.libraries import library_of
from sparsest.errors import InputError, InputTypeError, say

_FORMS = "pass positions, a boolean mask, or labels as text"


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

    def find(self, subset: Any) -> tuple[Ints, list[str]]:
        """Return the distinct positions of a set's members, and its labels that no feature has."""
        if isinstance(subset, Mapping):
            raise InputTypeError(f"the set is a mapping: {_FORMS}, or use table for named sets.")
        if isinstance(subset, slice):
            return np.arange(self.count)[subset], []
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
                return self._by_label(subset)
            if any(texts) or (len(kinds) > 1 and kinds & {bool, np.bool_} and int in kinds):
                raise InputTypeError(f"the set mixes kinds, or has missing members: {_FORMS}.")
        try:
            items = np.asarray(subset)
        except ValueError:
            raise InputTypeError(f"the set holds other sets: {_FORMS}.") from None
        if items.dtype.kind == "b":
            return self._by_mask(items, index), []
        return self._by_position(items), []

    def _by_label(self, labels: list[str]) -> tuple[Ints, list[str]]:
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
        numbered = self.labels is not None and self.labels.dtype.kind in "iuf"
        if numbered and all(str(int(item)) in self._places for item in items.ravel()):
            note = say("The numbers were read as positions. To mean labels, pass them as text.")
            warnings.warn(note, stacklevel=4)
        return np.unique(items.astype(np.int64))
