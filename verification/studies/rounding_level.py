"""The level and the power of the bounds on rounded values.

    python -m verification.studies.rounding_level

Every format records the same draws, so that rows differ by their rounding alone. "Ignored" is the
result with resolution=0, which shows what the allowance is for.
"""

import math
from collections.abc import Iterator
from typing import Any

import click
import numpy as np
from scipy.stats import binomtest
from tqdm import tqdm

from sparsest import InputError, Sketch, estimate_sparsity
from sparsest._lib.arrays import Floats
from verification.studies.roundings import (
    Recorder,
    as_effects,
    as_log10_pvalues,
    as_pvalues,
    centred,
    decimals,
    digits,
    exact,
    finer_below,
    in_units,
    midpoints,
    permutations,
    shards,
)

FORMATS: dict[str, Recorder] = {
    "unrounded": exact,
    "z, 1 decimal": decimals(1),
    "z, 2 digits": digits(2),
    "p, 2 decimals": as_pvalues(decimals(2)),
    "-log10 p, 2 decimals": as_log10_pvalues(decimals(2)),
    "effects, 3 decimals": as_effects(decimals(3)),
    "effects, 3 digits": as_effects(digits(3)),
    "z, half at 1 decimal and half at 2": shards(decimals(1), decimals(2)),
    "z, half at 1 decimal and half unrounded": shards(decimals(1), exact),
    "z, 2 decimals, then centred": centred(decimals(2), 0.1 / math.pi),
    "p, 3 decimals below 0.1 and 2 above": as_pvalues(finer_below(0.1, decimals(3), decimals(2))),
    "p, b / 100": as_pvalues(permutations(100)),
    "floor(z) + 0.5": midpoints(1),
    "z, 1 decimal in each of 100 units": in_units(decimals(1), 100),
}

# The sharp method is asked for by name, since it is the one that rounding misleads most.
LEVEL_COLUMNS: dict[str, dict[str, Any]] = {
    "sharp": {"method": "sharp"},
    "counts": {"method": "counts"},
    "sharp, sigma unknown": {"method": "sharp", "sigma": "unknown"},
    "sharp, rounding ignored": {"method": "sharp", "resolution": 0},
}
POWER_COLUMNS = {name: LEVEL_COLUMNS[name] for name in list(LEVEL_COLUMNS)[:3]}

SIGNAL_SHARE, SIGNAL_SIZE = 0.05, 2.5


def draws(n: int, runs: int, signals: int, label: str) -> Iterator[Floats]:
    """Yield `runs` seeded samples with `signals` non-zero means in random places."""
    rng = np.random.default_rng([n, signals])
    for _ in tqdm(range(runs), desc=label, leave=False, disable=None):
        z = rng.standard_normal(n)
        z[rng.choice(n, signals, replace=False)] += SIGNAL_SIZE
        yield z


def bounds(samples: Iterator[Floats], columns: dict[str, dict[str, Any]]) -> Floats:
    """Return the bound by run, format and column: NaN where the data are refused."""

    def bound(sketch: Sketch, options: dict[str, Any]) -> float:
        try:
            return estimate_sparsity(sketch, **options).lower_bound
        except InputError:
            return math.nan

    def row(sketch: Sketch) -> list[float]:
        return [bound(sketch, options) for options in columns.values()]

    return np.array(
        [[row(Sketch.from_values(record(z))) for record in FORMATS.values()] for z in samples]
    )


def print_table(title: str, columns: list[str], cells: list[list[str]]) -> None:
    """Print one Markdown table, with a row for each format."""
    click.echo(f"\n{title}\n\n| format | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for name, row in zip(FORMATS, cells, strict=True):
        click.echo(f"| {name} | {' | '.join(row)} |")


def overshoots(found: Floats) -> str:
    """Count the positive bounds, and say how many runs were refused."""
    refused = int(np.isnan(found).sum())
    return f"{np.count_nonzero(found > 0)}" + (f" ({refused} refused)" if refused else "")


def level(n: int, runs: int) -> None:
    """Print how often pure noise gives a positive bound."""
    found = bounds(draws(n, runs, 0, f"level, n = {n}"), LEVEL_COLUMNS)
    cells = [[overshoots(column) for column in row] for row in found.transpose(1, 2, 0)]
    print_table(f"Positive bounds in {runs} runs of pure noise, n = {n:,}", [*LEVEL_COLUMNS], cells)
    worst = int((found[:, :, : len(POWER_COLUMNS)] > 0).sum(axis=0).max())
    interval = binomtest(worst, runs).proportion_ci(method="exact")
    click.echo(f"\nWorst allowed-for cell: {interval.low:.1%} to {interval.high:.1%} (exact, 95%).")


def power(n: int, runs: int) -> None:
    """Print the median share of the non-zero means that is certified."""
    signals = round(SIGNAL_SHARE * n)
    found = bounds(draws(n, runs, signals, f"power, n = {n}"), POWER_COLUMNS)
    shares = np.median(np.nan_to_num(found), axis=0) / signals  # A refusal certifies nothing.
    cells = [[f"{share:.2f}" for share in row] for row in shares]
    title = f"Median bound / truth in {runs} runs, n = {n:,}, {signals:,} means of {SIGNAL_SIZE}"
    print_table(title, [*POWER_COLUMNS], cells)


def top_hits_level(runs: int) -> None:
    """Print the level when the top 20 of 100,000 p-values are listed with three decimals."""
    found = [
        estimate_sparsity(as_pvalues(decimals(3))(np.sort(np.abs(z))[-20:]), total_tests=z.size)
        for z in draws(100_000, runs, 0, "top hits")
    ]
    positive = sum(result.lower_bound > 0 for result in found)
    click.echo(f"\nThe top 20 of 100,000, printed as 0.000: {positive} positive bounds in {runs}")


def minimax_level(runs: int) -> None:
    """Print the level of the paper's method at the coarsest rounding that it ignores."""
    click.echo(f"\nThe paper's method: positive bounds in {runs} runs of pure noise\n")
    for n, count in ((99, 1), (9_900, 2)):
        samples = [np.round(z, count) for z in draws(n, runs, 0, f"minimax, n = {n}")]
        for sigma in (1.0, (1.0, 1.5)):
            found = [estimate_sparsity(z, sigma=sigma, method="minimax") for z in samples]
            positive = sum(result.lower_bound > 0 for result in found)
            click.echo(f"n = {n:,}, steps of {10**-count:g}, sigma = {sigma}: {positive}")


@click.command()
@click.option("--scale", default=1.0, help="Multiply the number of runs by this.")
def main(scale: float) -> None:
    """Run the study."""
    for n, runs in ((200_000, 100), (500, 200)):
        level(n, math.ceil(scale * runs))
    for n, runs in ((200_000, 3), (10_000, 9)):
        power(n, math.ceil(scale * runs))
    top_hits_level(math.ceil(scale * 200))
    minimax_level(math.ceil(scale * 200))


if __name__ == "__main__":
    main()
