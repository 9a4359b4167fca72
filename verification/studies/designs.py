"""How often the bound exceeds the true count for each kind of design, at alpha = 0.05.

    python -m verification.studies.designs

The noise is that of the ALL arrays, dealt out at random. Whatever is adjusted for has a large
effect on every feature. Exits with status 1 if a rate is significantly above alpha.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import click
import numpy as np
from scipy.stats import binom
from tqdm import tqdm

import sparsest
from sparsest._lib.arrays import Floats
from verification.studies.real_samples import load
from verification.studies.reporting import table

ALPHA, DRAWS, FALSE_ALARM = 0.05, 99, 1e-4
SAMPLES, SUBJECTS, PLANTED, HUGE = 24, 16, 50, 10.0
Rng = np.random.Generator


@dataclass(frozen=True)
class Trial:
    """Null values, arguments of `from_samples`, and the pattern of a true effect."""

    x: Floats
    arguments: dict[str, Any]
    effect: Floats
    gaps: Callable[[Floats, Rng], Floats] | None = None

    def bound(self, size: float, rng: Rng) -> int:
        """Return the bound with effects of this many standard deviations in the first features."""
        x = self.x.copy()
        x[:, :PLANTED] += np.outer(
            self.effect, size * rng.choice([-1, 1], PLANTED) * x[:, :PLANTED].std(axis=0)
        )
        x = x if self.gaps is None else self.gaps(x, rng)
        scores = sparsest.from_samples(x, draws=DRAWS, rng=rng, progress=False, **self.arguments)
        return sparsest.estimate_sparsity(scores).lower_bound


def _moved(x: Floats, labels: Any, rng: Rng) -> Floats:
    """Give every feature a mean of its own for each label."""
    codes = np.unique(labels, return_inverse=True)[1]
    return np.asarray(x + rng.normal(size=(codes.max() + 1, x.shape[1]))[codes] * x.std(axis=0))


def independent(design: str, noise: Floats, rng: Rng, **arguments: Any) -> Trial:
    """Batches 1, 2 and 3 hold 2, 4 and 6 of the 12 cases. Arm c is not compared."""
    batch, x = np.repeat([1, 2, 3], 8), noise[:SAMPLES]
    case = 1.0 * (np.tile(np.arange(8), 3) < 2 * batch)
    sheet = {
        "group": np.where(case, "case", "control"),
        "batch": batch,
        "arm": np.tile(list("abc"), 8),
        "sex": np.tile(list("fm"), 12),
        "age": case + rng.normal(size=SAMPLES),
    }
    effect = case
    if "batch" in design:
        x = _moved(x, batch, rng)
    if "age" in design:
        x = x + np.outer(sheet["age"], rng.normal(size=x.shape[1]) * x.std(axis=0))
    if "arm" in design:
        x, effect = _moved(x, sheet["arm"] == "c", rng), 1.0 * (sheet["arm"] == "b")
    if "sex" in design:
        x, effect = _moved(_moved(x, case, rng), sheet["sex"], rng), case * (sheet["sex"] == "m")
    return Trial(x, {"design": design, "data": sheet, **arguments}, effect)


def repeated(design: str, visits: int, noise: Floats, rng: Rng) -> Trial:
    """A subject is one array, to which each visit adds half of another: a random walk.

    A fifth of the later visits are missed.
    """
    who, visit = np.divmod(np.arange(SUBJECTS * visits), visits)
    steps = noise[SUBJECTS : SUBJECTS + len(who)] - noise.mean(axis=0)
    x = noise[who] + steps.reshape(SUBJECTS, visits, -1).cumsum(axis=1).reshape(len(who), -1) / 2
    case = rng.permutation(np.arange(SUBJECTS) % 2.0)[who]
    tested = design.rpartition("+")[2]
    effect = (case if "group" in tested else np.ones(len(who))) * (
        visit / (visits - 1) if tested.strip() != "group" else 1
    )
    if "group" in tested:
        x = _moved(x, visit, rng) if "visit" in design else x + np.outer(visit, x.std(axis=0))
    if tested.strip() != "group":
        x = _moved(x, case, rng)
    kept = (visit == 0) | (rng.random(len(who)) > 0.2)
    sheet = {"who": who, "group": case.astype(str), "visit": visit.astype(str), "day": visit}
    data = {name: column[kept] for name, column in sheet.items()}
    return Trial(x[kept], {"design": design, "data": data, "subject": "who"}, effect[kept])


def at_random(share: float, x: Floats, rng: Rng) -> Floats:
    return np.where(rng.random(x.shape) < share, np.nan, x)


def below_limit(share: float, x: Floats, rng: Rng) -> Floats:
    return np.where(x < np.quantile(x, share), np.nan, x)


def more_in_cases(x: Floats, rng: Rng) -> Floats:
    is_case = np.tile(np.arange(8), 3) < 2 * np.repeat([1, 2, 3], 8)
    return np.where(rng.random(x.shape) < np.where(is_case, 0.3, 0.05)[:, None], np.nan, x)


Maker = Callable[[Floats, Rng], Trial]
DESIGNS: dict[str, Maker] = {
    "two groups": partial(independent, "~ group"),
    "batches as numbers": partial(independent, "~ batch + group"),
    "numeric covariate": partial(independent, "~ age + group"),
    "two of three groups": partial(independent, "~ 0 + arm", contrast=("arm", "b", "a")),
    "interaction": partial(independent, "~ sex * group"),
    "between subjects": partial(repeated, "~ visit + group", 3),
    "pairs": partial(repeated, "~ group + visit", 2),
    "three visits": partial(repeated, "~ group + visit", 3),
    "slope within subjects": partial(repeated, "~ group + day", 3),
    "group by two visits": partial(repeated, "~ group * visit", 2),
    "group by three visits": partial(repeated, "~ group * visit", 3),
    "group by slope": partial(repeated, "~ group * day", 3),
}
GAPS = {
    f"{share:.0%} {name}": partial(way, share)
    for name, way in (("at random", at_random), ("below a limit", below_limit))
    for share in (0.05, 0.3)
}
WITH_GAPS = ("two groups", "numeric covariate", "pairs", "group by three visits")


@click.command()
@click.option("--runs", default=100, help="For each case; half as many for the share kept.")
@click.option("--features", default=400, help="Drawn afresh for each run.")
@click.option("--seed", default=20261221)
@click.option("--only", default="", help="Run the cases whose names hold this text.")
def main(runs: int, features: int, seed: int, only: str) -> None:
    """Print the runs that are too high with nothing planted / with huge effects, and the power."""
    real, worst, rows = load("all").x, 0, []
    cases: list[tuple[str, str, Any]] = [(name, "", None) for name in DESIGNS]
    cases += [(name, words, gaps) for name in WITH_GAPS for words, gaps in GAPS.items()]
    cases.append(("two groups", "30% of cases, 5% of controls", more_in_cases))
    for number, (name, words, gaps) in enumerate(tqdm(cases, disable=None)):
        if only not in f"{name} {words}":
            continue
        rng, high, found, kept = np.random.default_rng([seed, number]), np.zeros(2, int), [], []
        for run in range(runs):
            noise = real[:, rng.choice(real.shape[1], features, replace=False)]
            whole = DESIGNS[name](rng.permutation(noise), rng)
            trial = replace(whole, gaps=gaps)
            found.append(trial.bound(HUGE, rng))
            high += (trial.bound(0, rng) > 0, found[-1] > PLANTED)
            if words.startswith("5%") and run % 2:
                kept.append(
                    [each.bound(1.5, np.random.default_rng(run)) for each in (trial, whole)]
                )
        share = f"{np.divide(*np.sum(kept, axis=0)):.0%}" if kept else ""
        rows.append(
            [name, words, *(f"{each / runs:.0%}" for each in high), f"{np.median(found):g}", share]
        )
        worst = max(worst, *high)
    header = ["design", "missing", "none planted", f"{PLANTED} huge", "their bound", "bound kept"]
    click.echo(table(header, rows))
    if binom.sf(worst - 1, runs, ALPHA) < FALSE_ALARM:
        raise click.ClickException("a bound overshoots too often")


if __name__ == "__main__":
    main()
