"""Experiments with a known answer that try the removal of hidden factors, made from real noise."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.stats import zscore

from sparsest._lib.arrays import Flags, Floats, Ints
from verification.studies.real_samples import Experiment

FEATURES = 1000
_BATCH_SHARE = 0.3


@dataclass(frozen=True)
class Scenario:
    """A `share` of the features gets effects of about `size` standard errors, placed by `place`.

    "module" moves the features that are most correlated with a random one, all upwards. "factor"
    moves those that load most on one of the three leading factors, in proportion to their loadings.
    A hidden batch, whose correlation with the labels is `confounding` on average, moves 30% of the
    features by `batch` times their standard deviation times a standard normal number.
    With a `spread`, a quarter of the samples form one group, in which the noise is that much wider:
    all of it, or with `wide_share` only that of so many of the features. With a `bend`, values
    z become exp(bend z) in that group and -exp(-bend z) in the other, which skews them apart.
    """

    share: float = 0.0
    size: float = 0.0
    place: str = "random"
    batch: float = 0.0
    confounding: float = 0.5
    group_size: int | None = None
    spread: float = 1.0
    wide_share: float = 1.0
    bend: float = 0.0

    def sampled(self, real: Experiment, rng: np.random.Generator) -> Experiment:
        """Return some of the features, and of the samples if few are wanted, with no difference."""
        x = real.x[:, rng.choice(real.x.shape[1], FEATURES, replace=False)]
        if self.spread != 1 or self.bend:
            is_few = rng.permutation(len(x)) < len(x) // 4
            if self.bend:
                z = zscore(x).clip(-3, 3)
                x = np.where(
                    is_few[:, None], zscore(np.exp(self.bend * z)), -zscore(np.exp(-self.bend * z))
                )
            is_wide = np.outer(is_few, rng.random(FEATURES) < self.wide_share)
            return Experiment((x - x.mean(axis=0)) * self.spread**is_wide, is_few.astype(float))
        if self.group_size is None:
            return replace(real, x=x).shuffled(rng)
        chosen = rng.choice(len(x), 2 * self.group_size, replace=False)
        return Experiment(x[chosen], np.repeat([0.0, 1.0], self.group_size))

    def effects(self, null: Experiment, rng: np.random.Generator) -> tuple[Ints, Floats]:
        """Return the features that are to differ, and their effects in standard errors."""
        n = null.x.shape[1]
        k = round(self.share * n)
        if self.place == "module":
            return null.module(k, rng), np.full(k, self.size)
        if self.place == "factor":
            standard = (null.x - null.x.mean(axis=0)) / null.x.std(axis=0)
            factors = np.linalg.eigh(standard @ standard.T).eigenvectors
            loadings = factors[:, -1 - rng.integers(3)] @ standard
            top = np.argsort(-np.abs(loadings))[:k]
            return top, self.size * loadings[top] / np.abs(loadings[top]).mean()
        return rng.choice(n, k, replace=False), self.size * rng.choice([-1.0, 1.0], k)

    def batches(self, null: Experiment, rng: np.random.Generator) -> Floats:
        """Return what the hidden batch adds to each value."""
        count, n = null.x.shape
        sides = np.ones(count) if null.labels is None else 2 * null.labels - 1
        sides = np.where(rng.random(count) < self.confounding, sides, rng.choice([-1, 1], count))
        shifts = self.batch * rng.normal(size=n) * (rng.random(n) < _BATCH_SHARE)
        return np.outer(sides / 2, shifts * null.x.std(axis=0))

    def experiment(self, real: Experiment, rng: np.random.Generator) -> tuple[Experiment, Flags]:
        """Return one experiment, and which of its features are null."""
        return self._moved(self.sampled(real, rng), rng)

    def of_counts(self, real: Experiment, rng: np.random.Generator) -> tuple[Experiment, Flags]:
        """Return the same for counts, whose logarithms are moved by dropping reads at random."""
        null = self.sampled(real, rng)
        logs = replace(null, x=np.log((null.x + 0.5) / null.x.sum(axis=1, keepdims=True)))
        moved, nulls = self._moved(logs, rng)
        change = moved.x - logs.x
        kept = rng.binomial(null.x.astype(int), np.exp(change - change.max(axis=0)))
        return replace(null, x=kept.astype(float)), nulls

    def _moved(self, null: Experiment, rng: np.random.Generator) -> tuple[Experiment, Flags]:
        true, effects = self.effects(null, rng)
        batched = replace(null, x=null.x + self.batches(null, rng))
        return batched.planted(true, effects), ~np.isin(np.arange(FEATURES), true)


SCENARIOS = {
    "shuffled": Scenario(),
    "random": Scenario(0.1, 6.0),
    "weak module": Scenario(0.3, 1.5, "module"),
    "strong module": Scenario(0.3, 6.0, "module"),
    "along a factor": Scenario(0.2, 2.0, "factor"),
    "batch": Scenario(batch=2.0),
    "batch and effects": Scenario(0.1, 6.0, batch=2.0),
    "6 against 6": Scenario(0.1, 10.0, group_size=6),
    "batch, 6 against 6": Scenario(batch=2.0, group_size=6),
}
# These try the guard, on measurements.
UNEQUAL = {
    "1.3 times as wide": Scenario(spread=1.3),
    "twice as wide": Scenario(0.1, 10.0, spread=2.0),
    "twice in a tenth": Scenario(spread=2.0, wide_share=0.1),
    "twice as wide, batch": Scenario(batch=2.0, spread=2.0),
    "skewed apart": Scenario(bend=0.2),
    "far more": Scenario(0.1, 10.0, bend=0.6),
}
