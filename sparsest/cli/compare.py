"""`sparsest compare`: from a matrix or images of samples, and their sheet, to a report."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sparsest._lib.wording import listed
from sparsest.analysis import Request, settle
from sparsest.cli.analysis import analyse
from sparsest.cli.jobs import check_outputs, finish, options_of
from sparsest.cli.question import check_question, choices_of, columns_asked, question_of
from sparsest.data import Scores
from sparsest.errors import InputError, Term
from sparsest.io.formats.opening import errors_named
from sparsest.io.interpret.images import is_images
from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.record import Layout, SamplesRecord
from sparsest.io.interpret.sample_matrix import SampleMatrix, read_samples
from sparsest.io.interpret.sheet import SampleSheet
from sparsest.samples import from_samples

_OF_MATRICES = ("label", "sheet", "decimal")


def compare_files(given: dict[str, Any]) -> None:
    """Print the bound for the flags in `given`."""
    files, sheet_file, sheet = given["files"], given["samples"], None
    images = all(map(is_images, files))
    _check_flags(given, images)
    check_outputs(given, [*files, *filter(None, [sheet_file, given["mask"]])])
    if sheet_file is not None:
        with errors_named(sheet_file):
            sheet = SampleSheet.read(sheet_file, columns_asked(given), given["sample_column"])
            question_of(given, sheet)  # so that a wrong name is met before a long read
    read = _images(given, sheet) if images else _matrix(given, sheet)
    scores = from_samples(
        read.values,
        samples=read.samples,
        labels=read.labels,
        mask=given["mask"],
        **({} if read.sheet is None else question_of(given, read.sheet)),
        **choices_of(given),
    )
    scores = replace(
        scores,
        features=scores.features if read.features == "features" else read.features,
        notes=(*scores.notes, *(read.sheet.notes if read.sheet else ()), *read.notes),
    )
    request = settle(Request(scores, **options_of(given)))
    report = analyse(request, None, has_sigma=True)
    finish(replace(report, inputs=(_record(given, scores, read),)), request, given)


def _check_flags(given: dict[str, Any], images: bool) -> None:
    if len(given["files"]) > 1 and not images:
        raise InputError("several files are given, not all of them images: pass one matrix.")
    if given["mask"] is not None and not images:
        raise InputError.saying("{mask} is for images: leave it out.")
    for flag in _OF_MATRICES:
        if images and given[flag] is not None:
            raise InputError.saying("{} is for a matrix: leave it out.", Term(flag))
    if images and len(given["files"]) == 1 and given["sample_column"] is not None:
        raise InputError.saying(
            "the volumes of one image have no names: leave out {sample_column}."
        )
    check_question(given)


def _matrix(given: dict[str, Any], sheet: SampleSheet | None) -> SampleMatrix:
    (file,) = given["files"]
    options = ReadOptions.of({name: given.get(name) for name in (*_OF_MATRICES, "members")})
    with errors_named(file):
        return read_samples(file, sheet, options)


def _images(given: dict[str, Any], sheet: SampleSheet | None) -> SampleMatrix:
    """The volumes of a 4D image have no names, and so follow the order of the sheet."""
    files, names = list(given["files"]), None
    if sheet is not None and len(files) > 1:
        paths = [Path(file) for file in files]
        stems = [Path(path.name.removesuffix(".gz")).stem for path in paths]
        spellings = files, [path.name for path in paths], stems, [s.split("_")[0] for s in stems]
        with errors_named(given["samples"]):
            folders = [path.parent.name for path in paths]
            _, sheet = sheet.matched(*spellings, folders, allows_fewer=False)
        names = [row[sheet.naming or 0] for row in sheet.rows]
    elif len(files) > 1:
        names = files
    return SampleMatrix(files, Layout(), names, sheet=sheet)


def _record(given: dict[str, Any], scores: Scores, read: SampleMatrix) -> SamplesRecord:
    missing, layout, sheet = int(np.count_nonzero(np.isnan(scores.values))), read.layout, read.sheet
    return SamplesRecord(
        file=listed(given["files"]),
        container="matrix of samples" if layout.format else "images of samples",
        kind="p" if scores.kind == "p" else "z" if scores.df is None else "t",
        n=len(scores) - missing,
        n_missing=missing,
        sample_sheet=given["samples"],
        sample_column=sheet.names[sheet.naming] or sheet.naming + 1
        if sheet and sheet.naming is not None
        else None,
        **layout._asdict(),
    )
