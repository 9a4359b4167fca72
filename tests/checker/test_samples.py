"""The checker counts the tables of `from_samples` again, and refuses false ones."""

from dataclasses import replace

import numpy as np
import pytest

from sparsest import discoveries, estimate_sparsity, from_samples
from sparsest.samples.statistics.draws import SampleDraws
from verification.certify import certify, certify_discoveries
from verification.proofs.balls import NotProvedError

RNG = np.random.default_rng(0)
GROUPS = np.arange(24) < 8
X = RNG.normal(size=(24, 150)) + np.outer(1 + 3 * GROUPS, np.arange(150) < 50)
X[:, -1] = 1
DESIGNS = {
    "pooled": {"design": GROUPS},
    "Welch": {"design": GROUPS, "equal_var": False},
    "rotated Welch": {"design": GROUPS, "equal_var": False, "scheme": "rotation"},
    "moderated": {"design": GROUPS, "moderated": True},
    "several groups": {"design": np.repeat(list("abc"), 8)},
    "covariates": {"design": GROUPS, "covariates": RNG.normal(size=(24, 3))},
    "one sample": {},
}


def scores_for(name):
    return from_samples(X, draws=39, rng=0, **DESIGNS[name])


@pytest.mark.parametrize("name", DESIGNS)
def test_true_tables_are_certified(name):
    scores = scores_for(name)
    assert certify(scores)["lower_bound"] == estimate_sparsity(scores).lower_bound > 0
    assert certify_discoveries(scores) == discoveries(scores)


@pytest.mark.parametrize("check", [certify, certify_discoveries])
@pytest.mark.parametrize("name", DESIGNS)
def test_one_feature_in_a_lower_cell_of_one_draw_is_refused(name, check, monkeypatch):
    tabulated = SampleDraws._tabulated

    def lowered(*arguments):
        tables = tabulated(*arguments)
        row, cell = np.argwhere(tables[-1, :, 1:])[0]
        tables[-1, row, cell : cell + 2] += [1, -1]
        return tables

    monkeypatch.setattr(SampleDraws, "_tabulated", lowered)
    with pytest.raises(NotProvedError, match="not true of the samples"):
        check(scores_for(name))


def test_false_cells_and_false_relabellings_are_refused():
    scores = from_samples(X, GROUPS, draws=39, rng=0, equal_var=True)
    draws, rotated = scores.draws, scores_for("rotated Welch").draws.main.group
    shrunk = 0.99 * draws.group.random(draws.group.design.tested, 39, RNG)
    for change, words in (
        ({"observed": draws.observed + 300}, "cell"),
        ({"group": replace(draws.group, whole=shrunk)}, "covariates"),
        ({"group": rotated}, "permutes"),
    ):
        with pytest.raises(NotProvedError, match=words):
            certify(replace(scores, draws=replace(draws, **change)))
