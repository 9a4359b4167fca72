"""The names in the paper map, the errata and the accuracy table exist, and none is left out."""

import pkgutil
import re
from pathlib import Path

import pytest

from verification.proofs import CLAIMS, REFUTATIONS
from verification.registry import PAIRINGS
from verification.registry.pairing import TARGET

ROOT = Path(__file__).resolve().parents[2]
PROOFS = {item.name for item in (*CLAIMS, *REFUTATIONS)}


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def column(name, heading):
    """Return the quoted names under this heading, in every table of a page."""
    names = set()
    for table in re.findall(r"(?:^\|.*\n)+", page(name), flags=re.MULTILINE):
        headings, _, *rows = (re.split(r"(?<!\\)\|", line) for line in table.splitlines())
        if f" {heading} " in headings:
            place = headings.index(f" {heading} ")
            names.update(*(re.findall(r"`([^`]+)`", row[place]) for row in rows))
    assert names
    return names


def test_the_functions_in_the_map_exist():
    for name in column("paper-map.md", "function"):
        assert callable(pkgutil.resolve_name(f"sparsest.{name}"))


@pytest.mark.parametrize(
    ("name", "heading"), [("paper-map.md", "test or proof"), ("errata.md", "evidence")]
)
def test_the_tests_and_proofs_that_are_cited_exist(name, heading):
    for cited in column(name, heading) - PROOFS:
        file, _, test = cited.partition("::")
        assert f"\ndef {test}(" in (ROOT / "tests" / file).read_text(encoding="utf-8"), cited


def test_the_map_and_the_errata_leave_nothing_out():
    of_the_paper = {name for name in PAIRINGS if re.fullmatch(r"(minimax|theory)\.\w+", name)}
    assert of_the_paper <= column("paper-map.md", "function")
    assert {claim.name for claim in CLAIMS} <= column("paper-map.md", "test or proof")
    assert {refutation.name for refutation in REFUTATIONS} <= column("errata.md", "evidence")


def test_the_manual_states_the_tolerances():
    """Only SciPy's tails and the values that are too high on purpose have their own."""
    rows = re.findall(r"^\| (SciPy's tails|all others).* \| (1e-\d+)", page("proofs.md"), re.M)
    stated = {name: float(tolerance) for name, tolerance in rows}
    tails = {"sharp.tail", "sharp.null_tail", "sharp.log_count_tail"}
    assert {PAIRINGS[name].tolerance for name in tails} == {stated["SciPy's tails"]}
    assert stated["all others"] == TARGET
    own = {name for name, pairing in PAIRINGS.items() if pairing.tolerance != TARGET}
    assert {name for name in own - tails if not name.endswith("_bound")} == {
        "selfcheck.dependence.markov_log_pvalue",
        "selfcheck.dependence.least_deviance",
        "minimax.noise_interval",
    }
