"""Level and power on real counts, with limma and DESeq2 beside them (docs/counts.md)."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np
from scipy.stats import binom
from tqdm import tqdm

import sparsest
from sparsest import zscores
from sparsest._lib.arrays import Floats
from verification.studies.real_counts import Run, Scenario
from verification.studies.reporting import rate, table

ALPHA, FALSE_ALARM = 0.05, 1e-3


def _one_way(data: str, samples: int, ratio: float, share: float, **more: Any) -> Scenario:
    return Scenario(data, samples, ratio, round(2000 * share), True, **{"fold": 8.0, **more})


LEVEL = [
    scenario
    for data, many in (("yeast", 40), ("pickrell", 60), ("stool", 60))
    for scenario in (
        _one_way(data, 6, 1, 0),
        _one_way(data, 6, 5, 0, has_rare=True),
        _one_way(data, 6, 2, 0.3),
        _one_way(data, 12, 3, 0.1, has_rare=True),
        _one_way(data, 24, 1, 0.3, fold=1.5),
        _one_way(data, many, 5, 0, has_rare=True),
        _one_way(data, many, 2, 0.3, has_rare=True),
        _one_way(data, 24, 2, 0.1, design="batch"),
        _one_way(data, 24, 3, 0.1, design="dose", has_rare=True),
        _one_way(data, 18, 3, 0.3, design="three"),
    )
]
TARGETS = [
    Scenario("yeast", 6, 2, 200),
    Scenario("yeast", 12, 1, 200),
    Scenario("yeast", 24, 1, 200),
    Scenario("pickrell", 40, 1, 200),
    Scenario("pickrell", 40, 2, 200, True),
    Scenario("yeast", 24, 1, 600, True),
    Scenario("pickrell", 68, 1, 600, True),
]


def fresh(seed: int, count: int = 8) -> list[Scenario]:
    """Return scenarios that no choice in the method has seen."""
    rng = np.random.default_rng(seed)
    return [
        Scenario(
            data := ("yeast", "pickrell")[at % 2],
            int(rng.choice([6, 8, 10, 16, 30] if data == "yeast" else [6, 10, 20, 30, 50])),
            float(rng.choice([1, 1.5, 3])),
            int(rng.choice([50, 100, 200, 400])),
            fold=float(rng.choice([1.5, 2, 3] if data == "yeast" else [2, 3, 5])),
        )
        for at in range(count)
    ]


def _described(each: Scenario) -> list[object]:
    sides = f"{each.samples // 2} v {each.samples // 2}"
    design = {"groups": sides, "batch": f"{sides}, two batches", "dose": f"dose, {each.samples}"}
    design["three"] = f"three groups of {each.samples // 3}"
    way = "one way" if each.is_one_way else "both ways"
    changed = f"{each.k / 2000:.1%} {way}, {each.fold:g}-fold".replace(".0%", "%")
    data = each.data + ", rare too" * each.has_rare
    return [data, design[each.design], f"{each.depth_ratio:g}", changed if each.k else "none"]


_HEAD = ["data", "design", "depth ratio", "changed"]


def _as_tpm(run: Run, rng: np.random.Generator) -> Floats:
    rates = run.counts / rng.lognormal(0, 0.7, run.counts.shape[1])
    return np.asarray(1e6 * rates / rates.sum(axis=1, keepdims=True))


def _as_estimates(run: Run, rng: np.random.Generator) -> Floats:
    return np.asarray(run.counts * rng.uniform(0.8, 1.2, run.counts.shape))


FORMS: dict[str, Callable[[Run, np.random.Generator], Any]] = {
    "counts": lambda run, rng: run.counts,
    "estimates": _as_estimates,
    "tpm": _as_tpm,
}


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@click.option("--runs", default=100)
@click.option("--draws", default=99)
@click.option("--seed", default=20261221)
@click.option("--form", type=click.Choice(list(FORMS)), default="counts")
@click.option("--rows", default="", help="Run only these rows, counted from 0.")
def level(runs: int, draws: int, seed: int, form: str, rows: str) -> None:
    """Print how often the total, and the set of unchanged features, get too high a bound."""
    chosen = [int(row) for row in rows.split(",")] if rows else range(len(LEVEL))
    found, totals = [], np.zeros(2, int)
    for number in tqdm(chosen, disable=None):
        rng, events = np.random.default_rng([seed, number]), np.zeros(2, int)
        for at in range(runs):
            run = LEVEL[number].run(rng)
            scores = run.scores(draws, at, FORMS[form](run, rng))
            unchanged = np.setdiff1d(np.arange(len(scores)), run.changed)
            truth = np.count_nonzero(~np.isnan(scores.values[run.changed]))
            events += [
                sparsest.estimate_sparsity(scores).lower_bound > truth,
                sparsest.discoveries(scores).among(unchanged) > 0,
            ]
        found.append([*_described(LEVEL[number]), *(rate(count, runs) for count in events)])
        tqdm.write(str(found[-1]), file=sys.stderr)
        totals += events
    every = runs * len(found)
    found.append(["all", "", "", "", *(rate(count, every) for count in totals)])
    click.echo(table([*_HEAD, "total", "sets"], found))
    if binom.sf(totals.max() - 1, every, ALPHA) < FALSE_ALARM:
        raise click.ClickException("a bound overshoots too often")


def _peers(runs: list[Run], deseq2_runs: int) -> dict[str, list[int]]:
    """Return the bounds of Simes' closed test on the p-values of voom and of DESeq2."""
    with tempfile.TemporaryDirectory() as folder:
        for at, run in enumerate(runs):
            np.savetxt(Path(folder, f"{at}.txt"), run.counts.T, "%d")
        script = Path(__file__).with_name("counts_peers.R")
        subprocess.run(["Rscript", script, folder, str(len(runs)), str(deseq2_runs)], check=True)
        return {
            peer: [
                sparsest.estimate_sparsity(
                    zscores.from_pvalues(np.loadtxt(path)), dependence="positive"
                ).lower_bound
                for path in Path(folder).glob(f"*.{peer}")
            ]
            for peer in ("voom", "deseq2")
        }


@main.command()
@click.option("--runs", default=41)
@click.option("--deseq2-runs", default=5, help="DESeq2 is slow, and sees only the first runs.")
@click.option("--draws", default=199)
@click.option("--seed", default=20261222)
@click.option("--fresh", "is_fresh", is_flag=True, help="Use random scenarios.")
def power(runs: int, deseq2_runs: int, draws: int, seed: int, is_fresh: bool) -> None:
    """Print the median of bound / k, and in brackets the number of runs that were too high."""
    rows = []
    for number, scenario in enumerate(tqdm(fresh(seed) if is_fresh else TARGETS, disable=None)):
        rng = np.random.default_rng([seed, number])
        made = [scenario.run(rng) for _ in range(runs)]
        ours = [sparsest.estimate_sparsity(r.scores(draws, at)) for at, r in enumerate(made)]
        bounds = [[each.lower_bound for each in ours], *_peers(made, deseq2_runs).values()]
        cells = [
            f"{np.median(each) / scenario.k:.2f} ({sum(b > scenario.k for b in each)})"
            if each
            else ""
            for each in bounds
        ]
        rows.append([*_described(scenario), *cells])
        tqdm.write(str(rows[-1]), file=sys.stderr)
    click.echo(table([*_HEAD, "sparsest", "voom", "DESeq2"], rows))


if __name__ == "__main__":
    main()
