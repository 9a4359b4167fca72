"""The level and the power of the bound with hidden factors removed, beside sva's.

python -m verification.studies.factors level
"""

import subprocess
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd

import sparsest
from sparsest._lib.arrays import Flags
from sparsest.data.draws import leaves
from sparsest.methods.resampling.cases import Cases
from sparsest.posthoc.calibrated import calibrated
from sparsest.posthoc.envelope import bound_of
from sparsest.zscores import from_pvalues
from verification.studies import resampling_power
from verification.studies.factor_scenarios import SCENARIOS, UNEQUAL
from verification.studies.real_samples import NAMES, Experiment, load, public_folder
from verification.studies.reporting import rate, table

DATA, ALPHA = (*NAMES, "pickrell"), 0.05


def pickrell() -> Experiment:
    """Return the counts of the genes with a mean of at least 5, in groups as large as the sexes."""
    counts = pd.read_csv(public_folder() / "pickrell_counts.csv.gz", index_col=0).to_numpy(float).T
    return Experiment(counts[:, counts.mean(axis=0) >= 5], np.repeat([0.0, 1.0], [40, 29]))


@cache
def data(name: str) -> Experiment:
    """Return a data set, which is read once."""
    return pickrell() if name == "pickrell" else load(name)


def experiments(name: str, scenario: str, runs: int) -> Iterator[tuple[Experiment, Flags]]:
    """Yield each run's experiment, and which of its features are null."""
    real, chosen = data(name), (SCENARIOS | UNEQUAL)[scenario]
    for run in range(runs):
        rng = np.random.default_rng(run)
        yield chosen.of_counts(real, rng) if name == "pickrell" else chosen.experiment(real, rng)


def errors(scores: sparsest.Scores, nulls: Flags) -> tuple[bool, bool]:
    """Say whether the total is too high, and whether any set's bound is.

    A bound is the least over its cases, so the first that holds settles a run. That is several
    times quicker than asking for the bounds.
    """
    draws, is_tested = scores.draws, ~np.isnan(scores.values)
    assert draws is not None
    totals = (Cases(draws, ALPHA).bound(*leaf).value for leaf in leaves(draws, lambda case: True))
    for_sets = leaves(draws, lambda case: case.for_sets)
    allowances = (calibrated(each, int(is_tested.sum()), ALPHA) for each, _ in for_sets)
    return (
        all(total > np.count_nonzero(~nulls) for total in totals),
        all(bound_of(each[nulls & is_tested]) > 0 for each in allowances),
    )


def _level_row(name: str, scenario: str, runs: int, draws: int, **options: Any) -> str:
    counts, rng = np.zeros(2, int), np.random.default_rng(runs)
    for experiment, nulls in experiments(name, scenario, runs):
        counts += errors(experiment.scores(draws, rng, **options), nulls)
    return f"| {name} | {scenario} | {' | '.join(rate(n, runs) for n in counts)} |"


def planted(
    name: str, k: int, law: str, size: float, runs: int
) -> Iterator[tuple[Experiment, np.random.Generator]]:
    """Yield the experiments of one row of `resampling_power.FIXED`."""
    real = data(name)
    for run in range(runs):
        rng = np.random.default_rng(run)
        null, features = real.shuffled(rng), rng.choice(real.x.shape[1], k, replace=False)
        yield null.planted(features, resampling_power.effects(k, law, size, rng)), rng


def by_sva(runs: list[Experiment]) -> list[Any]:
    """Return Simes' closed test of the p-values that limma gives with sva's variables."""
    with tempfile.TemporaryDirectory() as place:
        path = Path(place) / "runs"
        np.array([[run.labels, *run.x.T] for run in runs]).tofile(path)
        script, sizes = Path(__file__).with_name("sva.R"), (*runs[0].x.shape, len(runs))
        subprocess.run(["Rscript", script, path, *map(str, sizes)], check=True, capture_output=True)
        pvalues = np.fromfile(f"{path}.p").reshape(len(runs), -1)
    return [sparsest.discoveries(from_pvalues(row), dependence="positive") for row in pvalues]


@click.group()
def main() -> None:
    """Run one study."""


@main.command()
@click.option("--runs", default=400)
@click.option("--draws", default=19)
@click.option("--data", "names", multiple=True, default=DATA, type=click.Choice(DATA))
@click.option("--scenario", "scenarios", multiple=True, type=click.Choice(list(SCENARIOS)))
@click.option("--factors", type=int, help="Left out, the number is chosen in each run.")
def level(
    runs: int, draws: int, names: tuple[str, ...], scenarios: tuple[str, ...], factors: int | None
) -> None:
    """How often the total, or the bound for any set, is too high."""
    click.echo(table(("data", "scenario", "total", "sets"), []), nl=False)
    for scenario in scenarios or SCENARIOS:
        for name in names:
            kind = "counts" if name == "pickrell" else "measurements"
            # The guard against unequal spreads is off: it could only lower the rates.
            options = {"factors": factors or "auto", "equal_var": True, "kind": kind}
            click.echo(_level_row(name, scenario, runs, draws, **options))


@main.command()
@click.option("--runs", default=100)
@click.option("--draws", default=19)
@click.option("--scenario", "scenarios", multiple=True, type=click.Choice(list(UNEQUAL)))
def unequal(runs: int, draws: int, scenarios: tuple[str, ...]) -> None:
    """The same where the groups differ in spread or skew, with the default guard."""
    click.echo(table(("data", "scenario", "total", "sets"), []), nl=False)
    for scenario in scenarios or UNEQUAL:
        for name in NAMES:
            click.echo(_level_row(name, scenario, runs, draws, factors="auto"))


@main.command()
@click.option("--runs", default=11)
@click.option("--draws", default=399)
def power(runs: int, draws: int) -> None:
    """The median share of planted effects that is certified, without and with `factors="auto"`."""
    rows, medians = [], []
    for row in resampling_power.FIXED:
        bounds = [
            [experiment.bound(draws, rng, factors=factors) for factors in (0, "auto")]
            for experiment, rng in planted(*row, runs)
        ]
        medians.append(np.median(bounds, axis=0) / row[1])
        rows.append([*row, *(f"{share:.2f}" for share in medians[-1])])
    rows.append(["mean", "", "", "", *(f"{share:.3f}" for share in np.mean(medians, axis=0))])
    click.echo(table(("data", "effects", "law", "size", "plain", "auto"), rows))


@main.command()
def real() -> None:
    """The bounds with the real labels, and the notes on the factors."""
    rows = []
    for name in NAMES[:3]:
        plain, less = (
            data(name).bound(999, np.random.default_rng(0), factors=k) for k in (0, "auto")
        )
        notes = data(name).scores(999, np.random.default_rng(0), factors="auto").notes
        rows.append([name, plain, less, *(note for note in notes if note.code == "factors")])
    click.echo(table(("data", "plain", "auto", "note"), rows))


@main.command()
@click.option("--level-runs", default=50)
@click.option("--power-runs", default=3)
def sva(level_runs: int, power_runs: int) -> None:
    """The level on golub, and the power, of sva with limma and Simes. It needs R with those."""
    rows: list[list[Any]] = []
    for scenario in SCENARIOS:
        runs, nulls = zip(*experiments("golub", scenario, level_runs), strict=True)
        each = zip(by_sva(list(runs)), nulls, strict=True)
        wrong = [(fit.lower_bound > sum(~null), fit.among(null) > 0) for fit, null in each]
        counts = np.sum(wrong, axis=0)
        rows.append([scenario, *(rate(count, level_runs) for count in counts)])
    click.echo(table(("scenario", "total", "sets"), rows))
    rows = []
    for row in resampling_power.FIXED:
        fits = by_sva([experiment for experiment, _ in planted(*row, power_runs)])
        rows.append([*row, f"{np.median([found.lower_bound for found in fits]) / row[1]:.2f}"])
    click.echo(table(("data", "effects", "law", "size", "sva"), rows))


if __name__ == "__main__":
    main()
