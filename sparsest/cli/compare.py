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
from sparsest.errors import InputError
from sparsest.io.formats.opening import errors_named
from sparsest.io.interpret.images import is_images
from sparsest.io.interpret.matrix import read_matrix
from sparsest.io.interpret.record import InputRecord
from sparsest.io.interpret.sheet import SampleSheet
from sparsest.samples import from_samples


def compare_files(given: dict[str, Any]) -> None:
    """Print the bound for the flags in `given`."""
    files, sheet_file = given["files"], given["samples"]
    images = all(map(is_images, files))
    _check_flags(given, images)
    check_outputs(given, [*files, *filter(None, [sheet_file, given["mask"]])])
    with errors_named(str(sheet_file)):
        sheet = None if sheet_file is None else SampleSheet.read(sheet_file, columns_asked(given))
    x, settings, sheet = _images(given, sheet) if images else _matrix(given, sheet)
    with errors_named(str(sheet_file)):
        question = {} if sheet is None else question_of(given, sheet)
    scores = from_samples(x, **question, **settings, **choices_of(given))
    request = settle(Request(scores, **options_of(given)))
    report = analyse(request, None, has_sigma=True)
    finish(replace(report, inputs=(_record(given, scores, images),)), request, given)


def _check_flags(given: dict[str, Any], images: bool) -> None:
    if len(given["files"]) > 1 and not images:
        raise InputError("several files are given, not all of them images: pass one matrix.")
    if given["mask"] is not None and not images:
        raise InputError.saying("{mask} is for images: leave it out.")
    check_question(given)


def _matrix(given: dict[str, Any], sheet: SampleSheet | None) -> tuple[Any, dict[str, Any], Any]:
    (file,) = given["files"]
    names = set() if sheet is None else sheet.cells
    with errors_named(file):
        matrix = read_matrix(file, names, label=given["label"], sheet=given["sheet"])
        if sheet is not None:
            if len(names.intersection(matrix.rows or ())) > len(
                names.intersection(matrix.columns or ())
            ):
                raise InputError("the samples are in its rows: transpose it, to a column for each.")
            if matrix.columns is None:
                raise InputError("its first line names no sample of the sheet: add their names.")
            sheet = sheet.matched(matrix.columns)
    return matrix.values.T, {"samples": matrix.columns, "labels": matrix.rows}, sheet


def _images(given: dict[str, Any], sheet: SampleSheet | None) -> tuple[Any, dict[str, Any], Any]:
    """The volumes of a 4D image have no names, and so follow the order of the sheet."""
    files = given["files"]
    if sheet is not None and len(files) > 1:
        paths = [Path(file) for file in files]
        stems = [Path(path.name.removesuffix(".gz")).stem for path in paths]
        spellings = files, [path.name for path in paths], stems, [s.split("_")[0] for s in stems]
        with errors_named(given["samples"]):
            sheet = sheet.matched(*spellings, [path.parent.name for path in paths])
    return list(files), {"mask": given["mask"]}, sheet


def _record(given: dict[str, Any], scores: Scores, images: bool) -> InputRecord:
    missing = int(np.count_nonzero(np.isnan(scores.values)))
    return InputRecord(
        file=listed(given["files"]),
        container="images of samples" if images else "matrix of samples",
        kind="p" if scores.kind == "p" else "z" if scores.df is None else "t",
        n=len(scores) - missing,
        n_missing=missing,
    )
