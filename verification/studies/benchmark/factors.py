"""The bound with hidden factors removed on every draw, against the plain call."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import sparsest
from sparsest._lib.arrays import Floats, Ints
from verification.studies.benchmark.measuring import Row, Setting, best_of, within_ratio

# The shape of the ALL arrays, and the factors that "auto" finds in them.
_FEATURES, _SAMPLES, _FACTORS = 12_625, 79, 13


def _whole_call(x: Floats, labels: Ints, factors: int | str) -> None:
    scores = sparsest.from_samples(x, labels, rng=0, factors=factors, progress=False)
    sparsest.estimate_sparsity(scores)


def less_factors(setting: Setting) -> Iterator[Row]:
    rng, labels, n = np.random.default_rng(0), np.arange(_SAMPLES) % 2, setting.size(_FEATURES)
    loadings = rng.standard_normal((_FACTORS, n)) / 2
    x = rng.standard_normal((_SAMPLES, n)) + rng.standard_normal((_SAMPLES, _FACTORS)) @ loadings
    # Effects along a factor bring in both guards, which is the slowest case.
    along = 2 * loadings[0] * (np.abs(loadings[0]) > 0.6)
    for name, effects in (("at random", np.arange(n) % 50 == 0), ("along a factor", along)):
        call = partial(_whole_call, x + np.outer(labels, effects), labels)
        seconds, baseline = best_of(2, partial(call, "auto"), partial(call, 0))
        job = f"{n:,} features by {_SAMPLES} samples, 999 draws, hidden factors, effects {name}"
        yield within_ratio(job, seconds, baseline, "the plain call", 40)
