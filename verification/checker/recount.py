"""Compare the counts that a certificate states with the values themselves."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from verification.checker.certificate import (
    STEPS_PER_OCTAVE,
    Kernel,
    Setting,
    Witness,
)
from verification.checker.moments import EDGE_ERROR
from verification.proofs.balls import require


class _Values:
    """The listed values in order. Nothing is known of those that a table of top hits leaves out."""

    def __init__(self, certificate: Setting, y: ArrayLike, unit: float = 1.0) -> None:
        values = np.ma.asarray(y, dtype=np.float64).compressed()
        values = values[~np.isnan(values)]
        self._ordered = np.sort(values if certificate["one_sided"] else np.abs(values))
        self._unlisted, self._unit = certificate["n"] - len(values), unit
        require(self._unlisted >= 0, "there are more values than n")

    def reaching(self, edges: ArrayLike) -> NDArray[np.intp]:
        return np.asarray(len(self._ordered) - np.searchsorted(self._ordered, np.asarray(edges)))

    def _bear_out_kernel(self, kernel: Kernel) -> bool:
        for stretch in kernel["stretches"]:
            sigma = self._unit * 2 ** (stretch["step"] / STEPS_PER_OCTAVE)
            edges = sigma * np.array(kernel["edges"])
            fewest = self.reaching(edges * (1 - EDGE_ERROR / 2))
            most = self.reaching(edges * (1 + EDGE_ERROR / 2)) + self._unlisted
            if np.any(fewest < stretch["fewest"]) or np.any(most > stretch["most"]):
                return False
        return True

    def bear_out(self, witness: Witness, k: int) -> bool:
        """Return whether the counts in a witness against k are true."""
        if witness["kind"] == "kernel":
            return self._bear_out_kernel(witness)
        if witness["kind"] == "largest_values":
            values = np.array(witness["values"])
            ranks = k + np.arange(1, len(values) + 1)
            # A value of 0 claims nothing: its tail probability is taken as 1.
            return bool(np.all((self.reaching(values) >= ranks) | (values == 0)))
        if witness["kind"] == "large_count":
            return bool(self.reaching(witness["value"]) >= witness["count"])
        within = np.searchsorted(self._ordered, witness["value"], side="right")
        return bool(within >= witness["count"])


def recount(certificate: Any, y: ArrayLike) -> None:
    """Raise NotProvedError unless every count in a certificate without draws is true of `y`."""
    values = _Values(certificate, y, certificate.get("unit", 1.0))
    if "method" in certificate:
        true = all(values.reaching(v) >= count or v == 0 for v, count in certificate["reached"])
        require(true, "a count is not true of the values")
        return
    for band in certificate["blocks"]:
        k = min(band["last"], certificate["lower_bound"] - 1)
        for witness in band["witnesses"]:
            true = values.bear_out(witness, k)
            require(true, f"k = {k}: a {witness['kind']} witness is not true of the values")
    if "cap" in certificate:
        recount(certificate["cap"] | {"lower_bound": certificate["lower_bound"]}, y)


def retabulate(
    tables: ArrayLike, edges: ArrayLike, y: ArrayLike, draws: ArrayLike, one_sided: bool = False
) -> None:
    """Raise NotProvedError unless the tables are those of `y` and of draws on the same scale."""
    stated, rows = np.asarray(tables), np.asarray(draws)
    require(len(rows) == len(stated), "the draws differ")
    present = ~np.isnan(np.asarray(y, dtype=np.float64))

    def cells(vector: ArrayLike) -> NDArray[np.intp]:
        values = np.asarray(vector, dtype=np.float64)[present]
        sizes = values if one_sided else np.abs(values)
        return np.asarray(np.less_equal.outer(np.asarray(edges), sizes).sum(axis=0))

    observed = cells(y)
    for row, table in zip(rows, stated, strict=True):
        found = np.zeros(table.shape, np.int64)
        np.add.at(found, (observed, cells(row)), 1)
        require(np.array_equal(found, table), "a table is not true of the values")
