"""How often the bounds from samples exceed the true count, at alpha = 0.05.

    python -m verification.studies.resampling_level

The first table has real noise, and the second simulated noise. Exits with status 1 if a rate is
significantly above alpha.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import click
import numpy as np
from scipy.stats import binom
from tqdm import tqdm

import sparsest
from sparsest._lib.arrays import Floats, Ints
from sparsest.methods.resampling.cases import Cases
from verification.studies.real_samples import NAMES, Experiment, load
from verification.studies.reporting import table

ALPHA, DRAWS, FALSE_ALARM = 0.05, 99, 1e-4
HUGE, PLANTED, VOXEL_STEP = 20.0, 100, 8
Rng = np.random.Generator


class Trial(NamedTuple):
    """An experiment, further arguments of `from_samples`, and the features that have an effect."""

    experiment: Experiment
    options: dict[str, Any]
    changed: Ints = np.empty(0, np.int64)

    def with_effects(self, rng: Rng, *, in_module: bool = False) -> "Trial":
        null, n = self.experiment, self.experiment.x.shape[1]
        changed = null.module(PLANTED, rng) if in_module else rng.choice(n, PLANTED, replace=False)
        return Trial(null.planted(changed, np.full(PLANTED, HUGE)), self.options, changed)

    def outcome(self, rng: Rng, **options: Any) -> tuple[bool, bool, bool]:
        """Say if the total is too high, if the set of all nulls is, and if a guard was used."""
        scores = self.experiment.scores(DRAWS, rng, **self.options | options)
        nulls = np.setdiff1d(np.flatnonzero(~np.isnan(scores.values)), self.changed)
        assert scores.draws is not None
        # The total exceeds k exactly when the test of k rejects, which is quicker to find.
        log_pvalue = Cases(scores.draws, ALPHA).log_pvalue(len(self.changed))
        is_guarded = any(note.code == "guarded" for note in scores.notes)
        return (
            math.exp(log_pvalue) <= ALPHA,
            sparsest.discoveries(scores).among(nulls) > 0,
            is_guarded,
        )


def shuffled(real: Experiment, rng: Rng) -> Trial:
    return Trial(real.shuffled(rng), {})


def huge_effects(real: Experiment, rng: Rng, *, in_module: bool) -> Trial:
    return shuffled(real, rng).with_effects(rng, in_module=in_module)


def covariate(real: Experiment, rng: Rng) -> Trial:
    """A covariate has correlation 0.7 with the labels, and moves every feature."""
    labels = (rng.permutation(len(real.x)) % 2).astype(np.float64)
    values = 2 * labels + rng.normal(size=len(labels))
    slopes = real.x.std(axis=0) * rng.normal(size=real.x.shape[1])
    return Trial(Experiment(real.x + np.outer(values, slopes), labels), {"covariates": values})


def few_with_covariates(real: Experiment, rng: Rng) -> Trial:
    """Four samples against the rest, adjusted for five random covariates."""
    labels = (rng.permutation(len(real.x)) < 4).astype(np.float64)
    return Trial(Experiment(real.x, labels), {"covariates": rng.normal(size=(len(labels), 5))})


def three_against_three(
    real: Experiment, rng: Rng, *, gaussian: bool, moderated: bool, in_module: bool = False
) -> Trial:
    """Six real samples, or six Gaussian ones with the covariance of the real ones."""
    if gaussian:
        x = rng.normal(size=(6, len(real.x))) @ (real.x - real.x.mean(axis=0))
    else:
        x = real.x[rng.choice(len(real.x), 6, replace=False)]
    trial = Trial(Experiment(x, np.array([0.0, 1.0] * 3)), {"moderated": moderated})
    return trial.with_effects(rng, in_module=True) if in_module else trial


def unequal(real: Experiment, rng: Rng, *, ratio: float, **options: Any) -> Trial:
    """A quarter of the samples form one group, whose spread is multiplied by `ratio`."""
    is_few = rng.permutation(len(real.x)) < len(real.x) // 4
    x = (real.x - real.x.mean(axis=0)) * np.where(is_few, ratio, 1.0)[:, None]
    return Trial(Experiment(x, is_few.astype(float)), options)


REAL: dict[str, Callable[[Experiment, Rng], Trial]] = {
    "shuffled labels": shuffled,
    "huge effects, at random": partial(huge_effects, in_module=False),
    "huge effects, in a module": partial(huge_effects, in_module=True),
    "covariate correlated with the labels": covariate,
    "3 against 3, Gaussian": partial(three_against_three, gaussian=True, moderated=False),
    "the same, moderated": partial(three_against_three, gaussian=True, moderated=True),
    "the same, moderated, with a module": partial(
        three_against_three, gaussian=True, moderated=True, in_module=True
    ),
    "3 against 3, real": partial(three_against_three, gaussian=False, moderated=False),
    "3 against 3, real, moderated": partial(three_against_three, gaussian=False, moderated=True),
    "4 against the rest, 5 covariates": few_with_covariates,
    "small group 1.2 times as wide": partial(unequal, ratio=1.2),
    "small group 1.5 times as wide": partial(unequal, ratio=1.5),
    "small group twice as wide": partial(unequal, ratio=2.0),
    "small group twice as wide, Welch": partial(unequal, ratio=2.0, equal_var=False),
    "small group half as wide, Welch": partial(unequal, ratio=0.5, equal_var=False),
}


def noise(shape: tuple[int, int], rng: Rng, skewness: float = 0.0) -> Floats:
    """Return independent values of mean 0 and variance 1: Gaussian, or else gamma."""
    if not skewness:
        return rng.normal(size=shape)
    return (rng.gamma(4 / skewness**2, size=shape) - 4 / skewness**2) * skewness / 2


def groups(
    sizes: tuple[int, ...], ratio: float, n: int, rng: Rng, step: int = 1, **options: Any
) -> Trial:
    """The first group is `ratio` times as wide, in one feature of every `step`."""
    labels = np.repeat(np.arange(len(sizes), dtype=np.float64), sizes)
    x = noise((len(labels), n), rng, options.pop("skewness", 0.0))
    x[: sizes[0], ::step] *= ratio
    if options.get("moderated"):
        x *= np.sqrt(4 / rng.chisquare(4, n))
    if "covariates" in options:
        options["covariates"] = rng.normal(size=(len(x), options["covariates"]))
    if len(sizes) > 2:
        options["design"] = labels.astype(str)
    return Trial(Experiment(x, labels), options)


def one_sample(count: int, skewness: float, n: int, rng: Rng, step: int = 1) -> Trial:
    """One feature of every `step` is skewed: if not all, then to the left and right in turn."""
    x = noise((count, n), rng)
    x[:, ::step] = noise(x[:, ::step].shape, rng, skewness)
    x[:, :: 2 * step] *= -1 if step > 1 else 1
    return Trial(Experiment(x, None), {})


def pairs(count: int, skewness: float, n: int, rng: Rng) -> Trial:
    """The second sample of each pair is the first plus skewed noise."""
    x = np.repeat(noise((count, n), rng), 2, axis=0)
    x[1::2] += noise((count, n), rng, skewness)
    return Trial(Experiment(x, np.arange(2.0 * count) % 2), {"strata": np.arange(2 * count) // 2})


def far_dose(n: int, rng: Rng) -> Trial:
    """Of 20 doses one is 10, there are three covariates, and the noise is t with 3 df."""
    doses, x = np.r_[10, rng.normal(size=19)], rng.standard_t(3, (20, n))
    return Trial(Experiment(x, doses), {"covariates": rng.normal(size=(20, 3))})


def fanning_dose(n: int, rng: Rng) -> Trial:
    doses = np.repeat([0.0, 1, 2, 4, 8], 5)
    return Trial(Experiment(noise((25, n), rng) * (1 + doses / 4)[:, None], doses), {})


def correlated_group(n: int, rng: Rng, modules: int = 1, correlation: float = 0.5) -> Trial:
    """In the smaller group alone, any two features of one module have this correlation."""
    trial = groups((10, 30), 1, n, rng)
    shared = rng.normal(size=(10, modules))[:, np.arange(n) % modules]
    trial.experiment.x[:10] *= math.sqrt(1 - correlation)
    trial.experiment.x[:10] += math.sqrt(correlation) * shared
    return trial


SIMULATED: dict[str, Callable[[int, Rng], Trial]] = {
    "10 against 30, even": partial(groups, (10, 30), 1),
    "5 against 5, one 1.3 times as wide": partial(groups, (5, 5), 1.3),
    "5 against 5, one twice as wide": partial(groups, (5, 5), 2),
    "10 against 10, one twice as wide": partial(groups, (10, 10), 2),
    "10 against 10, three times, Welch": partial(groups, (10, 10), 3, equal_var=False),
    "10 against 10, three times, exponential": partial(groups, (10, 10), 3, skewness=2),
    "8 against 30, twice as wide": partial(groups, (8, 30), 2),
    "8 against 30, half as wide": partial(groups, (8, 30), 0.5),
    "8 against 30, twice in a tenth": partial(groups, (8, 30), 2, step=10),
    "8 against 30, 1.2 times in a tenth": partial(groups, (8, 30), 1.2, step=10),
    "8 against 22, twice, 3 covariates": partial(groups, (8, 22), 2, covariates=3),
    "3 against 30, three times as wide": partial(groups, (3, 30), 3),
    "3 against 3, twice, moderated": partial(groups, (3, 3), 2, moderated=True),
    "3 against 3, four times, moderated": partial(groups, (3, 3), 4, moderated=True),
    "3 against 6, 1.5 times, moderated": partial(groups, (3, 6), 1.5, moderated=True),
    "groups of 6, 10 and 20, 1.5 times": partial(groups, (6, 10, 20), 1.5),
    "one sample of 30, skewness 0.3": partial(one_sample, 30, 0.3),
    "one sample of 30, skewness 0.5": partial(one_sample, 30, 0.5),
    "one sample of 30, skewness 1": partial(one_sample, 30, 1),
    "one sample of 20, exponential": partial(one_sample, 20, 2),
    "the same in a tenth, either way": partial(one_sample, 20, 2, step=10),
    "one sample of 6, skewness 1": partial(one_sample, 6, 1),
    "12 pairs, skewness 0.5": partial(pairs, 12, 0.5),
    "spread that grows with a dose": fanning_dose,
    "a far dose, 3 covariates, t noise": far_dose,
    "correlation in one group alone": correlated_group,
    "the same, 0.7 in three modules": partial(correlated_group, modules=3, correlation=0.7),
}


def _real_row(name: str, data: list[Experiment], runs: int, n: int, rng: Rng) -> list[Ints]:
    def outcome(real: Experiment) -> tuple[bool, bool, bool]:
        some = real.x[:, rng.permutation(real.x.shape[1])[:n]]
        return REAL[name](replace(real, x=some), rng).outcome(rng)

    return [np.sum([outcome(real) for _ in range(runs)], axis=0) for real in data]


def _simulated_row(name: str, runs: int, n: int, rng: Rng) -> list[Ints]:
    """Return the counts by default, and with no guard. Every other run has huge effects."""
    counts = np.zeros((2, 3), np.int64)
    for run in range(runs):
        trial = SIMULATED[name](n, rng)
        trial = trial.with_effects(rng) if run % 2 else trial
        counts += [trial.outcome(rng), trial.outcome(rng, equal_var=True)]
    return list(counts)


@click.command()
@click.option("--runs", default=100, help="For each case and data set.")
@click.option("--features", default=1000, help="Drawn afresh for each run.")
@click.option("--seed", default=20261221)
@click.option("--only", default="", help="Run the cases whose names hold this text.")
def main(runs: int, features: int, seed: int, only: str) -> None:
    """Print how often, in percent, the total / the set of all null features is too high."""
    real, simulated, worst = [], [], 0
    data = [load(name, VOXEL_STEP) for name in NAMES if any(only in case for case in REAL)]

    def rates(counts: Ints) -> str:
        return f"{100 * counts[0] / runs:.3g} / {100 * counts[1] / runs:.3g}"

    for number, name in enumerate(tqdm([*REAL, *SIMULATED], disable=None)):
        rng = np.random.default_rng([seed, number])
        if only in name and name in REAL:
            found = _real_row(name, data, runs, features, rng)
            real.append(
                [
                    name,
                    *map(rates, found),
                    f"{np.mean(found, axis=0)[2] / runs:.0%}",
                ]
            )
            worst = max(worst, np.max(found, axis=0)[:2].max())
        elif only in name:
            default, plain = _simulated_row(name, runs, features, rng)
            guarded = f"{default[2] / runs:.0%}"
            simulated.append([name, rates(plain), rates(default), guarded])
            worst = max(worst, default[:2].max())
    click.echo(table(["case", *NAMES, "guarded"], real))
    click.echo(table(["case", "`equal_var=True`", "default", "guarded"], simulated))
    if binom.sf(worst - 1, runs, ALPHA) < FALSE_ALARM:
        raise click.ClickException("a bound overshoots too often")


if __name__ == "__main__":
    main()
