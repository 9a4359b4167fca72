"""The table of methods, the terms in messages, and what a container cannot lose."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest

from sparsest import InputError, Scores, Sketch, estimate_sparsity, minimax
from sparsest.errors import Term, say
from sparsest.methods.table import METHODS
from sparsest.zscores import from_pvalues
from tests.notes import codes

Y = np.random.default_rng(0).normal(size=400) + 4 * (np.arange(400) < 40)
P = np.random.default_rng(1).uniform(size=400)
LAWS = [(Y, {}), (Y, {"df": 9}), (from_pvalues(P), {}), (from_pvalues(P, "one"), {})]
SCALES = [{}, {"sigma": (0.9, 1.1)}, {"sigma": "unknown"}]
DRAWS = np.random.default_rng(2).normal(size=(39, 400))
DEPENDENCE = [
    {},
    {"block_size": 3},
    {"dependence": "any"},
    {"dependence": "positive"},
    {"null_draws": DRAWS},
]
COVERAGE = [{}, {"total_tests": 1000}]


@pytest.mark.parametrize("method", METHODS)
def test_every_model_is_served_or_refused_with_a_remedy_that_works(method):
    for (y, law), *parts in itertools.product(LAWS, SCALES, DEPENDENCE, COVERAGE):
        options = {name: value for part in (law, *parts) for name, value in part.items()}
        try:
            assert estimate_sparsity(y, method=method, **options).method in METHODS[1:]
        except InputError as error:
            terms = [part for part in error.message.parts if isinstance(part, Term)]
            if terms[-1].name == "method":
                assert estimate_sparsity(y, method=terms[-1].value, **options).n >= 400
            else:
                assert terms[-1].name in [*options, "dependence"]


def test_an_error_carries_its_argument_and_a_stored_note_is_plain_text():
    with pytest.raises(InputError) as caught:
        estimate_sparsity(Y, block_size=0)
    assert caught.value.argument == "block_size"
    stored = pickle.dumps(say("use {method=counts}"))
    assert b"sparsest" not in stored
    assert pickle.loads(stored) == 'use method="counts"'


@pytest.mark.parametrize("strip", [pd.Series, np.asarray, list, np.abs, lambda z: z.tolist()])
def test_conservative_pvalues_do_not_turn_into_signal_in_another_container(strip):
    z = from_pvalues(np.random.default_rng(0).uniform(size=20_000) ** 0.7)
    found = estimate_sparsity(strip(z), sigma="unknown")
    assert (found.lower_bound, found.method) == (0, "counts")
    assert "read_as_pvalues" in codes(found)
    assert "needs_exact_pvalues" in codes(estimate_sparsity(strip(z)))


@pytest.mark.parametrize("digits", [1, 2, 3, 6, 17])
def test_plain_magnitudes_are_not_taken_for_pvalues(digits):
    sizes = np.abs(np.random.default_rng(digits).normal(size=3000)).round(digits)
    assert estimate_sparsity(sizes, sigma="unknown").method == "sharp"


def test_scores_bring_their_own_setting():
    scores = Scores(np.append(Y.round(1), np.nan), df=9, resolution=0.1, total_tests=500)
    options = {"df": 9, "resolution": 0.1, "total_tests": 500, "nan_policy": "omit"}
    assert estimate_sparsity(scores) == estimate_sparsity(scores.values, **options)
    assert Sketch.from_values(scores).df == 9
    with pytest.raises(InputError, match="leave df out"):
        estimate_sparsity(scores, df=10)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda scores: estimate_sparsity([scores, scores]),
        lambda scores: estimate_sparsity(pd.Series([scores])),
        lambda scores: minimax.bulk_test(scores, 0),
        lambda scores: from_pvalues(scores),
        lambda scores: Scores(scores.values, labels=["a"]),
        lambda scores: Scores(["a", "b"]),
    ],
)
def test_scores_are_never_read_without_their_degrees_of_freedom(misuse):
    with pytest.raises(InputError):
        misuse(Scores(Y, df=3))
