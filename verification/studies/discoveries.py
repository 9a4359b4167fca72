"""The level and the power of `discoveries`, and its agreement with nilearn.

The public data sets are read from the folder that SPARSEST_PUBLIC_DATA names.
"""

import os
import warnings
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import click
import numpy as np
from scipy.special import ndtr

import sparsest
from sparsest.arrays import Floats
from sparsest.posthoc import discoveries
from sparsest.samples import from_samples
from sparsest.zscores import from_pvalues
from verification.studies.reporting import rate, table

GENES = ("golub", "all", "singh")
MODELS = (None, "any", "positive", "independent")


def folder() -> Path:
    beside = Path(__file__).resolve().parents[3] / "shared" / "data"
    path = Path(os.environ.get("SPARSEST_PUBLIC_DATA", beside))
    if not path.is_dir():
        raise click.ClickException("public data not found: set SPARSEST_PUBLIC_DATA to its folder")
    return path


def study(name: str) -> tuple[Floats, Floats | None]:
    """Return samples by features, and each sample's group as 0 or 1 if there are groups."""
    if name == "wager":
        image = import_module("nibabel").load(folder() / "wager_contrasts.nii.gz").get_fdata()
        x = image.reshape(-1, image.shape[-1]).T
        return x[:, np.isfinite(x).all(axis=0) & (x.std(axis=0) > 0)], None
    read = import_module("pandas").read_csv
    x = read(folder() / f"{name}_expression.csv.gz", index_col=0).to_numpy().T
    groups = read(folder() / f"{name}_samples.csv")["group"].to_numpy()
    return x, (groups == groups[0]).astype(float)


def errors(name: str, share: float, runs: int) -> list[int]:
    """Count, for each model, the shuffles in which the set of true nulls has a bound above 0."""
    (x, groups), rng = study(name), np.random.default_rng(0)
    counts, spread, n = np.zeros(len(MODELS), int), x.std(axis=0), x.shape[1]
    for _ in range(runs):
        labels = None if groups is None else rng.permutation(groups)
        shuffled = x * rng.choice([-1, 1], (len(x), 1)) if labels is None else x.copy()
        direction = np.ones(len(x)) if labels is None else labels - labels.mean()
        true = rng.random(n) < share
        effects = spread[true] * rng.choice([-5, 5], true.sum())
        shuffled[:, true] += np.outer(direction / np.linalg.norm(direction), effects)
        scheme = "sign_flip" if labels is None else "permutation"
        scores = from_samples(shuffled, labels, scheme=scheme, draws=99, rng=rng)
        counts += [discoveries(scores, dependence=model).among(~true) > 0 for model in MODELS]
    return [int(count) for count in counts]


@click.group()
def main() -> None:
    """Run one study."""


@main.command()
@click.option("--runs", default=500, help="Shuffles for each row; images get two fifths of them.")
def level(runs: int) -> None:
    """How often any bound is too high, on real data with shuffled labels or flipped signs."""
    rows = [
        (name, f"{share:.0%}", *(rate(count, many) for count in errors(name, share, many)))
        for name, many in (*((name, runs) for name in GENES), ("wager", 2 * runs // 5))
        for share in (0.0, 0.2)
    ]
    click.echo(table(("data", "effects added", "draws", *map(str, MODELS[1:])), rows))


@main.command()
@click.option("--runs", default=400)
def few(runs: int) -> None:
    """How often any bound is above 0 between few arrays of one group, where draws are rotations."""
    rows = []
    for name in GENES:
        (x, groups), rng, cells = study(name), np.random.default_rng(0), []
        alike = x[groups == 1]
        for size, moderated in ((3, False), (3, True), (4, False)):
            halves, count = np.arange(2 * size) < size, 0
            for _ in range(runs):
                arrays = rng.choice(alike, 2 * size, replace=False)
                scores = from_samples(arrays, halves, draws=99, rng=rng, moderated=moderated)
                count += discoveries(scores).lower_bound > 0
            cells.append(rate(count, runs))
        rows.append((name, *cells))
    click.echo(table(("data", "3 against 3", "the same, moderated", "4 against 4"), rows))


def figures(curve: Any) -> list[int]:
    sizes = np.arange(1, len(curve) + 1)
    return [curve[-1], curve[99], curve[499], sizes[10 * curve >= 9 * sizes].max(initial=0)]


def _peer(observed: Floats, drawn: Floats, shift: int) -> list[int]:
    """Return the figures of the template r - shift, from sorted p-values, without a step down."""
    template = np.arange(1, len(observed) + 1 - shift)
    least = np.sort((drawn[:, shift:] / template).min(axis=1))[len(drawn) // 20]
    allowances = shift + np.floor(observed / least).astype(int)
    gains = np.arange(1, len(observed) + 1) - allowances
    return figures(np.maximum.accumulate(np.maximum(gains, 0)))


def _rows_of_power(name: str, seeds: int) -> Iterator[tuple[str, ...]]:
    from scipy.stats import t

    x, groups = study(name)
    assert groups is not None
    unit, df = (x - x.mean(0)) / (x.std(0) * len(x) ** 0.5), len(x) - 2
    # The p-value falls with |r|, so a fine table of it serves all the draws.
    grid = np.linspace(0, 0.999, 20_001)
    logs = np.log(2) + t.logsf(grid * np.sqrt(df / (1 - grid**2)), df)
    results = []
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        labels = np.array([groups, *(rng.permutation(groups) for _ in range(1999))])
        sizes = np.abs((labels - groups.mean()) / (groups.std() * len(x) ** 0.5) @ unit)
        pvalues = np.exp(np.interp(-np.sort(-sizes), grid, logs))
        ours = discoveries(from_samples(x, groups, draws=1999, rng=seed)).curve
        results.append([figures(ours), *(_peer(pvalues[0], pvalues[1:], s) for s in (0, 27))])
    medians = np.median(results, axis=0)
    for label, row in zip(("discoveries", "r", "r - 27"), medians, strict=True):
        yield name, label, *(f"{each:,.0f}" for each in row)


@main.command()
@click.option("--seeds", default=5, help="The figures are medians over this many sets of draws.")
def power(seeds: int) -> None:
    """The bounds on the real labels, beside those of two published templates."""
    rows = [row for name in GENES for row in _rows_of_power(name, seeds)]
    click.echo(table(("data", "template", "all", "top 100", "top 500", "10% list"), rows))


@main.command()
@click.option("--runs", default=200)
def independent(runs: int) -> None:
    """Mean bounds under independence, and Simes' in brackets, for 10,000 z-scores."""
    rows, tops = [], np.array([1, 10, 100, 1000, 10_000])
    for count, mean in ((3, 5.0), (30, 4.0), (300, 3.0), (3000, 2.0)):
        rng, totals = np.random.default_rng(0), np.zeros((2, len(tops) + 1))
        for _ in range(runs):
            y = rng.normal(size=10_000) + mean * (np.arange(10_000) < count)
            for total, model in zip(totals, ("independent", "positive"), strict=True):
                found = discoveries(y, dependence=model)
                total += [*found.curve[tops - 1], found.among(range(10))]
        cells = (f"{ours:.4g} ({simes:.4g})" for ours, simes in totals.T / runs)
        rows.append((f"{count:,} of {mean:g}", *cells))
    click.echo(table(("means", *(f"top {top:,}" for top in tops), "first 10"), rows))


def beside_nilearn(path: Path, threshold: float) -> tuple[Floats, Floats, Floats]:
    """Return nilearn's map of shares, ours from one-sided p-values, and ours from the z-scores."""
    nibabel, glm = import_module("nibabel"), import_module("nilearn.glm")
    scores, image = sparsest.read(path), nibabel.load(path)
    mask = nibabel.Nifti1Image((image.get_fdata() != 0).astype(np.uint8), image.affine)
    with warnings.catch_warnings(action="ignore"):
        theirs = glm.cluster_level_inference(image, mask, threshold).get_fdata()
    upper = from_pvalues(ndtr(-scores.values), sided="one", resolution=0).to_scores()
    one_sided = replace(upper, voxels=scores.voxels, grid=scores.grid)
    ours = (
        discoveries(y, dependence="positive").cluster_map(threshold) for y in (one_sided, scores)
    )
    return theirs, next(ours), next(ours)


@main.command()
def nilearn() -> None:
    """The shares in the motor image's positive clusters. It needs `pip install nilearn`."""
    rows = []
    for threshold in (2.3, 3.1, 4.0, 5.0):
        theirs, one, two = beside_nilearn(folder() / "motor_image_10426.nii.gz", threshold)
        largest = theirs == max(np.unique(theirs)[1:], key=lambda share: (theirs == share).sum())
        shares = (f"{each[largest][0]:.2%}" for each in (theirs, one, two))
        rows.append((threshold, f"{np.abs(theirs - one).max():.1e}", *shares))
    header = ("threshold", "largest difference", "nilearn", "one-sided", "two-sided")
    click.echo(table(header, rows))


if __name__ == "__main__":
    main()
