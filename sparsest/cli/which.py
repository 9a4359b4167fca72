"""The flags that ask which features are non-zero: --fdp, --sets, --clusters and --out."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from sparsest.cli.flags import _Number, _together
from sparsest.cli.output import check_target
from sparsest.errors import InputError

if TYPE_CHECKING:
    from sparsest.analysis import Request
    from sparsest.cli.which_answer import Answer

_TABLE_ENDINGS = ("", ".csv", ".tsv", ".tab", ".txt")

flags = _together(
    click.option(
        "--fdp",
        type=_Number("a share from 0 to below 1, such as 0.1", lambda number: 0 <= number < 1),
        metavar="Q",
        help="Find the longest top list of which at most this share is false.",
    ),
    click.option("--sets", metavar="FILE.gmt", help="Bound the non-zero means in each gene set."),
    click.option(
        "--clusters",
        type=_Number("a number of at least 0", lambda number: number >= 0),
        metavar="Z",
        help="Bound the active voxels in each cluster of statistics beyond Z or -Z.",
    ),
    click.option(
        "--out",
        metavar="FILE",
        help="Write the sets, else clusters, else the top list, as .tsv, .csv or a .nii.gz map.",
    ),
)


def is_asked(given: dict[str, Any]) -> bool:
    """Say whether any of the flags was used."""
    return any(given.get(name) is not None for name in ("fdp", "sets", "clusters", "out"))


def _is_map(name: str | None) -> bool:
    return name is not None and name.lower().endswith((".nii", ".nii.gz"))


def check(given: dict[str, Any], inputs: Sequence[str]) -> None:
    """Refuse, before any long read, flags that cannot work. The gene sets are read into `given`."""
    if not is_asked(given):
        return
    if given.get("sigma") == "unknown":
        raise InputError(
            "top lists, sets and clusters need the noise level: pass a number or LOW:HIGH for "
            "--sigma."
        )
    out, sets, plot = given["out"], given["sets"], given.get("plot")
    if plot is not None and sets is not None:
        check_target(plot, "--plot", [sets])
    if out is not None:
        check_target(out, "--out", [*inputs, *filter(None, [sets])])
        if _is_map(out) and given["clusters"] is None:
            raise InputError(f"--out {out} is a map of clusters: add --clusters Z, or use .tsv.")
        if not _is_map(out) and os.path.splitext(out)[1].lower() not in _TABLE_ENDINGS:
            raise InputError(
                f"--out {out} has an unknown ending: use .tsv, .csv, or .nii.gz for a map."
            )
    if sets is not None and "gene_sets" not in given:
        from sparsest.io.formats.gene_sets import read_gmt

        given["gene_sets"] = read_gmt(sets)  # once only, since it may be a pipe


def answer(request: "Request", given: dict[str, Any]) -> "Answer":
    """Answer the flags in `given` for a settled request, and write --out."""
    from sparsest.cli.which_answer import Answer

    check(given, [])
    found = Answer.of(request, given)
    return found if given["out"] is None else found.written(given["out"], _is_map(given["out"]))
