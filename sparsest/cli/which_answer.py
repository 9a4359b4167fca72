"""The part of a report that says which features are non-zero, and the file of --out."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, Self

import numpy as np

from sparsest._lib.records import plain
from sparsest._lib.saving import written_whole
from sparsest._lib.wording import counted, listed, paragraph, printable
from sparsest.analysis import Request
from sparsest.cli.flags import in_flags
from sparsest.errors import InputError, Note, remark
from sparsest.posthoc import Discoveries
from sparsest.posthoc.fit import discoveries_of, which_to_quote
from sparsest.posthoc.tables import Cluster, Rows, SetBound, write_table

_DEFAULT_FDP = 0.1
_TOP_COLUMNS = (
    "rank",
    "feature",
    "label",
    *"xyz",
    "effect",
    "statistic",
    "bound",
    "pvalue",
    "samples",
)
_LONGEST_NIFTI1_AXIS = 32767


def _in_json(cluster: Cluster) -> dict[str, Any]:
    return cluster.to_dict() | ({} if np.isfinite(cluster.peak) else {"peak": None})


@dataclass(frozen=True)
class Answer:
    """What was asked of one fit. `notes` add to those of the report that it follows.

    `clusters` has a table for each threshold, of which `threshold` is the last that was given.
    """

    found: Discoveries
    fdp: float | None
    sets: Rows[SetBound] | None
    threshold: float | None
    clusters: dict[float, Rows[Cluster]]
    notes: tuple[Note, ...]
    out: str | None = None
    wrote: str = ""
    scores: Any = None

    @classmethod
    def of(cls, request: Request, given: dict[str, Any]) -> Self:
        """Fit, and answer the flags in `given`."""
        fdp, sets, threshold = given["fdp"], given.get("gene_sets"), given["clusters"]
        thresholds = given["thresholds"]
        scores = request.y
        if sets is not None and scores.labels is None:
            raise InputError("--sets needs names: pass a table that has a column of identifiers.")
        notes = []
        if request.block_size > 1:
            request = replace(request, dependence="any", block_size=1)
            notes.append(
                remark("sets_use_any", "These bounds use --dependence any: they cannot use blocks.")
            )
        found = discoveries_of(replace(request, method="auto"))
        repeats = [note for note in found.notes if note.code == "repeated_labels"]
        notes += repeats
        table = None if sets is None else found.table(sets, distinct=bool(repeats))
        if lacking := sum(row.unknown > 0 for row in table or ()):
            notes.append(
                remark(
                    "unknown_labels",
                    "Labels that no feature has were left out of {}.",
                    counted(lacking, "set"),
                )
            )
        return cls(
            found,
            _DEFAULT_FDP if fdp is None and sets is None and threshold is None else fdp,
            table,
            threshold,
            {each: found.clusters(each) for each in thresholds},
            (*notes, which_to_quote("the report's first bound")),
            scores=scores,
        )

    def _top(self) -> dict[str, list[Any]]:
        """Return the columns of the top list. Features are numbered from 1, as they were read."""
        found = self.found
        columns = found._columns(len(top := found.top(self.fdp or 0.0)), first=1)
        if found.labels is not None:
            columns["label"] = columns["label"].astype(str)
        if found.shape is not None:
            columns |= dict(zip("xyz", found._image().coordinates(top).T, strict=True))
        columns = {name: columns[name] for name in _TOP_COLUMNS if name in columns}
        return {name: column.tolist() for name, column in columns.items()}

    def written(self, out: str, is_map: bool) -> Self:
        """Write the file of --out, and return the answer that says so."""
        if is_map:
            self._write_map(out)
            return replace(self, out=out, wrote="the map of each cluster's share")
        if self.sets is None and not self.clusters:
            columns = self._top()
            write_table(out, list(columns), zip(*columns.values(), strict=True))
            return replace(self, out=out, wrote="the top list")
        kind = Cluster if self.sets is None else type(self.sets[0]) if self.sets else SetBound
        what = "clusters" if self.sets is None else "sets"
        header = [field.name for field in dataclasses.fields(kind)]
        if self.sets is not None:
            rows = list(map(dataclasses.astuple, self.sets))
        else:
            several = len(self.clusters) > 1
            header += ["threshold"] * several
            rows = [
                dataclasses.astuple(row) + (threshold,) * several
                for threshold, table in self.clusters.items()
                for row in table
            ]
        write_table(out, header, rows)
        return replace(self, out=out, wrote=f"the table of {what}")

    def _write_map(self, out: str) -> None:
        import nibabel

        shares = self.found.cluster_map(self.threshold or 0.0).astype(np.float32)
        wide = max(shares.shape) > _LONGEST_NIFTI1_AXIS
        image: Any = nibabel.Nifti2Image if wide else nibabel.Nifti1Image
        with written_whole(out) as draft:
            image(shares, self.found.affine).to_filename(draft)

    def draw(self, path: str | PathLike[str]) -> None:
        """Save the plots of the top list."""
        from sparsest.plots.discovery_panels import discoveries_figure

        discoveries_figure(
            self.found, path, _DEFAULT_FDP if self.fdp is None else self.fdp, self.scores
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the fit's fields, and beside them the answer to each flag."""
        top = None
        if self.fdp is not None:
            columns = self._top()
            size, bound = len(columns["rank"]), max(columns["bound"], default=0)
            top = {"fdp": self.fdp, "size": size, "bound": bound, "features": columns["feature"]}
            top["labels"] = columns.get("label")
        clusters = {
            threshold: [_in_json(row) for row in rows] for threshold, rows in self.clusters.items()
        }
        own = [note for note in self.found.notes if note.code != "which_to_quote"]
        return self.found.to_dict() | {
            **plain({"notes": in_flags([*own, *self.notes])}),
            "top": top,
            "sets": None if self.sets is None else [row.to_dict() for row in self.sets],
            "threshold": self.threshold,
            "clusters": None if self.threshold is None else clusters[self.threshold],
            "thresholds": [{"threshold": key, "clusters": rows} for key, rows in clusters.items()],
            "out": self.out,
        }

    def _lines(self) -> Iterator[str]:
        found = self.found
        yield (
            f"Which ones, with {found._confidence()} for all that follows "
            f"together, under {in_flags([found.assumes])[0]}:"
        )
        yield f"In all: at least {found._counted(found.lower_bound)}."
        if self.fdp is not None:
            columns, false = self._top(), f"at most {100 * self.fdp:g}% false"
            text = f"no list has {false}."
            if size := len(columns["rank"]):
                text = f"{counted(size, 'feature')}, at least {columns['bound'][-1]:,} non-zero"
                names = f": {listed(columns['label'])}" if "label" in columns else ""
                text = f"{text} ({false}){names}."
            yield paragraph("Top list", text)
        if self.sets is not None:
            proved = sorted((row for row in self.sets if row.bound), key=lambda row: -row.bound)
            yield f"Sets: {len(proved):,} of {len(self.sets):,} have a bound above 0."
            yield from [repr(Rows(proved))] if proved else ()
        for threshold, clusters in self.clusters.items():
            active = Rows(row for row in clusters if row.bound)
            yield (
                f"Clusters beyond {threshold:g}: {len(active):,} of {len(clusters):,} "
                "have a bound above 0."
            )
            yield from [repr(active)] if active else ()
        yield paragraph("Guarantee", in_flags([found.guarantee])[0])
        yield from (paragraph("Note", note) for note in self.notes)
        if self.out is not None:
            yield f"Wrote {self.wrote} to {printable(self.out)}."

    def __str__(self) -> str:
        return "\n".join(self._lines())
