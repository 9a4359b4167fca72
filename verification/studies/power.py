"""How much of the true count each method certifies, on the same draws.

    python -m verification.studies.power --figure docs/images/power.png

Exits with status 1 if the sharp method misses a target.
"""

from collections.abc import Callable, Mapping
from pathlib import Path

import click
import numpy as np
from tqdm import tqdm

from sparsest import Sketch, estimate_sparsity
from sparsest._lib.arrays import Floats
from verification.studies import peers
from verification.studies.reporting import rate, table
from verification.studies.scenarios import GRID, TARGETS, Scenario, random_scenario

ALPHA = 0.05
METHODS = ("sharp", "counts", "minimax", "Meinshausen-Rice", "Simes", "Storey", "sharp, unknown")
SHARP, UNKNOWN = METHODS.index("sharp"), METHODS.index("sharp, unknown")
BOUNDING_PEERS = [METHODS.index("Meinshausen-Rice"), METHODS.index("Simes")]
RUNS = {1_000: 401, 10_000: 201, 100_000: 101, 1_000_000: 41}
PURE_NOISE = Scenario(6_033, 0, "point", 0)
GROUPS: Mapping[str, Callable[[Scenario], bool]] = {
    "n below 1e3": lambda s: s.n < 1e3,
    "n from 1e3 to 1e5": lambda s: 1e3 <= s.n < 1e5,
    "n from 1e5 to 1e7": lambda s: s.n >= 1e5,
    "under 5% non-zero": lambda s: s.k < 0.05 * s.n,
    "over 50% non-zero": lambda s: s.k > 0.5 * s.n,
    "all": lambda s: True,
}


def answers(y: Floats) -> list[int]:
    """Return every method's answer for one sample, in the order of METHODS."""
    sketch, p = Sketch.from_values(y), peers.sorted_pvalues(y)
    return [
        estimate_sparsity(sketch).lower_bound,
        estimate_sparsity(sketch, method="counts").lower_bound,
        estimate_sparsity(y, method="minimax").lower_bound,
        peers.meinshausen_rice(p, ALPHA),
        peers.simes(p, ALPHA),
        peers.storey(p),
        estimate_sparsity(sketch, sigma="unknown").lower_bound,
    ]


def _run(plan: Mapping[Scenario, int], rng: np.random.Generator, label: str) -> list[Floats]:
    """Return, for each scenario, the answers with a row a run."""
    found = []
    with tqdm(total=sum(plan.values()), desc=label, disable=None) as bar:
        for scenario, runs in plan.items():
            rows = []
            for _ in range(runs):
                rows.append(answers(scenario.draw(rng)))
                bar.update()
            found.append(np.array(rows, dtype=np.float64))
    return found


def _behind_counts(rng: np.random.Generator, runs: int) -> list[list[str]]:
    """Return the scenarios of the grid where sharp's median is under 90% of that of counts."""
    rows = []
    for scenario in tqdm(GRID, desc="against counts", disable=None):
        sketches = [Sketch.from_values(scenario.draw(rng)) for _ in range(runs)]
        for sigma in (1.0, "unknown"):
            sharp, counts = (
                np.median(
                    [estimate_sparsity(y, sigma=sigma, method=m).lower_bound for y in sketches]
                )
                for m in ("sharp", "counts")
            )
            if sharp < 0.9 * counts:
                rows.append([*_labels(scenario), str(sigma), f"{sharp:g}", f"{counts:g}"])
    return rows


def against_meinshausen_rice(count: int, seed: int) -> list[list[str]]:
    """Compare the two on more scenarios, of the kinds where they are close, with n below 1e5."""
    rng, rows = np.random.default_rng([seed, 1]), []
    for name in ("n below 1e3", "under 5% non-zero"):
        ratios: list[list[float]] = []
        while len(ratios) < count:
            s = random_scenario(rng)
            if GROUPS[name](s) and s.n < 1e5:
                y = s.draw(rng)
                peer = peers.meinshausen_rice(peers.sorted_pvalues(y), ALPHA)
                ratios.append([estimate_sparsity(y).lower_bound / s.k, peer / s.k])
        found = np.array(ratios)
        capped = np.minimum(found, 1)
        error = float(np.diff(capped).std() / np.sqrt(count))
        means = [*capped.mean(0), error, *(found * (found <= 1)).mean(0)]
        rows.append([name, *_figures(np.array(means), 3)])
    return rows


def _labels(scenario: Scenario) -> list[str]:
    return [f"{scenario.n:,}", f"{scenario.k:,}", f"{scenario.shape} {scenario.size:g}"]


def _figures(values: Floats, digits: int = 2) -> list[str]:
    return [f"{value:.{digits}f}" for value in values]


def _draw(medians: Floats, fresh: Floats, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10.5, 4.6), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    places = np.arange(len(medians))[::-1]
    for column, marker in zip((SHARP, UNKNOWN, 2, 3, 4), "oDs^x", strict=True):
        left.plot(medians[:, column], places, marker, label=METHODS[column], markersize=6)
    left.set_yticks(places, [f"{s.k:,} of {s.n:,}, {s.shape} {s.size:g}" for s in TARGETS])
    left.set(xlabel="median of bound / true count", xlim=(-0.02, 1), title="Fixed scenarios")
    left.grid(axis="y", color="0.9")
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    right.plot([0, 1], [0, 1], color="0.6", linewidth=1)
    right.plot(fresh[:, BOUNDING_PEERS].max(1), fresh[:, SHARP], ".", alpha=0.6)
    right.set(xlabel="the better of Meinshausen-Rice and Simes", ylabel="sharp: bound / true count")
    right.set(title="Random scenarios", aspect="equal")
    figure.savefig(path, dpi=110)


@click.command()
@click.option("--fresh", default=300, help="How many random scenarios to draw.")
@click.option("--effort", default=1.0, help="Multiplies the number of runs.")
@click.option("--seed", default=20261220)
@click.option("--figure", type=click.Path(path_type=Path), help="Where to save the figure.")
def main(fresh: int, effort: float, seed: int, figure: Path | None) -> None:
    """Print the power study's tables."""
    rng = np.random.default_rng(seed)
    plan = {s: int(effort * RUNS[max(s.n, 1_000)]) | 1 for s in TARGETS}
    listed = [runs / s.k for s, runs in zip(plan, _run(plan, rng, "targets"), strict=True)]
    medians = np.array([np.median(runs, axis=0) for runs in listed])
    rows = [[*_labels(s), *_figures(row)] for s, row in zip(TARGETS, medians, strict=True)]
    rows.append(["mean", "", "", *_figures(medians.mean(0), 3)])
    click.echo(table(["n", "k", "means", *METHODS], rows))

    drawn = {s: 5 if s.n < 1e5 else 1 for s in (random_scenario(rng) for _ in range(fresh))}
    random = [runs / s.k for s, runs in zip(drawn, _run(drawn, rng, "random"), strict=True)]
    # An overshoot earns no extra credit: one wild answer at a small k would swamp the mean.
    means = np.array([np.minimum(runs, 1).mean(0) for runs in random])
    groups = {name: np.array([within(s) for s in drawn]) for name, within in GROUPS.items()}
    rows = [
        [name, str(chosen.sum()), *_figures(means[chosen].mean(0))]
        for name, chosen in groups.items()
        if chosen.any()
    ]
    click.echo(table(["scenarios", "count", *METHODS], rows))

    header = ["scenarios", "sharp", "Meinshausen-Rice", "standard error of the gap"]
    header += ["sharp, overshoots as 0", "Meinshausen-Rice, overshoots as 0"]
    click.echo(table(header, against_meinshausen_rice(2 * fresh, seed)))

    noise = _run({PURE_NOISE: int(1000 * effort) + 1}, rng, "noise")[0] > 0
    overshoots = [np.concatenate(listed) > 1, np.concatenate(random) > 1, noise]
    rows = [
        [name, *(rate(int(each[:, column].sum()), len(each)) for each in overshoots)]
        for column, name in enumerate(METHODS)
    ]
    click.echo(table(["overshoots", "targets", "random", "pure noise, n = 6,033"], rows))
    click.echo(f"Of {len(GRID)} scenarios, sharp is over 10% behind counts in these:\n")
    rows = _behind_counts(rng, int(15 * effort) | 1)
    click.echo(table(["n", "k", "means", "sigma", "sharp", "counts"], rows))
    if figure is not None:
        _draw(medians, means, figure)
    if (medians[:, [SHARP, UNKNOWN]] < np.array(list(TARGETS.values()))).any():
        raise click.ClickException("the sharp method misses a target")


if __name__ == "__main__":
    main()
