"""The fit of `discoveries`, its curve and its table, each against the work that it cannot avoid."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from sparsest import posthoc
from sparsest._lib.arrays import Floats
from sparsest.samples import from_samples
from verification.studies.benchmark.measuring import (
    Row,
    Setting,
    best_of,
    power_of_ten,
    within_ratio,
    within_time,
)

_SAMPLES, _DRAWS, _FEATURES_IN_BLOCK = 100, 999, 2000


def _product(labels: Floats, x: Floats) -> None:
    for start in range(0, x.shape[1], _FEATURES_IN_BLOCK):
        labels @ x[:, start : start + _FEATURES_IN_BLOCK]


def _curve(y: Floats, dependence: str) -> object:
    return posthoc.discoveries(y, dependence=dependence).curve


def discoveries(setting: Setting) -> Iterator[Row]:
    rng, groups = np.random.default_rng(0), np.arange(_SAMPLES) % 2
    x = rng.normal(size=(_SAMPLES, setting.size(2e4)))
    x[:, ::20] += groups[:, None]
    seconds, baseline = best_of(
        3,
        lambda: posthoc.discoveries(from_samples(x, groups, draws=_DRAWS, rng=0)),
        partial(_product, rng.normal(size=(_DRAWS, _SAMPLES)), x),
    )
    job = f"`discoveries` from {_SAMPLES} samples, {x.shape[1]:,} features and {_DRAWS} draws"
    yield within_ratio(job, seconds, baseline, "the matrix product", 6)

    y = rng.normal(size=setting.size(1e6))
    y[::20] += 3
    for dependence in ("independent", "any"):
        seconds, baseline = best_of(5, partial(_curve, y, dependence), partial(np.sort, y))
        job = f"`discoveries` and its curve, {power_of_ten(y.size)} features, {dependence}"
        yield within_ratio(job, seconds, baseline, "`numpy.sort`", 5)

    genes = np.array([f"gene{number}" for number in range(20_000)])
    sets = setting.folder / "sets.gmt"
    with sets.open("w", encoding="utf-8") as file:
        for number in range(count := setting.size(1e4)):
            print(
                f"set{number}", "", *rng.choice(genes, rng.integers(15, 200)), sep="\t", file=file
            )
    z = rng.normal(size=len(genes)) + 4 * (rng.random(len(genes)) < 0.05)
    (seconds,) = best_of(3, lambda: posthoc.discoveries(z, labels=genes).table(sets))
    yield within_time(f"{count:,} sets of 15 to 200 genes, read from a GMT file", seconds, 2)
