"""The commands give the Python API's answers, and one line for each kind of bad input."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ndtr

from sparsest import Sketch, estimate_sparsity, r, selfcheck, sparsity_test, zscores
from sparsest.cli.flags import in_flags
from sparsest.errors import say


def numbers(record):
    """Return the fields of a result that the command line must not reword."""
    worded = ("notes", "guarantee", "inputs", "unknown_sigma")
    return {name: value for name, value in record.items() if name not in worded}


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--sigma 1.1 --alpha 0.01", {"sigma": 1.1, "alpha": 0.01}),
        ("--sigma 0.9:1.2", {"sigma": (0.9, 1.2)}),
        ("--sigma unknown --method counts", {"sigma": "unknown", "method": "counts"}),
        ("--sigma 1 --method minimax", {"method": "minimax"}),
        (
            "--sigma 1:2 --method minimax --seed 5",
            {"method": "minimax", "sigma": (1, 2), "rng": 5},
        ),
        ("--sigma 1 --df 30 --block-size 3", {"df": 30, "block_size": 3}),
        ("--sigma 1 --total-tests 1e4", {"total_tests": 10_000}),
        ("--sigma 1 --resolution 0.1", {"resolution": 0.1}),
    ],
)
def test_flags_reach_the_api(sparsest, z, flags, options):
    found = sparsest(f"estimate z.csv --json {flags}").json
    expected = estimate_sparsity(z, **options).to_dict()
    assert numbers(found) == numbers(expected)
    assert found.keys() == {*expected, "inputs", "unknown_sigma"}
    assert found["unknown_sigma"] is None


def test_without_sigma_both_readings_are_given(sparsest, z):
    known, unknown = estimate_sparsity(z), estimate_sparsity(z, sigma="unknown")
    found = sparsest("estimate z.csv --json").json
    assert numbers(found) == numbers(known.to_dict())
    assert numbers(found["unknown_sigma"]) == numbers(unknown.to_dict())
    report = sparsest("estimate z.csv").text
    assert report.startswith(f"At least {known.lower_bound} of")
    assert f"independence and sigma unknown {unknown.lower_bound} " in report
    assert "independent" in report
    assert '2,000 z-scores from column "z" of z.csv' in report


@pytest.mark.parametrize(("k0", "verdict"), [(0, "Rejected"), (2000, "Not rejected")])
def test_the_test_succeeds_whatever_its_verdict(sparsest, z, k0, verdict):
    found = sparsest(f"test z.csv --k0 {k0} --json").json
    assert numbers(found) == numbers(sparsity_test(z, k0).to_dict())
    assert verdict in sparsest(f"test z.csv --k0 {k0}").text


def test_a_bound_that_rests_on_sigma_gets_a_note(sparsest, write, z):
    write("wide.csv", z=1.3 * z[200:])
    assert "rests_on_sigma" in sparsest("estimate wide.csv --json").json["note_codes"]
    write("narrow.csv", z=0.5 * z)
    assert "The bound rises" in sparsest("estimate narrow.csv").text
    assert "on most data" in sparsest("estimate z.csv --method minimax").text
    assert "when sigma is unknown" not in sparsest("demo").text


def test_a_refused_second_reading_is_explained(sparsest, write, z):
    write("masked.csv", z=np.append(z, np.zeros(3000)))
    found = sparsest("estimate masked.csv --json").json
    assert found["unknown_sigma"] is None
    assert found["note_codes"][-1] == "no_unknown_sigma"
    assert "no bound for unknown sigma" in sparsest("estimate masked.csv").text
    assert "--sigma" in sparsest("estimate masked.csv --sigma unknown").error


def test_pvalues_default_to_counts(sparsest, write, z):
    p = 2 * ndtr(-abs(z))
    write("p.csv", p=p)
    found = sparsest("estimate p.csv --sigma 1 --json").json
    assert found["method"] == "counts"
    assert numbers(found) == numbers(estimate_sparsity(zscores.from_pvalues(p)).to_dict())
    assert sparsest("estimate p.csv --sigma 1 --json --method sharp").json["method"] == "sharp"
    write("top.csv", p=p[p < 0.01])
    assert "--total-tests" in sparsest("estimate top.csv").text


def test_resolution_is_a_step_of_the_column_itself(sparsest, write, z):
    chisq = np.round(z**2 * 2) / 2
    write("chisq.csv", chisq=chisq)
    found = sparsest("estimate chisq.csv --sigma 1 --resolution 0.5 --json").json
    expected = estimate_sparsity(zscores.from_chisq(chisq, resolution=0.5))
    assert (found["components"], found["resolution"]) == (expected.components, 0.5)
    assert "different kinds" in sparsest("estimate chisq.csv z.csv --resolution 0.5").error


@pytest.mark.parametrize("method", ["sharp", "minimax"])
def test_files_and_standard_input_form_one_sample(sparsest, write, z, method):
    write("a.csv", z=np.append(z[:700], np.nan))
    rest = write("b.csv", z=z[700:]).read_bytes()
    found = sparsest(f"estimate a.csv - --sigma 1 --json --method {method}", stdin=rest).json
    assert found["lower_bound"] == estimate_sparsity(z, method=method).lower_bound > 0
    assert (found["n"], found["n_missing"]) == (2000, 1)
    assert [file["file"] for file in found["inputs"]] == ["a.csv", "standard input"]


def test_sketches_remember_what_the_report_needs(sparsest, write, z):
    t = np.append(z, np.nan)
    write("a.csv", SNP=np.arange(900), t=t[:900])
    write("b.csv", SNP=np.arange(1101), t=t[900:])
    assert "sketch of 900 values" in sparsest("sketch a.csv --df 25 -o a.sketch").text
    assert sparsest("sketch a.sketch b.csv --df 25 -o all.sketch --json").json["n"] == 2000
    direct = sparsest("estimate a.csv b.csv --df 25 --sigma 1 --json").json
    piped = sparsest("estimate - --sigma 1 --json", stdin=Path("all.sketch").read_bytes()).json
    assert {**piped, "inputs": None} == {**direct, "inputs": None}
    assert (piped["df"], piped["n_missing"]) == (25, 1)
    assert "--block-size" in " ".join(piped["notes"])
    assert "cannot be merged" in sparsest("estimate a.sketch z.csv").error


def test_plot(sparsest, z):
    assert "At least" in sparsest("estimate z.csv --sigma 1 --plot out.svg").text
    assert "z.csv" in Path("out.svg").read_text(encoding="utf-8")
    assert sorted(path.name for path in Path().iterdir()) == ["out.svg", "z.csv"]


def test_an_input_is_never_overwritten(sparsest, z):
    before = Path("z.csv").read_bytes()
    Path("link.png").symlink_to("z.csv")
    Path("other.csv").write_bytes(before)
    assert "overwrite an input" in sparsest("sketch z.csv -o ./z.csv").error
    assert "overwrite an input" in sparsest("estimate z.csv --plot link.png").error
    assert "is no sketch" in sparsest("sketch -o other.csv z.csv").error
    assert Path("z.csv").read_bytes() == Path("other.csv").read_bytes() == before


def test_an_interrupted_write_leaves_the_old_file_alone(sparsest, z, monkeypatch):
    sparsest("sketch z.csv -o z.sketch")
    before = Path("z.sketch").read_bytes()

    def interrupted(draft, _):
        draft.write_text("half")
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "write_bytes", interrupted)
    assert sparsest("sketch z.csv -o z.sketch").status == 130
    assert Path("z.sketch").read_bytes() == before
    assert sorted(path.name for path in Path().iterdir()) == ["z.csv", "z.sketch"]


def test_control_characters_never_reach_the_terminal(sparsest):
    Path("a\x1b[1m.csv").write_text("na\x1b[2Jme\x9b\n-1.5\n2.5\n", encoding="utf-8")
    Sketch.from_values([1.5], remarks=["\x1b]0;title\x07"]).save("a.sketch")
    endings = [
        sparsest("estimate --sigma 1 a.sketch", "a\x1b[1m.csv"),
        sparsest("estimate --sigma 1 --json", "a\x1b[1m.csv"),
        sparsest("estimate --column other", "a\x1b[1m.csv"),
        sparsest("sketch -o b.sketch", "a\x1b[1m.csv"),
    ]
    for ending in endings:
        assert "[2Jme" in ending.out + ending.err
        assert (ending.out + ending.err).replace("\n", "").isprintable()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("estimate", "FILE"),
        ("estimat z.csv", "No such command"),
        ("estimate z.csv --sigmaa 1", "--sigma"),
        ("estimate absent.csv", "absent.csv: there is no such file"),
        ("estimate .", "is a folder"),
        ("estimate -", "standard input: the file is empty"),
        ("estimate z.csv ./z.csv", "given twice"),
        *[(f"estimate z.csv --sigma {bad}", "--sigma") for bad in ("0", "nan", "2:1", "1:", "x")],
        *[(f"estimate z.csv --alpha {bad}", "--alpha") for bad in ("0", "1", "nan", "5%")],
        ("estimate z.csv --block-size 1.5", "--block-size"),
        ("estimate z.csv --df 0.5", "--df"),
        ("estimate z.csv --method best", "--method"),
        ("estimate z.csv --total-tests 5", "--total-tests is 5"),
        ("estimate z.csv --method minimax --block-size 2", "use --method sharp"),
        ("estimate z.csv --method minimax --df 9", "use --method sharp"),
        ("estimate z.sketch --method minimax", "sketch does not keep"),
        ("estimate z.sketch --kind p", "--kind cannot change a sketch"),
        ("estimate cut.sketch", "cut.sketch"),
        ("estimate z.csv --plot out.txt", ".png"),
        ("estimate z.csv --plot nowhere/out.png", "folder"),
        ("test z.csv", "--k0"),
        ("test z.csv --k0 -1", "--k0"),
        ("test z.csv --k0 2001", "--k0 is 2001"),
        ("sketch z.csv", "--output"),
        ("sketch z.csv -o .", "not a file"),
        ("sketch z.csv -o new.sketch --resolution 0.1", "pass --resolution to"),
    ],
)
def test_bad_input_gets_one_line(sparsest, z, words, message):
    Sketch.from_values(z).save("z.sketch")
    Path("cut.sketch").write_bytes(Path("z.sketch").read_bytes()[:-9])
    error = sparsest(words).error
    assert message in error
    assert not re.search(r'\w="|block_size|total_tests|nan_policy|\by\b', error)


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (say("use {method=sharp} or {pair}."), "use --method sharp or LOW:HIGH."),
        (say("give {total_tests} or {rng}."), "give --total-tests or --seed."),
        (say("{y} is empty: pass {sigma}."), "the input is empty: pass --sigma."),
        (say("column {} is empty.", "{df} or total_tests"), "column {df} or total_tests is empty."),
        ("The spread of |y| exceeds sigma = 1.", "The spread of |y| exceeds sigma = 1."),
    ],
)
def test_arguments_become_flags(message, expected):
    assert in_flags([message]) == (expected,)


def test_demo_shows_the_truth_beside_the_bound(sparsest):
    found = sparsest("demo --json").json
    assert 0 < found["lower_bound"] <= found["simulated"]["non_zero"] == 1000
    report = sparsest("demo").text
    assert report.startswith("Simulated")
    assert f"means: 1,000 lower bound from sparsest: {found['lower_bound']} " in report


@pytest.mark.parametrize("passed", [True, False])
def test_verify_passes_its_verdict_on(sparsest, monkeypatch, passed):
    @dataclass
    class Outcome:
        passed: bool

        def to_dict(self):
            return vars(self)

    monkeypatch.setattr(selfcheck, "verify", lambda: Outcome(passed))
    assert sparsest("verify").status == (0 if passed else 1)
    assert json.loads(sparsest("verify --json").out) == {"passed": passed}


def test_r_passes_arguments_and_status_through(sparsest, monkeypatch):
    calls = []
    monkeypatch.setattr(r, "run", lambda script, words: calls.append((script, list(words))) or 7)
    assert sparsest("r job.R --help -- -x --json").status == 7
    sparsest("r")
    assert calls == [("job.R", ["--help", "--", "-x", "--json"]), (None, [])]
