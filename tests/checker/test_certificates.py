"""The checker accepts the package's bounds, and refuses their false neighbours."""

import copy
import json
import math
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import special

import sparsest
from sparsest import zscores
from sparsest.methods.sharp import kernels, sweep
from verification import certify as command
from verification.certify import certificate_of, certify
from verification.checker import __main__ as checker_command
from verification.checker import check, recount
from verification.proofs.balls import NotProvedError


def sample(signals, size, df=None, seed=0, n=1000):
    rng = np.random.default_rng(seed)
    y = rng.normal(size=n) + size * (np.arange(n) < signals)
    return y if df is None else y / np.sqrt(rng.chisquare(df, n) / df)


DENSE, STRONG = sample(300, 2.0), sample(100, 5.0)
# The data, the options, and a kind of witness that the certificate must use.
CASES = {
    "dense": (DENSE, {}, "kernel"),
    "sparse": (sample(5, 6.0), {}, "largest_values"),
    "one value": (np.array([7.1]), {}, "largest_values"),
    "other units": (DENSE * 1.3e50, {"sigma": 1.3e50}, "kernel"),
    "tiny alpha": (STRONG, {"alpha": 1e-40}, "kernel"),
    "counts": (DENSE, {"method": "counts"}, "large_count"),
    "t": (sample(300, 2.5, df=12), {"df": 12}, "kernel"),
    "blocks": (DENSE, {"block_size": 3}, "kernel"),
    "counts in blocks": (DENSE, {"method": "counts", "block_size": 3}, "large_count"),
    "rounded": (DENSE.round(1), {}, "kernel"),
    "one-sided": (zscores.from_pvalues(special.ndtr(-DENSE), sided="one"), {}, "large_count"),
    "top hits": (DENSE[np.abs(DENSE) > 2], {"total_tests": 1000}, "large_count"),
    "range": (STRONG, {"sigma": (0.9, 1.3)}, "kernel"),
    "unknown": (STRONG, {"sigma": "unknown"}, "kernel"),
    "unknown by counts": (STRONG, {"sigma": "unknown", "method": "counts"}, "small_count"),
    "unknown and infinite": (np.r_[STRONG[2:], np.inf, -np.inf], {"sigma": "unknown"}, "kernel"),
    "unknown and rounded": (STRONG.round(1), {"sigma": "unknown"}, "kernel"),
}


@cache
def _certificate(name):
    y, options, _ = CASES[name]
    return certificate_of(y, **options)


def certificate(name):
    return copy.deepcopy(_certificate(name))


def witnesses(found, kind):
    return [w for band in found["blocks"] for w in band["witnesses"] if w["kind"] == kind]


@pytest.mark.parametrize("name", CASES)
def test_the_packages_bound_is_certified(name):
    y, options, kind = CASES[name]
    found = json.loads(json.dumps(certificate(name)))
    assert found["lower_bound"] == sparsest.estimate_sparsity(y, **options).lower_bound > 0
    assert witnesses(found, kind)
    recount(found, y)
    check(found)


@pytest.mark.parametrize("name", CASES)
def test_a_bound_raised_by_one_is_refused(name):
    found = certificate(name)
    found["lower_bound"] += 1
    with pytest.raises(NotProvedError):
        recount(found, CASES[name][0])
        check(found)


@pytest.mark.parametrize("name", ["dense", "t", "unknown"])
@pytest.mark.parametrize(
    ("field", "less", "symbol"),
    [("log_null", 1e-4, "M0"), ("log_sup", 1e-4, r"M\*"), ("log_smoothing", 0.05, "C")],
)
def test_a_lowered_moment_is_refused(name, field, less, symbol):
    found = certificate(name)
    kernel = witnesses(found, "kernel")[-1]
    kernel[field] -= less
    with pytest.raises(NotProvedError, match=f"the bound on {symbol} is false"):
        check(found)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("dense", {"alpha": 0.01}),
        ("dense", {"block_size": 2}),
        ("dense", {"df": 30.0}),
        ("dense", {"sigma": (1.0, 1.001)}),
        ("counts", {"n": 1100}),
        ("counts", {"block_size": 2}),
        ("counts in blocks", {"block_size": 4}),
        ("one-sided", {"one_sided": False}),
        ("sparse", {"alpha": 1e-9}),
        ("range", {"sigma": (0.9, 1.4)}),
        ("t", {"df": None}),
    ],
)
def test_a_setting_that_the_evidence_does_not_cover_is_refused(name, change):
    with pytest.raises(NotProvedError):
        check(certificate(name) | change)


def test_a_missing_band_is_refused():
    found = certificate("counts")
    del found["blocks"][2]
    with pytest.raises(NotProvedError, match="gap"):
        check(found)


def test_one_missing_stretch_of_sigma_is_refused():
    found = certificate("unknown")
    stretches = witnesses(found, "kernel")[-1]["stretches"]
    del stretches[len(stretches) // 2]
    with pytest.raises(NotProvedError, match="some sigma"):
        check(found)


def sharing(found):
    return [kernel for kernel in witnesses(found, "kernel") if "rivals" in kernel]


@pytest.mark.parametrize("name", ["dense", "blocks", "unknown"])
def test_shares_that_overlap_by_too_much_are_refused(name):
    found = certificate(name)
    for rival in sharing(found)[-1]["rivals"]:
        for row in rival["multiples"]:
            row[2] *= 1.15
    with pytest.raises(NotProvedError, match="overlap"):
        check(found)


def test_a_kernel_cannot_take_the_share_of_another():
    found = certificate("dense")
    kernel = sharing(found)[-1]
    kernel["rivals"] = [rival for rival in kernel["rivals"] if rival["values"] != kernel["values"]]
    with pytest.raises(NotProvedError, match="among its rivals"):
        check(found)


def test_weights_beyond_one_buy_nothing():
    found = certificate("counts")
    found["alpha"] /= 10
    for band in found["blocks"]:
        band["weights"] = [10 * weight for weight in band["weights"]]
    with pytest.raises(NotProvedError, match="not rare"):
        check(found)


@pytest.mark.parametrize("field", ["log_null", "log_sup", "log_smoothing", "multiple"])
def test_a_nan_is_refused(field):
    found = certificate("dense")
    witnesses(found, "kernel")[0][field] = math.nan
    with pytest.raises(NotProvedError):
        check(found)


@pytest.mark.parametrize("name", ["dense", "sparse", "counts", "unknown by counts"])
def test_the_certificate_of_other_data_is_refused(name):
    with pytest.raises(NotProvedError, match="not true of the values"):
        recount(certificate(name), sample(0, 0.0))


def test_too_few_small_values_are_noticed():
    with pytest.raises(NotProvedError, match="small_count"):
        recount(certificate("unknown by counts"), 3 * STRONG)


def test_the_tests_do_not_depend_on_the_data():
    """The one premise that a certificate cannot show about itself."""

    def design(found):
        return {
            (band["first"], kernel["test"]): (band["weights"], kernel["edges"], kernel["values"])
            for band in found["blocks"]
            for kernel in band["witnesses"]
            if kernel["kind"] == "kernel" and "rivals" not in kernel
        }

    first = design(certificate("dense"))
    kernels._certified.cache_clear()
    kernels._designed.cache_clear()
    second = design(certificate_of(sample(330, 1.9, seed=1), alpha=0.01))
    assert len(shared := first.keys() & second.keys()) >= 3
    assert all(first[key] == second[key] for key in shared)


@pytest.mark.parametrize("name", ["unknown", "unknown and rounded"])
def test_the_certified_kernels_are_those_that_the_package_used(name, monkeypatch):
    used, bound_moments = set(), sweep.certified_kernels

    def recording(*arguments):
        found = bound_moments(*arguments)
        used.update((*found.edges, *values) for values in found.values)
        return found

    monkeypatch.setattr(sweep, "certified_kernels", recording)
    sparsest.estimate_sparsity(CASES[name][0], **CASES[name][1])
    certified = {(*w["edges"], *w["values"]) for w in witnesses(certificate(name), "kernel")}
    assert certified <= used


def test_a_bound_of_zero_needs_no_witness_and_minimax_has_none():
    assert certify([0.3, -0.4])["blocks"] == []
    with pytest.raises(sparsest.InputError, match="minimax"):
        certify(DENSE, method="minimax")


def test_a_file_is_certified_then_checked_without_the_package(tmp_path):
    data, saved = tmp_path / "z.csv", tmp_path / "certificate.json"
    np.savetxt(data, DENSE, header="z", comments="")
    arguments = [str(data), "--save", str(saved)]
    written = CliRunner().invoke(command.main, arguments)
    assert f"at least {sparsest.estimate_sparsity(DENSE).lower_bound} of 1,000" in written.output
    assert CliRunner().invoke(command.main, arguments).exit_code == 2

    script = "import sys; sys.modules['sparsest'] = None; "
    script += "from verification.checker.__main__ import main; main()"
    root = Path(__file__).resolve().parents[2]
    again = subprocess.check_output([sys.executable, "-c", script, saved], cwd=root, text=True)
    assert again == written.output


@pytest.mark.parametrize(
    ("change", "status"), [({"lower_bound": 999}, 1), ({"blocks": [{}]}, 2), ({"n": "many"}, 2)]
)
def test_the_exit_status_of_a_bad_certificate(change, status):
    text = json.dumps(certificate("counts") | change)
    result = CliRunner().invoke(checker_command.main, ["-"], input=text)
    assert result.exit_code == status
    assert "Certified" not in result.output
