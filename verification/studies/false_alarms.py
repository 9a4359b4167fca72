"""How often the checks of fit speak on data that follow the model.

python -m verification.studies.false_alarms
"""

from collections.abc import Callable, Iterable

import click
import numpy as np
from scipy import special

from sparsest import Sketch
from sparsest._lib.arrays import Floats
from sparsest.methods.checks.fit import FIT_LEVEL, fit_pvalue, is_light_bell
from sparsest.methods.checks.holes import find_hole
from sparsest.model.noise import Noise
from sparsest.zscores import from_pvalues
from verification.studies.drawn_counts import draw_sketch
from verification.studies.reporting import rate, table

Rng = np.random.Generator
Draw = Callable[[int, Rng], Floats]


def _scores(n: int, rng: Rng, share: float = 0.3, mean: float = 2.33) -> Floats:
    return rng.standard_normal(n) + mean * (np.arange(n) < share * n)


def _t(n: int, rng: Rng, df: float, share: float) -> Floats:
    return _scores(n, rng, share) / np.sqrt(rng.chisquare(df, n) / df)


def _two_sided(scores: Floats) -> Floats:
    return 2 * special.ndtr(-np.abs(scores))


def _on_steps(steps: list[float]) -> Draw:
    return lambda n, rng: np.array(steps)[np.searchsorted(steps, _two_sided(_scores(n, rng, 0.5)))]


def _sign_tests(n: int, rng: Rng) -> Floats:
    trials = 1 + rng.poisson(rng.exponential(10, n))
    wins = rng.binomial(trials, np.where(np.arange(n) < 0.4 * n, 0.85, 0.5))
    return np.minimum(1.0, 2 * special.bdtr(np.minimum(wins, trials - wins), trials, 0.5))


# Each with its degrees of freedom and its block size.
STATISTICS: dict[str, tuple[Draw, float | None, int]] = {
    "noise": (lambda n, rng: _scores(n, rng, 0), None, 1),
    "signal": (_scores, None, 1),
    "all signal": (lambda n, rng: _scores(n, rng, 1), None, 1),
    "t": (lambda n, rng: _t(n, rng, 4, 0), 4.0, 1),
    "t, one decimal": (lambda n, rng: _t(n, rng, 20, 0.3).round(1), 20.0, 1),
    "two decimals": (lambda n, rng: _scores(n, rng, 0).round(2), None, 1),
    "whole numbers": (lambda n, rng: _scores(n, rng).round(), None, 1),
    "copies": (lambda n, rng: np.repeat(_scores(n // 5, rng, 0), 5), None, 5),
}
PVALUES: dict[str, Draw] = {
    "uniform": lambda n, rng: rng.random(n),
    "signal": lambda n, rng: _two_sided(_scores(n, rng)),
    "all signal": lambda n, rng: _two_sided(_scores(n, rng, 1)),
    "two decimals": lambda n, rng: _two_sided(_scores(n, rng)).round(2),
    "conservative": lambda n, rng: _two_sided(0.7 * _scores(n, rng, mean=5)),
    "t": lambda n, rng: 2 * special.stdtr(2, -np.abs(_t(n, rng, 2, 0.9))),
    "chi-square": lambda n, rng: special.chdtrc(
        10, rng.chisquare(9, n) + _scores(n, rng, 0.8) ** 2
    ),
    "rank sums": _on_steps([0.1, 0.2, 0.4, 0.7, 1.0]),
    "three steps": _on_steps([1 / 3, 2 / 3, 1.0]),
    "sign tests": _sign_tests,
}


def pvalue_of_fit(name: str, n: int, rng: Rng) -> float:
    """Return the p-value of the check of fit on one sample of this kind."""
    draw, df, block_size = STATISTICS[name]
    return fit_pvalue(Sketch.from_values(draw(n, rng)).reading(), Noise(df), 1.0, block_size)


def seems_light(name: str, n: int, rng: Rng) -> bool:
    """Return whether one sample of this kind fails the check for an unknown sigma."""
    draw, df, block_size = STATISTICS[name]
    return is_light_bell(Sketch.from_values(draw(n, rng)).reading(), Noise(df), block_size)


def has_hole(name: str, n: int, rng: Rng) -> bool:
    """Return whether one sample of this kind is said to have a hole."""
    tally = Sketch.from_values(from_pvalues(PVALUES[name](n, rng))).reading()
    return find_hole(tally, Noise(), 1) is not None


def _rate(alarms: Iterable[bool]) -> str:
    listed = list(alarms)
    return f"{sum(listed)} of {len(listed):,}: {rate(sum(listed), len(listed))}"


@click.command()
@click.option("--runs", default=400, help="Samples of each kind and size.")
@click.option("--seed", default=20261221)
def main(runs: int, seed: int) -> None:
    """Print the false alarms at each size, over all kinds of data."""
    rng, rows = np.random.default_rng(seed), []
    for n in (20, 300, 10_000):
        misfits = (pvalue_of_fit(name, n, rng) < FIT_LEVEL for name in [*STATISTICS] * runs)
        light = (seems_light(name, n, rng) for name in [*STATISTICS] * (runs // 2))
        holes = (has_hole(name, n, rng) for name in [*PVALUES] * (runs // 2))
        rows.append([f"{n:,}", _rate(misfits), _rate(light), _rate(holes)])
    means = [{0.0: 10**11}, {0.0: 7 * 10**10, 2.33: 3 * 10**10}]
    huge = [
        (
            fit_pvalue(tally, Noise(), 1.0, 1) < FIT_LEVEL,
            is_light_bell(tally, Noise(), 1),
            find_hole(tally, Noise(), 1) is not None,
        )
        for tally in (draw_sketch(each, rng).reading(0) for each in means * runs)
    ]
    rows.append(["1e11", *map(_rate, zip(*huge, strict=True))])
    click.echo(table(["n", "misfit", "light tails", "hole"], rows))


if __name__ == "__main__":
    main()
