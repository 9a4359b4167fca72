"""The connected parts of an image beyond a threshold, each of one sign, and their bounds."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from sparsest._lib.arguments import bad_argument, real_number, whole_number
from sparsest._lib.arrays import Floats, Ints
from sparsest.errors import InputError, doubt
from sparsest.posthoc.envelope import Allowances, bound_of
from sparsest.posthoc.tables import Cluster, Rows

# How many indices may differ between neighbours that share a face, an edge or a corner.
_CONNECTIVITY = {6: 1, 18: 2, 26: 3}
_LARGEST_PVALUE = 0.1


def checked_threshold(threshold: object, *, is_strict: bool = True) -> float:
    """Return a threshold for clusters. One that looks like a p-value is refused, or warned of."""
    height = real_number(threshold, "threshold")
    if not 0 <= height < np.inf:
        raise bad_argument("threshold", height, "a finite size of at least 0, such as 3.1")
    if 0 < height <= _LARGEST_PVALUE:
        note = doubt(
            "threshold_like_pvalue",
            "{threshold} is {:g}, which looks like a p-value, but it is the size of a statistic, "
            "even for a map of p-values: pass the z-score, {:.2f} for a two-sided p-value or "
            "{:.2f} for a one-sided one.",
            height,
            -ndtri(height / 2),
            -ndtri(height),
        )
        if is_strict:
            raise InputError(note)
        warnings.warn(note, stacklevel=5)
    return height


@dataclass(frozen=True)
class Image:
    """The statistics and allowances of some `voxels` of a grid, which count in Fortran order."""

    values: Floats
    allowances: Allowances
    voxels: Ints
    shape: tuple[int, ...]
    affine: Floats
    kind: str

    def table(self, threshold: float, neighbours: int) -> Rows[Cluster]:
        """Return a row for each cluster."""
        rows = []
        for number, members in enumerate(self._clusters(threshold, neighbours), start=1):
            size, bound = len(members), bound_of(self.allowances[members])
            peak = float(self.values[members[0]])
            place = self.coordinates(members[:1])[0].tolist()
            # Two-sided p-values have lost their signs.
            sign = "either" if self.kind == "p" else "positive" if peak > 0 else "negative"
            rows.append(Cluster(number, sign, size, bound, bound / size, peak, *place))
        return Rows(rows)

    def shares(self, threshold: float, neighbours: int) -> Floats:
        """Return the image of each cluster's share."""
        image = np.zeros(self.shape)
        for members in self._clusters(threshold, neighbours):
            image[self._indices(members)] = bound_of(self.allowances[members]) / len(members)
        return image

    def coordinates(self, members: Ints) -> Floats:
        """Return the world coordinates of some features, a row for each."""
        indices = np.column_stack(self._indices(members)[:3])
        return indices @ self.affine[:3, : indices.shape[1]].T + self.affine[:3, 3] + 0.0

    def _indices(self, members: Ints) -> tuple[Ints, ...]:
        return np.unravel_index(self.voxels[members], self.shape, order="F")

    def _clusters(self, threshold: float, neighbours: int) -> list[Ints]:
        """Return the positions in each cluster, its peak first. The largest cluster is first."""
        from scipy import ndimage

        height = checked_threshold(threshold, is_strict=False)
        connectivity = _CONNECTIVITY.get(whole_number(neighbours, "neighbours"))
        if connectivity is None:
            raise bad_argument("neighbours", neighbours, "6 (faces), 18 (edges) or 26 (corners)")
        if np.prod(self.shape[3:]) > 1 or np.bincount(self.voxels).max() > 1:
            raise InputError("clusters need one value a voxel: analyse one volume at a time.")
        structure = ndimage.generate_binary_structure(len(self.shape), connectivity)
        found: list[Ints] = []
        for sign in (1, -1) if self.kind == "z" else (1,):
            beyond = np.flatnonzero(sign * self.values > height)
            image = np.zeros(self.shape, dtype=bool)
            image[self._indices(beyond)] = True
            numbers = ndimage.label(image, structure)[0][self._indices(beyond)]
            order = np.lexsort((-sign * self.values[beyond], numbers))
            if order.size:
                found += np.split(beyond[order], np.flatnonzero(np.diff(numbers[order])) + 1)
        return sorted(found, key=lambda members: (-len(members), -abs(self.values[members[0]])))
