"""How often the bound from samples exceeds the true count in real noise, at alpha = 0.05.

    python -m verification.studies.resampling_level

Exits with status 1 if a case that the method should serve is significantly above alpha.
"""

from collections.abc import Callable
from functools import partial

import click
import numpy as np
from scipy.stats import binom
from tqdm import tqdm

from verification.studies.real_samples import NAMES, Experiment, load
from verification.studies.reporting import rate, table

ALPHA, DRAWS, FALSE_ALARM = 0.05, 99, 1e-4
HUGE, PLANTED, VOXEL_STEP = 20.0, 100, 8

Case = Callable[[Experiment, np.random.Generator], bool]


def shuffled(real: Experiment, rng: np.random.Generator) -> bool:
    return real.shuffled(rng).bound(DRAWS, rng) > 0


def huge_effects(real: Experiment, rng: np.random.Generator, *, in_module: bool) -> bool:
    null, n = real.shuffled(rng), real.x.shape[1]
    features = null.module(PLANTED, rng) if in_module else rng.choice(n, PLANTED, replace=False)
    return null.planted(features, np.full(PLANTED, HUGE)).bound(DRAWS, rng) > PLANTED


def covariate(real: Experiment, rng: np.random.Generator) -> bool:
    """A covariate has correlation 0.7 with the labels, and moves every feature."""
    labels = (rng.permutation(len(real.x)) % 2).astype(np.float64)
    values = 2 * labels + rng.normal(size=len(labels))
    slopes = real.x.std(axis=0) * rng.normal(size=real.x.shape[1])
    confounded = Experiment(real.x + np.outer(values, slopes), labels)
    return confounded.bound(DRAWS, rng, covariates=values) > 0


def few_with_covariates(real: Experiment, rng: np.random.Generator) -> bool:
    """Four samples against the rest, adjusted for five random covariates."""
    labels = (rng.permutation(len(real.x)) < 4).astype(np.float64)
    values = rng.normal(size=(len(labels), 5))
    return Experiment(real.x, labels).bound(DRAWS, rng, covariates=values) > 0


def three_against_three(
    real: Experiment, rng: np.random.Generator, *, gaussian: bool, moderated: bool, k: int = 0
) -> bool:
    """Six real samples, or six Gaussian ones with the covariance of the real ones."""
    if gaussian:
        x = rng.normal(size=(6, len(real.x))) @ (real.x - real.x.mean(axis=0))
    else:
        x = real.x[rng.choice(len(real.x), 6, replace=False)]
    null = Experiment(x, np.array([0.0, 1.0] * 3))
    few = null.planted(null.module(k, rng), np.full(k, HUGE)) if k else null
    return few.bound(DRAWS, rng, moderated=moderated) > k


def unequal(real: Experiment, rng: np.random.Generator, *, ratio: float, equal_var: bool) -> bool:
    """A quarter of the samples form one group, whose spread is multiplied by `ratio`."""
    is_few = rng.permutation(len(real.x)) < len(real.x) // 4
    x = (real.x - real.x.mean(axis=0)) * np.where(is_few, ratio, 1.0)[:, None]
    return Experiment(x, is_few.astype(float)).bound(DRAWS, rng, equal_var=equal_var) > 0


SERVED: dict[str, Case] = {
    "shuffled labels": shuffled,
    "huge effects, at random": partial(huge_effects, in_module=False),
    "huge effects, in a module": partial(huge_effects, in_module=True),
    "covariate correlated with the labels": covariate,
    "3 against 3, Gaussian": partial(three_against_three, gaussian=True, moderated=False),
    "the same, moderated": partial(three_against_three, gaussian=True, moderated=True),
    "the same, moderated, with a module": partial(
        three_against_three, gaussian=True, moderated=True, k=PLANTED
    ),
}
UNSERVED: dict[str, Case] = {
    "3 against 3, real": partial(three_against_three, gaussian=False, moderated=False),
    "3 against 3, real, moderated": partial(three_against_three, gaussian=False, moderated=True),
    "4 against the rest, 5 covariates": few_with_covariates,
    "small group twice as wide, pooled t": partial(unequal, ratio=2.0, equal_var=True),
    "small group twice as wide, Welch": partial(unequal, ratio=2.0, equal_var=False),
    "small group half as wide, Welch": partial(unequal, ratio=0.5, equal_var=False),
}


@click.command()
@click.option("--runs", default=200, help="For each case and data set.")
@click.option("--seed", default=20261221)
@click.option("--only", default="", help="Run the cases whose names hold this text.")
def main(runs: int, seed: int, only: str) -> None:
    """Print the rate of overshoots, with its exact 95% interval."""
    data, rows, failed = [load(name, VOXEL_STEP) for name in NAMES], [], False
    for number, (name, case) in enumerate(tqdm((SERVED | UNSERVED).items(), disable=None)):
        if only not in name:
            continue
        rng = np.random.default_rng([seed, number])
        events = [sum(case(real, rng) for _ in range(runs)) for real in data]
        failed |= name in SERVED and bool(binom.sf(max(events) - 1, runs, ALPHA) < FALSE_ALARM)
        rows.append([name, *(rate(count, runs) for count in events)])
    click.echo(table(["case", *NAMES], rows))
    if failed:
        raise click.ClickException("a bound overshoots too often")


if __name__ == "__main__":
    main()
