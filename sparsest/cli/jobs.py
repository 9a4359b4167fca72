"""What `estimate`, `test` and `sketch` do with their files."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from sparsest.cli.analysis import analyse
from sparsest.cli.flags import in_flags
from sparsest.cli.output import ProgressBar, check_target, print_json
from sparsest.errors import InputError
from sparsest.io.files import FileSet, read_files
from sparsest.io.options import ReadOptions
from sparsest.sketch import is_sketch_file
from sparsest.wording import listed, paragraph, printable

_PASSED_ON = ("sigma", "alpha", "method", "df", "block_size", "resolution", "total_tests")


@contextmanager
def _files(given: dict[str, Any]) -> Iterator[FileSet]:
    options = ReadOptions.of(given)
    keep_values = given.get("method") == "minimax"
    with (
        closing(ProgressBar()) as bar,
        read_files(given["files"], options, keep_values=keep_values, progress=bar.update) as read,
    ):
        bar.close()
        if all(record.kind == "sketch" for record in read.records):
            _refuse_reading_flags(options, read)
        yield read


def _refuse_reading_flags(options: ReadOptions, files: FileSet) -> None:
    """Refuse a flag that would otherwise be ignored, because the values are already read."""
    sided = {"p": "two", "one_sided_p": "one"}.get(files.sketch.origin)
    recorded = {"df": files.sketch.df, "sided": sided}
    for name, value in vars(options).items():
        if name not in ("resolution", "total_tests") and value not in (None, recorded.get(name)):
            raise InputError(
                f"--{name} cannot change a sketch: leave it out, or pass it to `sparsest sketch` "
                "with the data."
            )


def _carry_resolution(files: FileSet) -> bool:
    """Say whether the conversions have applied --resolution, or the API is still to."""
    kinds = {(record.kind, record.carries_resolution) for record in files.records}
    if len(kinds) > 1:
        raise InputError(
            "the files hold values of different kinds, so one --resolution cannot describe them: "
            "leave it out, or read the same column from each."
        )
    return files.records[0].carries_resolution


def _draw(y: object, target: Path, files: FileSet, options: dict[str, Any]) -> None:
    from sparsest.plots import report_figure

    title = printable(listed([Path(record.file).name for record in files.records]))
    report_figure(y, target, title=title, **options)


def analyse_files(k0: int | None, given: dict[str, Any]) -> None:
    """Print the estimate, or the test of `k0`, for the flags in `given`."""
    # The API chooses some defaults from the data, so it is told only what the user said.
    options = {name: given[name] for name in _PASSED_ON if given[name] is not None}
    if given["method"] == "minimax":
        options["rng"] = given["seed"] or 0  # so that one command always gives one answer
    plot = None
    if given["plot"] is not None:
        from sparsest.plots import check_figure_path

        plot = check_target(given["plot"], "--plot", given["files"])
        check_figure_path(plot)

    with _files(given) as files:
        if "resolution" in options and _carry_resolution(files):
            del options["resolution"]
        y: object = files.sketch
        if files.values is not None:
            y, options = files.values, {**options, "nan_policy": "omit", "df": files.sketch.df}
        report = analyse(y, k0, options, [*files.notes, *files.sketch.remarks])
        if plot is not None:
            _draw(y, plot, files, options)
    report = replace(report, inputs=files.records)
    if given["resolution"] and "resolution" not in options:
        report = replace(report, result=replace(report.result, resolution=given["resolution"]))
    if given["as_json"]:
        print_json(report.to_dict())
    else:
        click.echo(report)


def sketch_files(output: str, given: dict[str, Any]) -> None:
    """Write the sketch of the files in `given`, and print what it holds."""
    target = check_target(output, "-o", given["files"])
    # `sparsest sketch -o *.csv` would otherwise replace the first of the tables.
    if target.is_file() and target.stat().st_size and not is_sketch_file(target):
        raise InputError(f"-o {output} exists and is no sketch: remove it, or choose another name.")
    with _files(given) as files:
        if given["resolution"] is not None and not _carry_resolution(files):
            raise InputError(
                "a sketch of these values serves any resolution: pass --resolution to "
                "`sparsest estimate` or `sparsest test` instead."
            )
        replace(files.sketch, remarks=in_flags(files.sketch.remarks)).save(target)
    sketch = files.sketch
    notes = in_flags([*files.notes, *sketch.remarks])
    if given["as_json"]:
        inputs = [record.to_dict() for record in files.records]
        counts = {"n": sketch.n, "n_missing": sketch.n_missing}
        print_json({"output": output, **counts, "notes": notes, "inputs": inputs})
        return
    click.echo(f"Wrote a sketch of {sketch.n:,} values to {printable(output)}.")
    for record in files.records:
        click.echo(paragraph("Read", record.describe()))
    for note in notes:
        click.echo(paragraph("Note", note))
