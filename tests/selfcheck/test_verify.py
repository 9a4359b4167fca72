import dataclasses
import json
import math
import pickle
import subprocess
import sys

import pytest

import sparsest
from sparsest import theory
from sparsest.selfcheck import compare
from sparsest.selfcheck.compare import measure
from sparsest.selfcheck.table import Reference, ReferenceCase, shipped_table


@pytest.fixture(scope="module")
def report():
    return sparsest.verify()


def measured(monkeypatch, computed, expected, floor=0.0):
    monkeypatch.setattr(theory, "a_m", lambda: computed)
    return measure(Reference("theory.a_m", 1e-13, [ReferenceCase({}, expected, floor)]))


def test_this_installation_passes(report):
    assert report.passed, report
    assert len(report.routines) == len(json.loads(shipped_table()))


def test_the_report_can_be_filed(report):
    filed = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert filed == report.to_dict()
    assert filed["passed"] is True
    assert filed["versions"]["sparsest"] == sparsest.__version__
    assert pickle.loads(pickle.dumps(report)) == report
    for expected in (*report.versions.values(), report.platform, "theory.a_m", "PASSED"):
        assert expected in str(report)


def test_nothing_checked_is_not_a_pass(report):
    assert not dataclasses.replace(report, routines=()).passed
    assert measure(Reference("theory.a_m", 1e-13, [])).failure


def test_peak_and_rms_errors(monkeypatch):
    row = measured(monkeypatch, [1.03, -2.08, 0.0, math.inf], [1.0, -2.0, 0.0, math.inf])
    assert (row.n_values, row.peak_error, row.rms_error) == pytest.approx((4, 0.04, 0.025))
    assert "-2.08 instead of -2.0" in row.failure


def test_the_floor_applies_only_below_it(monkeypatch):
    assert measured(monkeypatch, [1e-15], [0.0], floor=1.0).failure is None
    assert measured(monkeypatch, [1e-15], [0.0]).failure
    assert measured(monkeypatch, [101.0], [100.0], floor=1.0).peak_error == 0.01


@pytest.mark.parametrize(
    ("computed", "expected"),
    [
        ([math.nan], [1.0]),
        ([1.0], [math.nan]),
        ([math.nan], [math.nan]),
        ([1.0, math.nan], [1.0, 1.0]),
        ([math.inf], [1.0]),
        ([1e308], [math.inf]),
        ([-math.inf], [math.inf]),
        ([1.0, 1.0], [1.0]),
        ([], [1.0]),
        (None, [1.0]),
        ("text", [1.0]),
    ],
)
def test_a_nan_a_wrong_infinity_or_a_wrong_shape_fails(monkeypatch, computed, expected):
    row = measured(monkeypatch, computed, expected)
    assert row.failure
    assert row.peak_error is None


def test_a_missing_routine_is_reported_not_raised():
    assert (
        "AttributeError"
        in measure(Reference("theory.gone", 1.0, [ReferenceCase({}, [1.0])])).failure
    )


@pytest.mark.parametrize("factor", [1 + 1e-12, math.nan])
def test_a_slightly_wrong_routine_fails_the_whole_check(monkeypatch, factor):
    small = [entry for entry in json.loads(shipped_table()) if "theory.psi" in entry["routine"]]
    monkeypatch.setattr(compare, "shipped_table", lambda: json.dumps(small).encode())
    monkeypatch.setattr(theory, "psi", lambda right=theory.psi, **given: right(**given) * factor)
    report = sparsest.verify()
    assert not report.passed
    assert [row.routine for row in report.routines if row.failure] == ["theory.psi"]
    assert "Mismatch in theory.psi" in str(report)
    assert str(report).splitlines()[-1].startswith("FAILED")
    assert json.loads(json.dumps(report.to_dict(), allow_nan=False))["passed"] is False


def test_it_needs_only_what_the_package_depends_on(tmp_path):
    absent = ["mpmath", "flint", "verification", "pandas", "pyarrow", "dask", "matplotlib"]
    script = f"import sys; sys.modules.update(dict.fromkeys({absent})); import sparsest; "
    script += "report = sparsest.verify(); assert report.passed, report"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


@pytest.mark.parametrize(("computed", "passes"), [(1 + 1e-15, True), (1 - 1e-15, False)])
def test_an_upper_bound_may_err_only_upwards(monkeypatch, computed, passes):
    monkeypatch.setattr(theory, "a_m", lambda: computed)
    row = measure(Reference("theory.a_m", 1e-13, [ReferenceCase({}, [1.0])], is_upper_bound=True))
    assert (row.failure is None) == passes
