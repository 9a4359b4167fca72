"""From a sample matrix to its bound, against the bare matrix product and two other packages."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

import sparsest
from sparsest._lib.arrays import Floats, Ints
from sparsest.samples import from_samples
from verification.studies.benchmark.measuring import (
    Row,
    Setting,
    UnavailableError,
    best_of,
    duration,
    seconds_of,
    within_memory,
    within_ratio,
)

_DRAWS = 999
# Features, samples, the most times the product, and the draws that sanssouci is timed on: it
# holds them all in memory, several times over, and its time is in proportion to their number.
_SIZES = ((12_625, 79, 6, _DRAWS), (200_000, 100, 4, 50))


def whole_call(x: Any, labels: Ints, draws: int = _DRAWS, **options: Any) -> None:
    sparsest.estimate_sparsity(
        from_samples(x, labels, draws=draws, rng=0, progress=False, **options)
    )


def _sanssouci(x: Floats, labels: Ints, draws: int) -> None:
    peer = import_module("sanssouci")
    null = peer.get_permuted_p_values(x, labels, B=draws, row_test_fun=peer.row_welch_tests)
    level = np.quantile(peer.get_pivotal_stats(null), 0.05)
    p = peer.row_welch_tests(x, labels)["p_value"].ravel()
    peer.min_tp(p, peer.linear_template(level, len(p), len(p)))


def _nilearn(x: Floats, labels: Ints) -> None:
    permuted_ols = import_module("nilearn.mass_univariate").permuted_ols
    permuted_ols(labels[:, None].astype(float), x, n_perm=_DRAWS, random_state=0)


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def from_sample_matrices(setting: Setting) -> Iterator[Row]:
    absent = [peer for peer in ("sanssouci", "nilearn") if find_spec(peer) is None]
    for features, count, limit, peer_draws in _SIZES:
        rng, labels = np.random.default_rng(0), np.arange(count) % 2
        x = rng.standard_normal((count, setting.size(features)))
        x[:, ::50] += labels[:, None]
        job = f"{x.shape[1]:,} features by {count} samples, {_DRAWS} draws"
        call = partial(whole_call, x, labels)
        yield within_memory(f"{job}, extra memory", peak_megabytes(call), 200)
        product = partial(np.matmul, rng.standard_normal((_DRAWS, count)), x)
        seconds, baseline = best_of(3, call, product)
        yield within_ratio(job, seconds, baseline, "the matrix product", limit)
        if "sanssouci" not in absent:
            import_module("sanssouci")
            slow = seconds_of(partial(_sanssouci, x, labels, peer_draws)) * _DRAWS / peer_draws
            basis = "" if peer_draws == _DRAWS else f", scaled from {peer_draws} draws"
            yield faster(f"{job}, against sanssouci{basis}", seconds, slow, 30)
        if "nilearn" not in absent:
            import_module("nilearn.mass_univariate")
            slow = seconds_of(partial(_nilearn, x, labels))
            yield faster(f"{job}, against nilearn's `permuted_ols`", seconds, slow, 1)
    many = peak_megabytes(partial(whole_call, x, labels, 5 * _DRAWS))
    yield within_memory(f"the same with {5 * _DRAWS:,} draws, extra memory", many, 200)
    if absent:
        raise UnavailableError(f"to compare with them, run `pip install {' '.join(absent)}`")


def faster(job: str, seconds: float, peer: float, least: float) -> Row:
    measured = f"{peer / seconds:.3g} times faster ({duration(seconds)} against {duration(peer)})"
    return Row(job, measured, f"at least {least:g} times faster", peer >= least * seconds)
