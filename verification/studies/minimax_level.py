"""How often the paper's unknown-sigma test rejects a true hypothesis, at n = 1e3 to 1e6.

    python -m verification.studies.minimax_level

The paper proves this level only for very large n. Each run tests the true number of non-zero
means. The estimator overshoots only when that test rejects, so the rates cover it too.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import click
import numpy as np
from scipy.stats import binomtest
from tqdm import tqdm

from sparsest import minimax
from sparsest.data import as_source
from sparsest.minimax import procedures
from sparsest.model.scale import Sigma

ALPHA = 0.05
RUNS = {1_000: 1000, 10_000: 500, 100_000: 200, 1_000_000: 100}
KNOWLEDGE = ("exact range", "range of 2", "unknown")
# Where the bulk statistic's mean for one signal, 1 + sin(x)/x + 4 (cos(x) - 1)/x^2, is largest.
_BULK_PEAK = 7.3144


def _unseen_by_variance(periods: int) -> Callable[[int, int], float]:
    """Place the means where their cosine is 1, so that they cannot inflate sigma-hat."""
    return lambda n, k: periods * 2 * math.pi / minimax.variance_frequency(n, k, sigma_high=1.0)


def _at_bulk_peak(n: int, k: int) -> float:
    return _BULK_PEAK / minimax.adaptive_bulk_frequency(n, k)


# name -> (how many means are non-zero, their size in units of the range's high end)
SCENARIOS: dict[str, tuple[Callable[[int], int], Callable[[int, int], float]]] = {
    "pure noise": (lambda n: 0, lambda n, k: 0.0),
    "sqrt(n) large": (math.isqrt, _unseen_by_variance(5)),
    "2% at the bulk peak": (lambda n: n // 50, _at_bulk_peak),
    "10% moderate": (lambda n: n // 10, _unseen_by_variance(2)),
    "40% large": (lambda n: 2 * n // 5, _unseen_by_variance(5)),
}


@dataclass(frozen=True)
class Row:
    """The outcome of all runs of one setting."""

    n: int
    knowledge: str
    scenario: str
    runs: int
    rejections: int
    least_pvalue: float

    def __str__(self) -> str:
        interval = binomtest(self.rejections, self.runs).proportion_ci(method="exact")
        return (
            f"| {self.n:,} | {self.knowledge} | {self.scenario} | {self.rejections}/{self.runs} "
            f"| {interval.low:.2%} to {interval.high:.2%} | {self.least_pvalue:.2g} |"
        )


def null_pvalue(n: int, knowledge: str, scenario: str, rng: np.random.Generator) -> float:
    """Return the p-value of the true hypothesis on one sample, with sigma drawn at random."""
    noise = 10 ** rng.uniform(-3, 3)
    high = noise * 2 ** rng.random() if knowledge == "range of 2" else noise
    sigma: Sigma = (high / 2 if knowledge == "range of 2" else high, high)
    count, size = SCENARIOS[scenario]
    k = count(n)
    y = rng.normal(0, noise, n)
    y[:k] += high * size(n, k)
    verdict, _ = procedures.test(
        as_source(y),
        n,
        k,
        sigma="unknown" if knowledge == "unknown" else sigma,
        alpha=ALPHA,
        rng=rng,
    )
    return math.exp(verdict.log_pvalue)


def study(runs: dict[int, int], seed: int) -> Iterator[Row]:
    """Yield one row for each n, state of knowledge and scenario."""
    rng = np.random.default_rng(seed)
    settings = list(product(runs, KNOWLEDGE, SCENARIOS))
    with tqdm(total=sum(runs[n] for n, _, _ in settings), unit="run", disable=None) as progress:
        for setting in settings:
            pvalues = []
            for _ in range(runs[setting[0]]):
                pvalues.append(null_pvalue(*setting, rng))
                progress.update()
            yield Row(*setting, len(pvalues), sum(p <= ALPHA for p in pvalues), min(pvalues))


@click.command(help=__doc__)
@click.option("--seed", default=0, show_default=True)
@click.option("--effort", default=1.0, show_default=True, help="Multiplies the number of runs.")
def main(seed: int, effort: float) -> None:
    rows = list(study({n: max(1, round(runs * effort)) for n, runs in RUNS.items()}, seed))
    click.echo(f"| n | sigma | means | rejected at {ALPHA} | exact 95% interval | least p-value |")
    click.echo("|---|---|---|---|---|---|")
    for row in rows:
        click.echo(row)


if __name__ == "__main__":
    main()
