"""The three public tables of counts, and experiments with a known answer made from them."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import sparsest
from sparsest._lib.arrays import Ints
from verification.studies.real_samples import public_folder

NAMES = ("yeast", "pickrell", "stool")
FEATURES = 2000


@cache
def load(name: str) -> Ints:
    """Return samples by features among which nothing differs: of yeast, the good wild types."""
    counts = pd.read_csv(public_folder() / f"{name}_counts.csv.gz", index_col=0)
    if name == "yeast":
        sheet = pd.read_csv(public_folder() / "yeast_samples.csv", index_col=0)
        good = sheet["quality"] == sheet["quality"].mode()[0]
        counts = counts.iloc[:-5][sheet.index[good & (sheet["strain"] == "WT")]]
    return np.asarray(counts.to_numpy().T, np.int64)


@dataclass(frozen=True)
class Run:
    """Counts, the variable to test, any batches, and the features that were changed."""

    counts: Ints
    variable: Any
    batch: Ints | None
    changed: Ints

    def scores(self, draws: int, seed: int, x: Any = None, **options: Any) -> sparsest.Scores:
        """Return the default analysis of the counts, or of what was made of them."""
        x = self.counts if x is None else x
        return sparsest.from_samples(
            x, self.variable, strata=self.batch, draws=draws, rng=seed, progress=False, **options
        )


@dataclass(frozen=True)
class Scenario:
    """So many `samples`, split at random, of which one side has 1 / `depth_ratio` of the reads.

    `k` features keep 1 / `fold` of their reads on one side (`is_one_way`) or on a random side
    each. With `has_rare`, features are drawn from all, and not only from those with a mean of 5.
    A `design` of "batch" has two batches that differ in a third of the features and go with the
    groups, "three" has three groups, and "dose" has a numeric variable in their place.
    """

    data: str
    samples: int
    depth_ratio: float = 1
    k: int = 0
    is_one_way: bool = False
    fold: float = 2
    has_rare: bool = False
    design: str = "groups"

    def run(self, rng: np.random.Generator) -> Run:
        """Return one experiment."""
        real = load(self.data)
        pool = np.flatnonzero(real.mean(axis=0) >= (1e-9 if self.has_rare else 5))
        features = rng.choice(pool, min(FEATURES, len(pool)), replace=False)
        counts = real[rng.choice(len(real), self.samples, replace=False)][:, features]
        order, n = np.arange(self.samples), len(features)
        side = order / order[-1] if self.design == "dose" else (order % 2).astype(float)
        # The share of changed features stays the same where there are fewer of them.
        changed = rng.choice(n, self.k * n // FEATURES, replace=False)
        side = order % 3 / 2 if self.design == "three" else side
        flipped = (
            np.zeros(len(changed), bool) if self.is_one_way else rng.random(len(changed)) < 0.5
        )
        kept = np.ones(counts.shape) * self.depth_ratio ** -side[:, None]
        kept[:, changed] *= self.fold ** -np.abs(flipped - (1 - side[:, None]))
        batch = None
        if self.design == "batch":
            batch = (order // 2 < self.samples * np.where(side > 0, 1 / 3, 1 / 6)).astype(np.int64)
            kept *= np.where(np.outer(batch, rng.random(n) < 1 / 3), 0.4, 1) / 1.5 ** batch[:, None]
        return Run(
            rng.binomial(counts, kept),
            side.astype(str) if self.design == "three" else side,
            batch,
            changed,
        )
