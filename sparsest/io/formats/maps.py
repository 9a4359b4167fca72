"""Maps of statistics through nibabel: NIfTI, .hdr/.img pairs, CIFTI and GIFTI."""

import logging
import math
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from io import BufferedIOBase, BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.data.scores import Grid
from sparsest.errors import InputError
from sparsest.io.formats.arrays import Stored, array_table, sliced
from sparsest.io.formats.extras import damage_reported, guarded, require
from sparsest.io.formats.streams import decompressor, look_ahead
from sparsest.io.formats.table import Batch, Description, Table

_IMAGE = "an image"
_SINGLE_ERROR = 2.0**-22
_LONGEST_HEADER = 100_000_000
_LARGEST_GIFTI = 500_000_000
_SCALAR_CIFTI = re.compile(r"Conn(Unknown|(Dense|Parcel)(Scalar|Series|Seri))")


def _rescaled(stored: Any, dtype: np.dtype[Any], slope: float, intercept: float) -> Floats:
    """Return what elements that were stored as `dtype` stand for."""
    with np.errstate(over="ignore", invalid="ignore"):
        values = np.asarray(stored, np.float64) * slope + intercept
    if dtype.kind != "f" and intercept:
        # Scaled integers may not be able to store 0: a background then holds the nearest value,
        # which its writer found with the header's single floats.
        values[np.abs(values) <= abs(slope) / 2 + abs(intercept) * _SINGLE_ERROR] = 0
    return values


def _masked_table(
    container: str, size: int, read: Callable[[int], Any], said: Description, step: float | None
) -> Table:
    def unmasked(start: int) -> Batch:
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.asarray(read(start), np.float64)
        kept = np.flatnonzero(values != 0)
        return Batch((values[kept],), start + 1 + kept, left_out=len(values) - len(kept))

    return replace(array_table(container, "voxel", size, unmasked), description=said, step=step)


def _refuse_several(count: int, noun: str) -> None:
    if count != 1:
        raise InputError(f"the image has {count:,} {noun}: pass one map of statistics.")


def pair_of(name: str) -> tuple[Path, Path] | None:
    """Return the header and the voxels, if a file is named as one of a pair and both exist."""
    if match := re.fullmatch(r"(.*)\.(hdr|img)(\.gz)?", name, re.IGNORECASE):
        endings = ("HDR", "IMG") if match[2].isupper() else ("hdr", "img")
        header, voxels = (Path(f"{match[1]}.{ending}{match[3] or ''}") for ending in endings)
        if header.is_file() and voxels.is_file():
            return header, voxels
    return None


def _unpacked(path: Path, stack: ExitStack) -> tuple[BufferedIOBase, Path | None]:
    head, stream = look_ahead(stack.enter_context(path.open("rb")))
    inner = decompressor(head, stream) if path.suffix.lower() == ".gz" else None
    return (stream, path) if inner is None else (stack.enter_context(inner), None)


def _header(head: bytes) -> Any:
    require("nibabel", _IMAGE)
    from nibabel import nifti1, nifti2, spm2analyze

    logging.getLogger("nibabel.global").setLevel(logging.CRITICAL)  # it prints each repair
    types: dict[bytes, Any] = {b"n+1": nifti1.Nifti1Header, b"ni1": nifti1.Nifti1PairHeader}
    types |= {b"n+2": nifti2.Nifti2Header, b"ni2": nifti2.Nifti2PairHeader}
    kind = types.get(head[4:7]) or types.get(head[344:347], spm2analyze.Spm2AnalyzeHeader)
    with damage_reported(_IMAGE):
        return kind(head[: kind.sizeof_hdr])


@dataclass(frozen=True)
class Nifti:
    """The elements of an image, which stand for `slope` times their value plus `intercept`."""

    shape: list[int]
    grid: Grid
    stored: Stored
    slope: float
    intercept: float
    description: Description

    def volumes(self) -> Iterator[Floats]:
        """Yield each volume, flattened in Fortran order."""
        size = math.prod(self.shape[:3])
        for start in range(0, self.stored.size, max(size, 1)):
            yield _rescaled(
                self.stored.read(start, size), self.stored.dtype, self.slope, self.intercept
            )

    def table(self) -> Table:
        """Return the voxels of its one map, without the zeros of the mask."""
        shape, said, slope, intercept = self.shape, self.description, self.slope, self.intercept
        if is_cifti := said.intent.startswith("Conn"):
            _refuse_several(math.prod(shape[:5]), "maps")
            said = said._replace(intent="none") if _SCALAR_CIFTI.match(said.intent) else said
        elif math.prod(shape[:3]) > 1:
            _refuse_several(math.prod(shape[3:]), "volumes")
        is_scaled = self.stored.dtype.kind != "f" and (slope, intercept) != (1, 0)
        table = _masked_table(
            "CIFTI image" if is_cifti else "NIfTI image",
            self.stored.size,
            lambda start: _rescaled(self.stored.read(start), self.stored.dtype, slope, intercept),
            said,
            abs(slope) if is_scaled else None,
        )
        return table if is_cifti else replace(table, grid=self.grid)


def open_image(name: str, stack: ExitStack) -> Nifti:
    """Return the image in a NIfTI file, or in a NIfTI or Analyze pair."""
    header, voxels = pair_of(name) or (Path(name), Path(name))
    head, _ = look_ahead(_unpacked(header, stack)[0])
    return open_nifti(head, *_unpacked(voxels, stack), voxels.name, stack)


def open_nifti(
    head: bytes, stream: BufferedIOBase, path: Path | None, name: str, stack: ExitStack
) -> Nifti:
    """Return the image that the header in `head` describes."""
    header = _header(head)
    with damage_reported(_IMAGE):
        shape = [int(length) for length in header.get_data_shape()]
        least = header.single_vox_offset if getattr(header, "is_single", False) else 0
        offset, dtype = max(int(header.get_data_offset()), least), header.get_data_dtype()
        slope, intercept = header.get_slope_inter()
        grid = Grid(tuple(shape[:3]), header.get_best_affine())
        intent, parameters, _ = getattr(header, "get_intent", lambda: ("none", (), ""))()
        description = header["descrip"].item().decode("latin-1")
    if offset > _LONGEST_HEADER:
        raise InputError(
            f"the header is over the limit of {_LONGEST_HEADER:,} bytes: save it again."
        )
    names = re.findall(r"<MapName>(.*?)</MapName>", stream.read(offset).decode("latin-1"))
    stored = Stored.of(stream, path, dtype, offset, math.prod(shape), stack)
    slope, intercept = (1.0, 0.0) if slope is None else (float(slope), float(intercept or 0))
    said = Description(intent, parameters, description, [*names, name])
    return Nifti(shape, grid, stored, slope, intercept, said)


def open_volumes(image: Any, stack: ExitStack) -> tuple[list[int], Grid, Iterator[Floats]]:
    """Return the shape, the grid and the volumes of a file, or of an image of nibabel's."""
    if isinstance(image, str) and not image.lower().endswith((".mgz", ".mgh")):
        nifti = open_image(image, stack)
        return nifti.shape, nifti.grid, nifti.volumes()
    require("nibabel", _IMAGE)
    import nibabel

    if isinstance(image, str):
        Path(image).stat()
        with damage_reported(_IMAGE):
            image = nibabel.load(image)
    if image.get_data_dtype().kind not in "fiub":
        raise InputError("it is no image of real numbers: pass one that is.")
    shape = [int(length) for length in image.shape]
    data, scale = image.dataobj, (1.0, 0.0)
    if np.ndim(intercept := getattr(data, "inter", 0)) == 0 and intercept:
        with damage_reported(_IMAGE):
            data, scale = data.get_unscaled(), (float(data.slope), float(intercept))
    each = (
        _rescaled(data[(..., *place)], data.dtype, *scale).ravel(order="F")
        for place in np.ndindex(*shape[3:])
    )
    return (
        shape,
        Grid(tuple(shape[:3]), np.asarray(image.affine, np.float64)),
        guarded(each, _IMAGE),
    )


def open_gifti(stream: BufferedIOBase, name: str) -> Table:
    """Return the vertices of a GIFTI file with one map, without the zeros of its mask."""
    require("nibabel", _IMAGE)
    from nibabel.gifti.gifti import GiftiImage
    from nibabel.nifti1 import intent_codes

    content = BytesIO()
    while content.tell() < _LARGEST_GIFTI and content.write(stream.read(1 << 20)):
        pass
    with damage_reported(_IMAGE):
        arrays = GiftiImage.from_bytes(content.getvalue()).darrays
        _refuse_several(sum(math.prod(array.data.shape[1:]) for array in arrays), "maps")
        values, meta = arrays[0].data.ravel(), arrays[0].meta
        intent = str(intent_codes.label[arrays[0].intent])
        parameters = [meta.get(f"intent_p{number}", 0) for number in (1, 2)]
        said = Description(intent, parameters, "", [meta.get("Name", ""), name])
    return _masked_table("GIFTI image", values.size, sliced(values), said, None)
