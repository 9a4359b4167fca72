"""What `estimate`, `test` and `sketch` do with their files."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from sparsest._lib.records import plain
from sparsest._lib.wording import listed, paragraph, printable
from sparsest.analysis import Request, Sketched, settle
from sparsest.cli import which
from sparsest.cli.analysis import analyse
from sparsest.cli.flags import in_flags, repeated
from sparsest.cli.output import ProgressBar, check_target, print_json
from sparsest.cli.report import Report
from sparsest.errors import InputError
from sparsest.io.interpret.draws_file import read_draws
from sparsest.io.interpret.files import FileSet, read_files
from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.reading import read_together
from sparsest.sketch import is_sketch_file

_PASSED_ON = (
    "sigma",
    "alpha",
    "method",
    "df",
    "block_size",
    "resolution",
    "total_tests",
    "dependence",
)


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


def options_of(given: dict[str, Any]) -> dict[str, Any]:
    """Return the API's arguments. It has defaults of its own, so it gets only what was said."""
    options = {name: given[name] for name in _PASSED_ON if given.get(name) is not None}
    if given.get("method") == "minimax":
        options["rng"] = given["seed"] or 0  # so that one command always gives one answer
    return options


def check_outputs(given: dict[str, Any], inputs: Sequence[str]) -> None:
    """Refuse, before any long read, what cannot be written."""
    which.check(given, inputs)
    if given["plot"] is not None:
        from sparsest.plots import check_figure_path

        check_figure_path(check_target(given["plot"], "--plot", inputs))


def finish(report: Report, request: Request, given: dict[str, Any]) -> None:
    """Answer the flags that ask where the effects lie, draw any plot, and print the report."""
    notes = (*report.result.notes, *repeated())
    report = replace(report, result=replace(report.result, notes=notes))
    if which.is_asked(given):
        report = replace(report, which=which.answer(request, given))
        if given["plot"] is not None:
            report.which.draw(given["plot"])
    elif given["plot"] is not None:
        from sparsest.plots import report_figure

        title = printable(listed([Path(file).name for file in given["files"]]))
        options = options_of(given) | {"resolution": request.resolution}
        report_figure(request.y, given["plot"], title=title, **options)
    if given["as_json"]:
        print_json(report.to_dict())
    else:
        click.echo(report)


def analyse_files(k0: int | None, given: dict[str, Any]) -> None:
    """Print the estimate, or the test of `k0`, for the flags in `given`."""
    options, draws = options_of(given), given["null_draws"]
    check_outputs(given, [*given["files"], *filter(None, [draws])])
    if draws is not None or which.is_asked(given):
        # These need to know which value is which, so the values are held in memory.
        scores = read_together(given["files"], ReadOptions.of(given))
        options.pop("resolution", None)
        request = settle(Request(scores, **options, null_draws=draws and read_draws(draws, scores)))
        report = analyse(request, k0, "sigma" in options)
        finish(replace(report, inputs=scores.inputs), request, given)
        return
    with _files(given) as files:
        if "resolution" in options and _carry_resolution(files):
            del options["resolution"]
        y = files.sketch if files.values is None else Sketched(files.sketch, files.values)
        request = settle(Request(y, **options))
        report = replace(
            analyse(request, k0, "sigma" in options, files.notes), inputs=files.records
        )
        if given["resolution"] and "resolution" not in options:
            report = replace(report, result=replace(report.result, resolution=given["resolution"]))
        finish(report, request, given)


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
    notes = in_flags([*files.notes, *sketch.remarks, *repeated()])
    if given["as_json"]:
        inputs = [record.to_dict() for record in files.records]
        counts = {"n": sketch.n, "n_missing": sketch.n_missing}
        print_json(plain({"output": output, **counts, "notes": notes, "inputs": inputs}))
        return
    click.echo(f"Wrote a sketch of {sketch.n:,} values to {printable(output)}.")
    for record in files.records:
        click.echo(paragraph("Read", record.describe()))
    for note in notes:
        click.echo(paragraph("Note", note))
