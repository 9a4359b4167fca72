"""The level and the power of `discoveries`, and its agreement with nilearn.

The public data sets are read from the folder that SPARSEST_PUBLIC_DATA names.
"""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import click
import numpy as np
from scipy.special import ndtr
from scipy.stats import t

import sparsest
from sparsest._lib.arrays import Floats
from sparsest.posthoc import discoveries
from sparsest.samples import from_samples
from sparsest.samples.statistics.draws import SampleDraws
from sparsest.zscores import from_pvalues
from verification.studies.real_samples import NAMES, Experiment, load
from verification.studies.reporting import rate, table
from verification.studies.resampling_power import DRAWS, FIXED, effects

GENES = ("golub", "all", "singh")
TEMPLATES = ("discoveries", "r", "r - 27")
MODELS = (None, "any", "positive", "independent")


def errors(name: str, share: float, runs: int) -> list[int]:
    """Count, for each model, the shuffles in which the set of true nulls has a bound above 0."""
    real, rng, counts = load(name), np.random.default_rng(0), np.zeros(len(MODELS), int)
    for _ in range(runs):
        true = np.flatnonzero(rng.random(real.x.shape[1]) < share)
        scores = (
            real.shuffled(rng).planted(true, rng.choice([-5.0, 5.0], len(true))).scores(99, rng)
        )
        nulls = ~np.isin(np.arange(len(scores)), true)
        counts += [discoveries(scores, dependence=model).among(nulls) > 0 for model in MODELS]
    return [int(count) for count in counts]


@click.group()
def main() -> None:
    """Run one study."""


@main.command()
@click.option("--runs", default=1000)
def level(runs: int) -> None:
    """How often any bound is too high, on real data with shuffled labels or flipped signs."""
    rows = [
        (name, f"{share:.0%}", *(rate(count, runs) for count in errors(name, share, runs)))
        for name in NAMES
        for share in (0.0, 0.2)
    ]
    click.echo(table(("data", "effects added", "draws", *map(str, MODELS[1:])), rows))


@main.command()
@click.option("--runs", default=400)
def few(runs: int) -> None:
    """How often any bound is above 0 between few arrays of one group, where draws are rotations."""
    rows = []
    for name in GENES:
        real, rng, cells = load(name), np.random.default_rng(0), []
        alike = real.x[real.labels == 1]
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


def _peer(observed: Floats, drawn: Floats, count: int, shift: int) -> list[int]:
    """Return the figures of the template r - shift, from sorted p-values, without a step down.

    The rows of `drawn` after the first `count` are other splits, each of which must be beaten.
    """
    template = np.arange(1, len(observed) + 1 - shift)
    levels = (drawn[:, shift:] / template).min(axis=1)
    least = levels[count:].min(initial=np.sort(levels[:count])[count // 20])
    allowances = shift + np.floor(observed / least)
    gains = np.arange(1, len(observed) + 1) - allowances
    return figures(np.maximum.accumulate(np.maximum(gains, 0)))


def _beside_peers(experiment: Experiment, draws: int, seed: int, moderated: bool) -> Floats:
    """Return the figures of `discoveries` and of the two templates, from the same draws."""
    options: dict[str, Any] = {"moderated": moderated, "equal_var": True, "progress": False}
    scores = from_samples(experiment.x, experiment.labels, draws=draws, rng=seed, **options)
    null = scores.draws
    assert isinstance(null, SampleDraws)
    tested, x = null.group.design.tested, experiment.x - experiment.x.mean(axis=0)
    bases = [tested[None], *null.group.batches(tested, null.count, seed, null.count)]
    if isinstance(null.guard, SampleDraws) and null.guard.group.whole is not None:
        bases.append(null.guard.group.whole)
    # A prior adds to each feature's sum of squares. The p-value then falls with |r|, so a fine
    # table of it serves all the draws.
    squares = np.square(x).sum(axis=0) * null.ceilings / null.fitter.quantisation.ceiling()
    sizes = np.sort(np.abs(np.concatenate(bases)[..., 0] @ (x / np.sqrt(squares))))[:, ::-1]
    grid = np.linspace(0, min(sizes.max(), 1 - 1e-9), 20_001)
    logs = np.log(2) + t.logsf(grid * np.sqrt(null.df / (1 - grid**2)), null.df)
    pvalues = np.exp(np.interp(sizes, grid, logs))
    peers = (_peer(pvalues[0], pvalues[1:], null.count, shift) for shift in (0, 27))
    return np.array([figures(discoveries(scores).curve), *peers], float)


def _rows_of_power(name: str, seeds: int) -> Iterator[tuple[str, ...]]:
    real = load(name)
    medians = np.median([_beside_peers(real, 1999, seed, False) for seed in range(seeds)], axis=0)
    for label, row in zip(TEMPLATES, medians, strict=True):
        yield name, label, *(f"{each:,.0f}" for each in row)


@main.command()
@click.option("--seeds", default=5, help="The figures are medians over this many sets of draws.")
def power(seeds: int) -> None:
    """The bounds on the real labels, beside those of two published templates."""
    rows = [row for name in GENES for row in _rows_of_power(name, seeds)]
    click.echo(table(("data", "template", "all", "top 100", "top 500", "10% list"), rows))


@main.command()
@click.option("--runs", default=30)
def planted(runs: int) -> None:
    """The mean share of random signals that each template certifies, in 2,000 real genes."""
    rows, data = [], [load(name) for name in GENES]
    for group in (None, 6, 4):
        rng, shares = np.random.default_rng(2026), []
        for run in range(runs):
            null = data[run % len(data)].shuffled(rng)
            null = replace(null, x=null.x[:, rng.choice(null.x.shape[1], 2000, replace=False)])
            if group is not None:
                arrays = rng.choice(null.x, 2 * group, replace=False)
                null = Experiment(arrays, np.repeat([0.0, 1.0], group))
            k = round(np.exp(rng.uniform(np.log(10), np.log(500))))
            size = rng.uniform(3, 5) * (1 if group is None else 1.4)
            sizes = effects(k, rng.choice(["point", "normal"]), size, rng)
            experiment = null.planted(rng.choice(2000, k, replace=False), sizes)
            found = _beside_peers(experiment, 999, run, moderated=group is not None)
            shares.append(np.minimum(found / [k, min(k, 100), k, k], 1))
        samples = "all samples" if group is None else f"{group} against {group}, moderated"
        for label, row in zip(TEMPLATES, np.mean(shares, axis=0), strict=True):
            rows.append((samples, label, *(f"{each:.2f}" for each in row)))
    click.echo(table(("samples", "template", "all", "top 100", "top 500", "10% list"), rows))


@main.command()
@click.option("--runs", default=21)
def totals(runs: int) -> None:
    """The median share of a planted signal in the default total, and in each template's."""
    data, rng, medians = {name: load(name) for name in GENES}, np.random.default_rng(2027), []
    for name, k, law, size in FIXED:
        bounds = []
        for run in range(runs):
            features = rng.choice(data[name].x.shape[1], k, replace=False)
            study = data[name].shuffled(rng).planted(features, effects(k, law, size, rng))
            scores = from_samples(study.x, study.labels, draws=DRAWS, rng=run, progress=False)
            total = sparsest.estimate_sparsity(scores).lower_bound
            bounds.append([total, *_beside_peers(study, DRAWS, run, moderated=False)[:, 0]])
        medians.append(np.median(bounds, axis=0) / k)
    cases = [*(f"{name}, {k:,} {law}, {size}" for name, k, law, size in FIXED), "mean"]
    shares = ([f"{each:.2f}" for each in row] for row in [*medians, np.mean(medians, axis=0)])
    rows = ([case, *row] for case, row in zip(cases, shares, strict=True))
    click.echo(table(("effects", "estimate_sparsity", *TEMPLATES), rows))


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
@click.argument(
    "folder", envvar="SPARSEST_PUBLIC_DATA", type=click.Path(exists=True, path_type=Path)
)
def nilearn(folder: Path) -> None:
    """The shares in the motor image's positive clusters. It needs `pip install nilearn`."""
    rows = []
    for threshold in (2.3, 3.1, 4.0, 5.0):
        theirs, one, two = beside_nilearn(folder / "motor_image_10426.nii.gz", threshold)
        largest = theirs == max(np.unique(theirs)[1:], key=lambda share: (theirs == share).sum())
        shares = (f"{each[largest][0]:.2%}" for each in (theirs, one, two))
        rows.append((threshold, f"{np.abs(theirs - one).max():.1e}", *shares))
    header = ("threshold", "largest difference", "nilearn", "one-sided", "two-sided")
    click.echo(table(header, rows))


if __name__ == "__main__":
    main()
