"""Counts and abundances are recognised, and their bound survives depth and composition."""

import pickle

import anndata
import dask.array as da
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from sparsest import InputError, discoveries, estimate_sparsity, from_samples, sparsity_test
from sparsest.plots.shift_curves import shift_curve
from sparsest.samples import values
from sparsest.samples.prepare.depths import matched, size_factors
from sparsest.samples.prepare.kinds import kinds_of
from sparsest.samples.study import study_of

N, GROUP = 600, np.arange(16) % 2


def counts(seed=0, ratio=1.0, k=0, fold=4.0, side=GROUP):
    """The second group is `ratio` times as deep, and its first k genes are `fold` times as high."""
    rng = np.random.default_rng(seed)
    depths = ratio**side * rng.lognormal(0, 0.2, len(side))
    means = np.outer(depths, rng.lognormal(3, 1.5, N))
    means[:, :k] *= fold ** side[:, None]
    return rng.poisson(means * rng.gamma(20, 1 / 20, means.shape))


def scored(x, design=GROUP, **options):
    return from_samples(x, design, **{"draws": 99, "rng": 0, **options})


def codes(result):
    return {note.code: note for note in result.notes}


def tpm(x):
    rates = x / np.random.default_rng(1).lognormal(0, 0.7, x.shape[1])
    return 1e6 * rates / rates.sum(axis=1, keepdims=True)


RNG, C = np.random.default_rng(0), counts()
INTENSITIES = np.exp(RNG.normal(16, 2, N) + RNG.normal(0, 0.3, C.shape)) * (
    RNG.random(C.shape) > 0.1
)
KINDS = {
    "reads": (C, ["counts"]),
    "reads of a few cells": (RNG.poisson(C / 100), ["counts"]),
    "estimated reads": (C * RNG.uniform(0.8, 1.2, C.shape), ["counts"]),
    "TPM": (tpm(C), ["abundances"]),
    "FPKM": (C / RNG.lognormal(3, 0.7, N), ["abundances"]),
    "intensities": (INTENSITIES, ["abundances"]),
    "whole intensities": (INTENSITIES.round(), ["abundances"]),
    "log2": (np.log2(C + 1), ["measurements"]),
    "log1p of a few cells": (np.log1p(RNG.poisson(C / 100) * 1.7), ["measurements"]),
    "genotypes": (RNG.binomial(2, RNG.uniform(0, 0.5, N), C.shape), ["measurements"]),
    "0 or 1": (C > 20, ["measurements"]),
    "ratings": (RNG.integers(1, 8, C.shape), ["measurements"]),
    "methylation": (RNG.beta(RNG.uniform(0.3, 5, N), 2, C.shape), ["measurements"]),
    "heights": (RNG.normal(170, 8, C.shape), ["measurements"]),
    "whole numbers of one size": (RNG.poisson(40, C.shape), ["counts", "measurements"]),
}


@pytest.mark.parametrize("name", KINDS)
def test_the_kind_is_judged_by_the_values(name):
    x, expected = KINDS[name]
    assert list(kinds_of(study_of(x))) == expected


def vst(q, a=0.05, e=2.0):
    """The closed form for the dispersions a + e / mean."""
    return np.log2((1 + e + 2 * a * q + 2 * np.sqrt(a * q * (1 + e + a * q))) / (4 * a))


FORMS = {
    "counts": lambda x: x,
    "estimates": lambda x: x * np.random.default_rng(0).uniform(0.8, 1.2, x.shape),
    "CPM": lambda x: (1e6 * x / x.sum(axis=1, keepdims=True)).round(3),
    "normalised counts": lambda x: x / size_factors(x)[:, None],
    "TPM": tpm,
    "log-CPM of voom": lambda x: np.log2((x + 0.5) / x.sum(axis=1, keepdims=True) * 1e6).round(5),
    "logs of raw counts": lambda x: np.log2(x + 1),
    "logs of TPM": lambda x: np.log2(tpm(x) + 1),
    "log10 of TPM": lambda x: np.log10(tpm(x) + 1).round(3),
    "logs of TPM + 0.001": lambda x: np.log2(tpm(x) + 0.001).round(4),
    "log-CPM to two decimals": lambda x: FORMS["log-CPM of voom"](x).round(2),
    "vst of DESeq2": lambda x: vst(x / size_factors(x)[:, None]).round(5),
    "log1p of scanpy": lambda x: np.log1p(x / x.sum(axis=1, keepdims=True) * 1e4),
    "in doubt": lambda x: np.random.default_rng(x[0]).poisson(np.outer(3**GROUP, [50] * N)),
}


@pytest.mark.parametrize("form", FORMS)
def test_depth_is_no_difference(form):
    """False alarms: 1e-3 a case. Counts taken as they are give hundreds in every run."""
    runs = [FORMS[form](counts(seed, ratio=4)) for seed in range(4)]
    assert sum(estimate_sparsity(scored(x)).lower_bound > 0 for x in runs) <= 2
    assert max(estimate_sparsity(scored(x)).lower_bound for x in runs) < 20


def test_log_cpm_of_like_depths_stay_as_they_are():
    x = np.log2((C + 0.5) / C.sum(axis=1, keepdims=True) * 1e6)
    scores = scored(x)
    np.testing.assert_array_equal(scores.values, scored(x, kind="measurements").values)
    assert "counts_recovered" not in codes(scores) and estimate_sparsity(scores).exact


def test_log_cpm_allow_for_composition_at_equal_depths():
    x = counts(k=200)
    x = np.random.default_rng(0).binomial(x, x.sum(axis=1).min() / x.sum(axis=1, keepdims=True))
    x = np.log2((x + 0.5) / x.sum(axis=1, keepdims=True) * 1e6)
    assert estimate_sparsity(scored(x, kind="measurements")).lower_bound > 300
    assert 100 < estimate_sparsity(scored(x)).lower_bound <= 200


@pytest.mark.parametrize(
    "form",
    [form for form in FORMS if "of TPM" in form] + ["log-CPM to two decimals", "vst of DESeq2"],
)
def test_other_logs_allow_for_composition(form):
    x = FORMS[form](counts(k=250))
    assert estimate_sparsity(scored(x, kind="measurements")).lower_bound > 300
    assert 100 < estimate_sparsity(scored(x)).lower_bound <= 250


def test_rounded_logs_of_sparse_counts_allow_for_depth():
    rng = np.random.default_rng(0)
    x = rng.poisson(np.outer(4**GROUP, rng.lognormal(-3, 2, N)))
    x = FORMS["log-CPM to two decimals"](x)
    assert estimate_sparsity(scored(x, kind="measurements")).lower_bound > 100
    assert estimate_sparsity(scored(x)).lower_bound == 0


@pytest.mark.parametrize("spread", [0, 2])
def test_logs_that_sum_to_about_a_million_by_chance_stay_as_they_are(spread):
    rng = np.random.default_rng(0)
    x = rng.normal(size=C.shape) + rng.normal(0, spread, N) + np.outer(GROUP, np.arange(N) < 200)
    x += np.log2(1e6 / np.median(np.exp2(x).sum(axis=1)))
    assert scored(x, equal_var=True).draws.exact


@pytest.mark.parametrize("step", [1, 0.01])
def test_a_score_that_stops_at_zero_is_no_logarithm(step):
    x = np.random.default_rng(0).normal(3 + 2 * GROUP[:, None], 2, C.shape).clip(0, 10)
    assert estimate_sparsity(scored((x / step).round() * step)).lower_bound > N / 4


@pytest.mark.parametrize("form", ["CPM", "normalised counts"])
def test_counts_are_recovered_from_their_multiples(form):
    np.testing.assert_allclose(scored(FORMS[form](C)).values, scored(C).values, atol=1e-9)


def test_the_logs_of_single_cells_allow_for_their_depth():
    rng, donors = np.random.default_rng(0), np.repeat(np.arange(12), 60)
    shares = rng.lognormal(-1.5, 1.5, N) * rng.lognormal(0, 0.2, (12, N))
    x = rng.poisson(shares[donors] * 2.0 ** (donors[:, None] % 2))
    x = np.log1p(x / x.sum(axis=1, keepdims=True) * 1e4)
    options = {"subject": donors, "draws": 99, "rng": 0}
    plain = from_samples(x, donors % 2, kind="measurements", **options)
    assert estimate_sparsity(plain).lower_bound > 100
    dense, stored = (from_samples(each, donors % 2, **options) for each in (x, sparse.csr_array(x)))
    np.testing.assert_allclose(dense.values, stored.values)
    assert estimate_sparsity(dense).lower_bound == 0


RARE = np.random.default_rng(0).poisson(0.2 * 3 ** GROUP[:, None], C.shape)


@pytest.mark.parametrize(
    ("x", "kind"), [(RARE, "counts"), (RARE, "abundances"), (np.eye(16), "counts")]
)
def test_features_that_are_all_too_rare_prove_nothing(x, kind):
    scores = scored(x, kind=kind)
    result = estimate_sparsity(scores)
    assert (result.lower_bound, result.n, discoveries(scores).lower_bound) == (0, 1, 0)
    assert "all_rare" in codes(scores)


def test_a_third_of_the_genes_may_move_one_way():
    scores = scored(counts(k=200, ratio=2))
    found, result = discoveries(scores), estimate_sparsity(scores)
    assert 160 < result.lower_bound <= 200 < result.trusted
    assert 160 < found.among(range(200)) <= found.lower_bound <= 200
    assert found.among(range(200, N)) == 0
    assert found.curve[149] == found.among(found.ranking[:150])
    assert abs(np.nanmedian(scores.effects[:200]) - 2) < 0.25
    assert not result.exact and "beyond any factor common to all" in result.guarantee
    curve = shift_curve(scores)
    assert min(curve.lower_bounds) == curve.lower_bound == result.lower_bound


@pytest.mark.parametrize("alpha", [0.01, 0.02, 0.1])
def test_the_test_rejects_exactly_below_the_bound(alpha):
    scores = scored(counts(k=150, fold=2))
    bound = estimate_sparsity(scores, alpha=alpha).lower_bound
    below, at = (sparsity_test(scores, k0, alpha=alpha).pvalue for k0 in (bound - 1, bound))
    assert below <= alpha < at


def test_trusting_the_normalisation_gives_the_figure_beside_the_bound():
    x = counts(k=200)
    assert estimate_sparsity(scored(x, shift=0)).lower_bound == estimate_sparsity(scored(x)).trusted


def test_size_factors_are_used_and_cannot_raise_the_bound_much():
    x, wrong = counts(ratio=3), np.ones(16)
    assert estimate_sparsity(scored(x, size_factors=wrong, shift=0)).lower_bound > 300
    assert estimate_sparsity(scored(x, size_factors=wrong)).lower_bound == 0
    names = [f"s{at}" for at in range(16)]
    sizes = pd.Series(size_factors(x), names)
    by_name = scored(pd.DataFrame(x, names), size_factors=sizes[::-1])
    np.testing.assert_array_equal(by_name.values, scored(x, size_factors=sizes.to_numpy()).values)


def test_logged_values_may_have_an_unknown_shift():
    x = np.random.default_rng(0).normal(size=(16, N)) + 2 * GROUP[:, None]
    x[:, :100] += 5 * GROUP[:, None]
    assert estimate_sparsity(scored(x)).lower_bound > 400
    assert 80 < estimate_sparsity(scored(x, shift="unknown")).lower_bound <= 100


@pytest.mark.parametrize("design", ["three groups", "dose", "pairs"])
def test_other_designs(design):
    side = np.linspace(0, 1, 18) if design == "dose" else np.arange(18) % 3 / 2
    side = np.arange(18) % 2 if design == "pairs" else side
    stated = side.astype(str) if design == "three groups" else side
    strata = np.arange(18) // 2 if design == "pairs" else None
    scores = scored(counts(ratio=3, k=150, fold=8, side=side), stated, strata=strata)
    assert 100 < estimate_sparsity(scores).lower_bound <= 150
    assert discoveries(scores).among(range(150, N)) == 0


def test_summary_rows_are_neither_features_nor_reads():
    labels = [f"g{at}" for at in range(N)]
    extra = np.outer(1 + 9 * GROUP, [10**6, 10**5])
    plain = scored(C, labels=labels)
    scores = scored(np.c_[C, extra], labels=[*labels, "__no_feature", "N_multimapping"])
    assert np.isnan(scores.values[N:]).all()
    assert "N_multimapping" in codes(scores)["left_out_summaries"]
    assert codes(scores)["depths"].facts[:4] == codes(plain)["depths"].facts[:4]


def test_rare_features_are_left_out_and_counted():
    x = C + 5
    x[:, :7] = 0
    x[3, :2] = 500
    scores = scored(x)
    assert np.flatnonzero(np.isnan(scores.values)).tolist() == list(range(7))
    assert codes(scores)["left_out_rare"].facts[-1] == "7 features"
    assert "left_out_constant" not in codes(scores)


def test_one_shallow_sample_does_not_ruin_the_result():
    x = counts(k=100)
    whole = estimate_sparsity(scored(x)).lower_bound
    x[5] = np.random.default_rng(0).binomial(x[5], 0.01)
    result = estimate_sparsity(scored(x))
    assert result.lower_bound > 0.85 * whole > 60
    assert "number 6" in codes(result)["shallow_samples"]


def test_matched_depths_are_alike_and_never_raised():
    rng = np.random.default_rng(0)
    depths, batches = rng.lognormal(size=16), np.arange(16) // 8
    targets = matched(depths, batches, GROUP)
    assert (targets <= depths).all()
    for batch in (0, 1):
        one, other = (np.sort(targets[(batches == batch) & (side == GROUP)]) for side in (0, 1))
        np.testing.assert_allclose(one, other)
    np.testing.assert_allclose(matched(depths, 0 * GROUP, np.arange(16)), depths.min())


def test_containers_give_one_result_by_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(values, "_MOST_IN_BLOCK", 128)
    x = counts(k=60)
    expected = scored(x, draws=39)
    bound = estimate_sparsity(expected).lower_bound
    assert estimate_sparsity(pickle.loads(pickle.dumps(expected))).lower_bound == bound > 30
    np.save(tmp_path / "x.npy", x)
    monkeypatch.setattr(values, "_MOST_BYTES_HELD", 0)
    mapped = np.load(tmp_path / "x.npy", mmap_mode="r")
    for each in (sparse.csr_array(x), mapped, da.from_array(x, chunks=(5, 70))):
        scores = scored(each, draws=39)
        np.testing.assert_array_equal(scores.values, expected.values)
        assert estimate_sparsity(scores).lower_bound == bound


def test_layers_and_raw_of_an_anndata():
    cells = anndata.AnnData(sparse.csr_matrix(C.astype(float)))
    cells.raw = cells.copy()
    cells.layers["counts"] = cells.X.copy()
    cells.X = np.log1p(C)
    for layer in ("counts", "raw"):
        np.testing.assert_array_equal(scored(cells, layer=layer).values, scored(C).values)
    assert codes(scored(cells))["unused_in_object"].is_doubt
    with pytest.raises(InputError, match='"counts", "raw"'):
        scored(cells, layer="count")


def changed(row, column, value):
    x = C.copy()
    x[row, column] = value
    return x


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"x": changed(2, 7, -3)}, "-3 for feature number 8 in sample number 3"),
        ({"x": changed(4, slice(None), 0)}, "gaps in sample number 5"),
        ({"x": C * 1e30, "kind": "counts"}, "too large"),
        ({"x": np.log(C + 0.5), "kind": "abundances"}, "cannot be negative"),
        ({"kind": "reads"}, "kind is"),
        ({"shift": 1}, "shift is"),
        ({"size_factors": [1, 2]}, "16 finite numbers"),
        ({"size_factors": np.zeros(16)}, "above 0"),
        ({"size_factors": np.ones(16), "kind": "measurements"}, "not logged"),
        ({"layer": "counts"}, "for an AnnData"),
        ({"design": None, "kind": "counts"}, "compares samples"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(InputError, match=words):
        scored(**{"x": C, **arguments})
