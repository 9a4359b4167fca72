"""The images of several subjects, as a matrix of subjects by voxels."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np

from sparsest._lib.arrays import Flags, Floats, Ints
from sparsest._lib.wording import counted
from sparsest.data.scores import Grid
from sparsest.errors import InputError, Note, remark
from sparsest.io.formats.maps import open_volumes
from sparsest.io.formats.opening import errors_named

_ENDINGS = (".nii", ".nii.gz", ".img", ".hdr", ".img.gz", ".hdr.gz", ".mgz", ".mgh")
# Affines are stored as single floats, and programs round them differently: in millimetres.
_SAME_PLACE = 1e-2


def is_images(x: object) -> bool:
    """Say whether `x` is an image or the name of one, or a list of either."""
    if isinstance(x, list | tuple):
        return bool(x) and is_images(x[0])
    if isinstance(x, str | os.PathLike):
        return os.fsdecode(x).lower().endswith(_ENDINGS)
    return hasattr(x, "affine") and hasattr(x, "dataobj")


def volumes(image: Any, name: str, grid: Grid | None = None) -> Iterator[tuple[Floats, Grid]]:
    """Yield each volume of an image or a file, flattened in Fortran order, and its grid."""
    is_file = isinstance(image, str | os.PathLike)
    with errors_named(os.fsdecode(image) if is_file else name), ExitStack() as stack:
        shape, own, each = open_volumes(os.fsdecode(image) if is_file else image, stack)
        # Axes of length 1 count for nothing: AFNI puts its volumes along the fifth.
        is_series = max(shape[:3]) > 1 and sum(length > 1 for length in shape[3:]) < 2
        if len(shape) < 3 or (len(shape) > 4 and not is_series):
            raise InputError("it is no 3D or 4D image of real numbers: pass one that is.")
        same = grid is None or np.allclose(own.affine, grid.affine, rtol=0, atol=_SAME_PLACE)
        if grid is not None and not (same and own.shape == grid.shape):
            raise InputError(
                f"its voxels (shape {own.shape}) do not lie where those of the other images do "
                f"(shape {grid.shape}): resample them all to one grid."
            )
        yield from ((volume, own) for volume in each)


def _inside(mask: Any, grid: Grid) -> Flags:
    if is_images(mask):
        first, *more = (volume for volume, _ in volumes(mask, "mask", grid))
    else:
        array = np.asarray(mask)
        first, more = array.ravel(order="F"), []
        if array.shape != grid.shape or array.dtype.kind not in "fiub":
            raise InputError.saying(
                "{mask} is no image of shape {}: pass one that is 0 outside the region.", grid.shape
            )
    if more:
        raise InputError.saying("{mask} has several volumes: pass one.")
    return np.asarray(np.abs(first.astype(np.float64)) > 0)


def read_images(images: Any, mask: Any = None) -> tuple[Floats, Ints, Grid, tuple[Note, ...]]:
    """Return the subjects by the voxels that hold data, those voxels' indices, the grid, and notes.

    A voxel holds data if it is in `mask` and, in some subject, neither 0 nor NaN.
    """
    listed = list(images) if isinstance(images, list | tuple) else [images]
    files = [os.path.realpath(each) for each in listed if isinstance(each, str | os.PathLike)]
    if len(set(files)) < len(files):
        raise InputError(
            "an image is given twice, which would count its subject twice: give it once."
        )
    grid, inside = None, None
    rows: list[Floats] = []
    for number, image in enumerate(listed, 1):
        before = len(rows)
        for volume, own in volumes(image, f"image {number}", grid):
            if grid is None:
                grid = own
                inside = np.full(volume.size, True) if mask is None else _inside(mask, own)
            rows.append(volume[inside])
        if len(listed) > 1 and len(rows) > before + 1:
            raise InputError(
                f"image {number} has {len(rows) - before:,} volumes: pass one 4D image with a "
                "volume for each subject, or one 3D image for each."
            )
    if grid is None or inside is None:
        raise InputError("the image has no volumes: pass one with a volume for each subject.")
    filled = np.zeros(len(rows[0]), dtype=bool)
    for row in rows:
        filled |= np.abs(row) > 0
    if not filled.any():
        raise InputError.saying("no voxel holds data: check the images, and any {mask}.")
    empty = int(np.count_nonzero(~filled))
    note = remark(
        "empty_voxels", "Left out: {} with 0 or NaN in every image.", counted(empty, "voxel")
    )
    matrix = np.stack([row[filled] for row in rows])
    return matrix, np.flatnonzero(inside)[filled], grid, (note,) if empty else ()
