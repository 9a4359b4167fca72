"""The flags that ask which features are non-zero: --fdp, --sets, --clusters and --out."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from sparsest.cli.flags import _Number, _together
from sparsest.cli.output import check_target
from sparsest.errors import InputError, Note, remark

if TYPE_CHECKING:
    from sparsest.analysis import Request
    from sparsest.cli.which_answer import Answer

_SURFACES = ("GIFTI image", "CIFTI image")
_TABLE_ENDINGS = ("", ".csv", ".tsv", ".tab", ".txt")

flags = _together(
    click.option(
        "--fdp",
        type=_Number("a share from 0 to below 1, such as 0.1", lambda number: 0 <= number < 1),
        metavar="Q",
        help="Find the longest top list of which at most this share is false.",
    ),
    click.option(
        "--sets",
        "set_files",
        multiple=True,
        metavar="FILE.gmt",
        help="Bound the non-zero means in each gene set; may be repeated.",
    ),
    click.option("--label", metavar="COLUMN", help="The column that names the features."),
    click.option(
        "--clusters",
        "thresholds",
        multiple=True,
        type=_Number("a number of at least 0", lambda number: number >= 0),
        metavar="Z",
        help="Bound the active voxels in each cluster beyond Z or -Z; may be repeated.",
    ),
    click.option(
        "--out",
        metavar="FILE",
        help="Write the sets, else clusters, else the top list, as .tsv, .csv or a .nii.gz map.",
    ),
)


def is_asked(given: dict[str, Any]) -> bool:
    """Say whether any of the flags was used."""
    return any(
        given.get(name) not in (None, ()) for name in ("fdp", "set_files", "thresholds", "out")
    )


def _is_map(name: str | None) -> bool:
    return name is not None and name.lower().endswith((".nii", ".nii.gz"))


def check(given: dict[str, Any], inputs: Sequence[str]) -> None:
    """Refuse, before any long read, flags that cannot work. The gene sets are read into `given`."""
    if not is_asked(given):
        return
    from sparsest.io.formats.gene_sets import read_gmt
    from sparsest.posthoc.clusters import checked_threshold

    if given.get("sigma") == "unknown":
        raise InputError(
            "top lists, sets and clusters need the noise level: pass a number or LOW:HIGH for "
            "--sigma."
        )
    out, sets, thresholds = given["out"], given["set_files"], given["thresholds"]
    given["clusters"] = thresholds[-1] if thresholds else None
    given["thresholds"] = thresholds = tuple(dict.fromkeys(map(checked_threshold, thresholds)))
    if given["plot"] is not None and sets:
        check_target(given["plot"], "--plot", sets)
    if out is not None:
        check_target(out, "--out", [*inputs, *sets])
        if _is_map(out) and not thresholds:
            raise InputError(f"--out {out} is a map of clusters: add --clusters Z, or use .tsv.")
        if not _is_map(out) and os.path.splitext(out)[1].lower() not in _TABLE_ENDINGS:
            raise InputError(
                f"--out {out} has an unknown ending: use .tsv, .csv, or .nii.gz for a map."
            )
    if sets:
        given["gene_sets"] = read_gmt(*sets)
        given["members"] = frozenset().union(*given["gene_sets"].values())


def answer(request: "Request", given: dict[str, Any]) -> "Answer":
    """Answer the flags in `given`, once checked, for a settled request, and write --out."""
    from sparsest.cli.which_answer import Answer
    from sparsest.io.interpret.gene_sets import sets_for

    scores, out = request.y, given["out"]
    notes: list[Note] = []
    if given["thresholds"] and any(each.container in _SURFACES for each in scores.inputs):
        raise InputError(
            "clusters on a surface need its mesh, which the file does not hold: leave out "
            "--clusters, or pass a NIfTI volume."
        )
    if "gene_sets" in given and scores.labels is not None:
        given["gene_sets"], notes = sets_for(given["gene_sets"], scores.labels)
    if _is_map(out) and len(given["thresholds"]) > 1:
        template = "The map shows the last of the thresholds, {:g}."
        notes.append(remark("map_threshold", template, given["clusters"]))
    found = Answer.of(request, given)
    found = replace(found, notes=(*notes, *found.notes))
    return found if out is None else found.written(out, _is_map(out))
