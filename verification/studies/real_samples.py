"""The four public sample matrices, and experiments with a known answer made from their noise."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import click
import nibabel
import numpy as np
import pandas as pd

import sparsest
from sparsest._lib.arrays import Floats, Ints

NAMES = ("golub", "all", "singh", "wager")


@dataclass(frozen=True)
class Experiment:
    """Samples by features, and a label of 0 or 1 for each sample, or None for one group."""

    x: Floats
    labels: Floats | None

    def shuffled(self, rng: np.random.Generator) -> Self:
        """Return an experiment in which no feature differs."""
        if self.labels is None:
            return replace(self, x=self.x * rng.choice([-1.0, 1.0], (len(self.x), 1)))
        return replace(self, labels=rng.permutation(self.labels))

    def module(self, k: int, rng: np.random.Generator) -> Ints:
        """Return the k features that are most correlated with a random one."""
        standard = (self.x - self.x.mean(axis=0)) / self.x.std(axis=0)
        return np.argsort(-standard[:, rng.integers(self.x.shape[1])] @ standard)[:k]

    def planted(self, features: Ints, effects: Floats) -> Self:
        """Return the experiment with the t statistics of these features moved by about so much."""
        contrast = np.ones(len(self.x)) if self.labels is None else self.labels - self.labels.mean()
        x = self.x.copy()
        sizes = effects * x[:, features].std(axis=0, ddof=1)
        x[:, features] += np.outer(contrast / np.linalg.norm(contrast), sizes)
        return replace(self, x=x)

    def scores(self, draws: int, rng: np.random.Generator, **options: Any) -> sparsest.Scores:
        """Return the statistics and their draws."""
        options = {"design": self.labels, "progress": False} | options
        return sparsest.from_samples(self.x, draws=draws, rng=rng, **options)

    def bound(self, draws: int, rng: np.random.Generator, **options: Any) -> int:
        """Return the 95% bound."""
        return sparsest.estimate_sparsity(self.scores(draws, rng, **options)).lower_bound


def public_folder() -> Path:
    """Return the folder of public data, which SPARSEST_PUBLIC_DATA names."""
    beside = Path(__file__).resolve().parents[3] / "shared" / "data"
    folder = Path(os.environ.get("SPARSEST_PUBLIC_DATA", beside))
    if not folder.is_dir():
        raise click.ClickException("public data not found: set SPARSEST_PUBLIC_DATA to its folder")
    return folder


def load(name: str, voxel_step: int = 1) -> Experiment:
    """Read a data set with its real labels."""
    folder = public_folder()
    if name == "wager":
        image: Any = nibabel.load(folder / "wager_contrasts.nii.gz")
        voxels = image.get_fdata().reshape(-1, image.shape[-1])
        return Experiment(voxels[np.isfinite(voxels).all(axis=1)][::voxel_step].T.copy(), None)
    x = pd.read_csv(folder / f"{name}_expression.csv.gz", index_col=0)
    groups = pd.read_csv(folder / f"{name}_samples.csv", index_col="sample")["group"][x.columns]
    return Experiment(x.to_numpy().T.copy(), (groups == groups.iloc[0]).to_numpy(float))
