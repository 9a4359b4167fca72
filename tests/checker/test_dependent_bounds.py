"""The checker on the bounds under dependence, from null draws, after a misfit, and for sets."""

import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.special import ndtr

import sparsest
from sparsest.cli.commands import program
from sparsest.data.given_draws import given_draws
from sparsest.methods.resampling.statistics import TAILS
from sparsest.zscores import from_pvalues
from verification import certify as command
from verification.certify import certify, certify_discoveries
from verification.checker import __main__ as checker_command
from verification.checker import check, recount, retabulate
from verification.proofs.balls import NotProvedError
from verification.recounting import recounted

RNG = np.random.default_rng(0)
NOISE = 0.9 * RNG.normal(size=(60, 400)) + 0.4 * RNG.normal(size=(60, 1))
Y, DRAWS = NOISE[0] + 4.5 * (np.arange(400) < 90), NOISE[1:]
LIGHT = 7.6 * (RNG.beta(6, 6, 6000) - 0.5) + 6 * (np.arange(6000) < 40)
HOLED = from_pvalues(np.r_[0.95 * RNG.random(3000), 1e-5 * RNG.random(30)])


def samples(count):
    groups = np.arange(count) % 2
    x = np.random.default_rng(count).normal(size=(count, 200))
    x[:, :60] += 12 / np.sqrt(count) * groups[:, None]
    return sparsest.from_samples(x, groups, draws=99, rng=0)


WITHOUT_DRAWS = {
    "z": (Y, {}),
    "t": (Y, {"df": 20}),
    "range": (3 * Y, {"sigma": (2.0, 3.3)}),
    "rounded": (Y.round(1), {}),
    "one-sided": (from_pvalues(ndtr(-Y), "one"), {}),
    "top hits": (Y[Y > 3], {"total_tests": 4000}),
    "missing and infinite": (np.r_[Y, np.nan, np.inf], {"nan_policy": "omit"}),
    "tiny alpha": (3 * Y, {"alpha": 1e-30}),
}
WITH_DRAWS = {
    "draws": (Y, {"null_draws": DRAWS}),
    "one place": (Y, {"null_draws": DRAWS[:19]}),
    "many places": (Y, {"null_draws": DRAWS, "alpha": 0.3}),
    "drawn p": (from_pvalues(2 * ndtr(-abs(Y))), {"null_draws": 2 * ndtr(-abs(DRAWS))}),
    "clipped draws": (Y, {"null_draws": DRAWS.clip(-2.9, 2.9)}),
    "drawn one-sided": (from_pvalues(ndtr(-Y), "one"), {"null_draws": ndtr(-DRAWS)}),
    "drawn and missing": (np.r_[Y[:-1], np.nan], {"null_draws": DRAWS, "nan_policy": "omit"}),
    "permutations": (samples(16), {}),
    "guarded rotations": (samples(6), {}),
}


def under(*dependences):
    return {
        f"{dependence} {name}": (y, options | {"dependence": dependence})
        for dependence in dependences
        for name, (y, options) in WITHOUT_DRAWS.items()
    }


CASES = under("any", "positive") | WITH_DRAWS
CASES |= {"misfit": (LIGHT, {}), "hole": (HOLED, {})}
SETS = under("any", "positive", "independent") | WITH_DRAWS


def filed(name):
    y, options = CASES[name]
    return json.loads(json.dumps(command.certificate_of(y, **options)))


@pytest.mark.parametrize("name", CASES)
def test_the_bound_is_certified_and_the_next_is_refused(name):
    y, options = CASES[name]
    found = json.loads(json.dumps(certify(y, **options)))
    assert found["lower_bound"] == sparsest.estimate_sparsity(y, **options).lower_bound > 0
    assert ("cap" in found) == (name in ("misfit", "hole"))
    assert bool(found.get("guard")) == (name == "guarded rotations")
    with pytest.raises(NotProvedError, match=f"k = {found['lower_bound']}"):
        found["lower_bound"] += 1
        check(found)
        if "cap" in found:
            recount(found, y)


@pytest.mark.parametrize("name", ["any z", "positive z"])
@pytest.mark.parametrize("change", [{"alpha": 0.02}, {"n": 900}, {"df": 20}, {"sigma": (1, 1.1)}])
def test_a_setting_that_the_evidence_does_not_cover_is_refused(name, change):
    with pytest.raises(NotProvedError):
        check(filed(name) | change)


@pytest.mark.parametrize("name", ["any z", "positive z"])
def test_the_counts_of_other_data_are_refused(name):
    with pytest.raises(NotProvedError, match="not true of the values"):
        recount(filed(name), 0.99 * Y)


def test_a_ladder_that_spends_more_than_alpha_is_refused():
    found = filed("any z")
    found["ladders"][0]["rungs"][-1][1] = 1.0
    found["ladders"][0]["rungs"][-1][0] = found["ladders"][0]["rungs"][-2][0]
    with pytest.raises(NotProvedError, match="do not rise"):
        check(found)
    found = filed("any z")
    for ladder in found["ladders"]:
        for rung in ladder["rungs"]:
            rung[1] *= 2
    with pytest.raises(NotProvedError, match="too weak"):
        check(found)


def test_tables_must_be_those_of_the_draws_and_places_within_alpha():
    found, given = filed("draws"), given_draws(DRAWS, sparsest.Scores(Y), 1.0)
    tables, edges = recounted(given, TAILS), given.edges(TAILS)
    for y, draws in ((1.01 * Y, DRAWS), (Y, np.vstack([DRAWS[:-1], Y])), (Y, DRAWS[1:])):
        with pytest.raises(NotProvedError):
            retabulate(tables, edges, y, draws)
    for change in ({"alpha": 0.049}, {"tables": found["tables"][1:]}):
        with pytest.raises(NotProvedError, match="places exceed alpha"):
            check(found | change)
    tie = [[i, i, count] for i, _, count in found["tables"][0]]
    with pytest.raises(NotProvedError, match="k = 0: every statistic"):
        check(found | {"tables": [tie, *found["tables"][1:]]})
    with pytest.raises(NotProvedError, match="disagree"):
        check(found | {"guard": [tie[1:]]})


@pytest.mark.parametrize("name", SETS)
def test_the_bounds_for_sets_are_certified(name):
    y, options = SETS[name]
    assert certify_discoveries(y, **options) == sparsest.discoveries(y, **options)


@pytest.mark.parametrize("name", ["any t", "positive z", "independent z", "guarded rotations"])
def test_a_bound_for_sets_raised_by_one_is_refused(name, monkeypatch):
    y, options = SETS[name]
    found = sparsest.discoveries(y, **options)
    lowered = np.where(found.allowances < found.n, found.allowances - 1, found.allowances).clip(0)
    for false in ({"allowances": lowered}, {"lower_bound": found.lower_bound + 1}):
        monkeypatch.setattr(command, "discoveries_of", lambda *_, f=false: replace(found, **f))
        with pytest.raises(NotProvedError):
            certify_discoveries(y, **options)


@pytest.mark.parametrize(
    ("flags", "setting"),
    [
        ("", "independence"),
        ("--dependence any", "any dependence"),
        ("--dependence positive", "positive dependence"),
        ("--null-draws draws.npy", "exchangeable with 59 draws"),
    ],
)
def test_the_command_proves_what_estimate_prints(flags, setting, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("z.csv", Y, header="z", comments="")
    np.save("draws.npy", DRAWS)
    printed = CliRunner().invoke(program, f"estimate z.csv --json {flags}").stdout
    written = CliRunner().invoke(command.main, f"z.csv --save filed.json {flags}").output
    assert f"at least {json.loads(printed)['lower_bound']} of 400" in written and setting in written
    assert CliRunner().invoke(checker_command.main, "filed.json").output == written


def test_an_option_that_the_package_lacks_is_not_ignored():
    with pytest.raises(TypeError, match="dependance"):
        certify(Y, dependance="any")
