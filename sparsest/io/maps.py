"""Maps of statistics through nibabel: NIfTI, .hdr/.img pairs, CIFTI and GIFTI."""

import logging
import math
import re
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from io import BufferedIOBase, BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sparsest.data.scores import Grid
from sparsest.errors import InputError
from sparsest.io.arrays import Stored, array_table, sliced
from sparsest.io.extras import damage_reported, require
from sparsest.io.streams import decompressor, look_ahead
from sparsest.io.table import Batch, Table

_IMAGE = "an image"
_LONGEST_HEADER = 100_000_000
_LARGEST_GIFTI = 500_000_000
_INTENTS = {"z score": "z", "t test": "t", "p value": "p", "log10 p value": "log10p", "f test": "F"}
_SCALAR_CIFTI = re.compile(r"Conn(Unknown|(Dense|Parcel)(Scalar|Series|Seri))")
# How BIDS, SPM, FSL and nilearn name their maps, which seldom carry an intent code.
_NAMED = {
    "adjusted": r"corrp|(?:fwe|fdr)p",
    "1 - p": r"_(?:vox|tfce)_p_|1-p",
    "z": r"stat-z(?![a-z])",
    "t": r"stat-t(?![a-z])",
    "z of F": r"(?<![a-z])zfstat",
    "F": r"spmF_|stat-F(?![a-z])|(?<![a-z])f[-_]?(?:stat|map)",
    "effect": r"(?<![a-z])(?:cope(?:\d|$)|(?:con|beta)_\d{4}|effect[-_]?size)|stat-(?:effect|beta)",
    "other": r"(?<![a-z])(?:varcope|ResMS|effect[-_]?variance|stat-(?!p(?![a-z]))[a-z]+_)",
}
_MARKED = {
    "t": r"spmT_|(?<![a-z])t[-_]?(?:stat|map)",
    "z": r"(?<![a-z])z(?:[-_]?(?:stat|map|score|val)|(?![a-z]))",
}


class _Declared(NamedTuple):
    kind: str | None
    df: float | None = None
    model_df: float | None = None


def _declared(intent: str, parameters: Any, description: str, *names: str) -> _Declared:
    """Return the kind of statistic in a map, and its degrees of freedom if they are recorded."""
    if spm := re.match(r"SPM\{([TF])(?:_\[([\d.]+)(?:, ?([\d.]+))?\])?", description):
        intent = f"{spm[1].lower()} test" if intent == "none" or not any(parameters) else intent
        parameters = parameters if any(parameters) else [x for x in spm.groups()[1:] if x]
    dfs = [float(df) for df in parameters if 0 < float(df) < math.inf]
    if intent == "t test" and dfs:
        return _Declared("t", dfs[0])
    if intent == "f test" and len(dfs) == 2:
        return _Declared("F", dfs[1], dfs[0])
    if intent == "chi2" and dfs:
        return _Declared("chisq", None if dfs[0] == 1 else dfs[0])
    patterns = (*_NAMED.items(), *_MARKED.items())
    kinds = (kind for name in names for kind, form in patterns if re.search(form, name, re.I))
    named = next(kinds, None)
    # FSL gives the intent of the statistic to the maps that it derives from it.
    if intent == "none" or named in ("adjusted", "1 - p", "z of F"):
        return _Declared(named)
    return _Declared(_INTENTS.get(intent, "other"))


def _masked_table(
    container: str, size: int, read: Callable[[int], Any], kind: _Declared, step: float | None
) -> Table:
    def unmasked(start: int) -> Batch:
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.asarray(read(start), np.float64)
        # Scaled integers may not be able to store 0: the mask then holds the nearest value.
        kept = np.flatnonzero(~(np.abs(values) <= (step or 0) / 2))
        return Batch((values[kept],), start + 1 + kept, left_out=len(values) - len(kept))

    return replace(array_table(container, "voxel", size, unmasked), **kind._asdict(), step=step)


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


def open_pair(header: Path, voxels: Path, stack: ExitStack) -> Table:
    """Return the voxels of a NIfTI or Analyze pair."""
    head, _ = look_ahead(_unpacked(header, stack)[0])
    return open_nifti(head, *_unpacked(voxels, stack), voxels.name, stack)


def open_nifti(
    head: bytes, stream: BufferedIOBase, path: Path | None, name: str, stack: ExitStack
) -> Table:
    """Return the voxels that the header in `head` describes, without the zeros of the mask."""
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
    extensions, names = stream.read(offset), [name]
    if is_cifti := intent.startswith("Conn"):
        _refuse_several(math.prod(shape[:5]), "maps")
        names[:0] = re.findall(r"<MapName>(.*?)</MapName>", extensions.decode("latin-1"))
        intent = "none" if _SCALAR_CIFTI.match(intent) else intent
    elif math.prod(shape[:3]) > 1:
        _refuse_several(math.prod(shape[3:]), "volumes")
    stored = Stored.of(stream, path, dtype, offset, math.prod(shape), stack)
    slope, intercept = (1.0, 0.0) if slope is None else (float(slope), float(intercept or 0))
    step = abs(slope) if dtype.kind != "f" and (slope, intercept) != (1, 0) else None
    with damage_reported(_IMAGE):
        declared = _declared(intent, parameters, description, *names)
    table = _masked_table(
        "CIFTI image" if is_cifti else "NIfTI image",
        stored.size,
        lambda start: stored.read(start) * slope + intercept,
        declared,
        step,
    )
    return table if is_cifti else replace(table, grid=grid)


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
        declared = _declared(intent, parameters, "", meta.get("Name", ""), name)
    return _masked_table("GIFTI image", values.size, sliced(values), declared, None)
