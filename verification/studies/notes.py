"""How often the notes on doubtful data speak: `python -m verification.studies.notes`.

The first table is on data that follow the model, where every note is a false alarm. The second
is on data with one fault each, and counts the note that names it.
"""

import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import click
import numpy as np
from scipy.special import ndtr
from tqdm import tqdm

from sparsest._lib.arrays import Floats
from sparsest.analysis import Request, prepare
from sparsest.diagnostics.notes import doubts
from sparsest.errors import Note
from sparsest.model.scale import Sigma, scale_of
from sparsest.sketch import Sketch
from sparsest.zscores import from_chisq, from_effects, from_pvalues
from verification.studies.drawn_counts import draw_sketch

SIZES = (20, 100, 1000, 10**4, 10**6, 10**9)
_MOST_DRAWN = 10**6


def _as_pvalues(y: Floats, decimals: int = 300) -> Floats:
    return from_pvalues((2 * ndtr(-np.abs(y))).round(decimals))


def _as_effects(y: Floats) -> Floats:
    errors = np.linspace(0.01, 0.05, y.size)
    return from_effects((y * errors).round(3), errors.round(3))


def _masked(y: Floats, share: float) -> Floats:
    return np.where(np.arange(y.size) >= (1 - share) * y.size, 0.0, y)


@dataclass(frozen=True)
class Scenario:
    """A share of the means equal `size`. The values are rounded to `step`, and then changed."""

    name: str
    share: float = 0.0
    size: float = 0.0
    step: float | None = None
    df: float | None = None
    change: Callable[[Floats], Floats] | None = None
    sigmas: tuple[Sigma, ...] = (1.0, "unknown")
    code: str = ""

    def can_draw(self, n: int) -> bool:
        return n <= _MOST_DRAWN or (self.df is None and self.change is None)

    def draw(self, n: int, rng: np.random.Generator) -> Sketch:
        k = round(self.share * n)
        if n >= _MOST_DRAWN and self.df is None and self.change is None:
            return draw_sketch({0.0: n - k} | ({self.size: k} if k else {}), rng, self.step)
        y = rng.standard_normal(n)
        y[:k] += self.size
        if self.df is not None:
            y /= np.sqrt(rng.chisquare(self.df, n) / self.df)
        if self.step is not None:
            y = np.rint(y / self.step) * self.step
        return Sketch.from_values(y if self.change is None else self.change(y))


SOUND = (
    Scenario("pure noise"),
    Scenario("1% of means at 4", 0.01, 4),
    Scenario("10% at 2", 0.1, 2),
    Scenario("30% at 3", 0.3, 3),
    Scenario("50% at 6", 0.5, 6),
    Scenario("noise, two decimals", step=0.01),
    Scenario("noise, whole numbers", step=1),
    Scenario("20% at 3, one decimal", 0.2, 3, step=0.1),
    Scenario("10% at 2, whole numbers", 0.1, 2, step=1),
    Scenario("t with 4 df, 10% at 3", 0.1, 3, df=4),
    Scenario("t with 4 df, one decimal", step=0.1, df=4),
    Scenario("absolute values, 10% at 3", 0.1, 3, change=np.abs),
    Scenario("p-values, 10% at 3", 0.1, 3, change=_as_pvalues),
    Scenario("p-values, two decimals", 0.1, 3, change=lambda y: _as_pvalues(y, 2)),
    Scenario("chi-square, one decimal", change=lambda y: from_chisq((y**2).round(1))),
    Scenario("one-sided p-values", 0.1, 3, change=lambda y: from_pvalues(ndtr(-y), "one")),
    Scenario("effects and errors, three decimals", 0.1, 3, change=_as_effects),
)
FAULTY = (
    Scenario("noise of 0.8 sigma", change=lambda y: 0.8 * y, sigmas=(1.0,), code="narrow"),
    Scenario("noise of 1.4 sigma", change=lambda y: 1.4 * y, sigmas=(1.0,), code="wide"),
    Scenario("shifted by 0.3", 1, 0.3, code="shifted"),
    Scenario("5% masked to 0", change=lambda y: _masked(y, 0.05), code="spike"),
    Scenario("5% masked, two decimals", step=0.01, change=lambda y: _masked(y, 0.05), code="spike"),
    Scenario("5% at p = 1", change=lambda y: _as_pvalues(_masked(y, 0.05)), code="spike"),
    Scenario("only p < 0.05", 0.5, 2, change=lambda y: y[np.abs(y) > 1.96], code="top_hits"),
    Scenario("all means at 3", 1, 3, sigmas=("unknown",), code="hollow"),
)


def notes_of(scenario: Scenario, n: int, runs: int) -> Iterator[tuple[tuple[Note, ...], float]]:
    """Yield the notes of each run under each sigma, with the seconds they took."""
    rng = np.random.default_rng([n, *scenario.name.encode()])
    for _ in range(runs):
        sketch = scenario.draw(n, rng)
        analysis, _ = prepare(Request(sketch, df=scenario.df))
        for sigma in scenario.sigmas:
            start = time.process_time()
            notes = tuple(doubts(analysis.data, replace(analysis.model, scale=scale_of(sigma))))
            yield notes, time.process_time() - start


def _table(scenarios: tuple[Scenario, ...], runs: int, seconds: list[float]) -> Iterator[str]:
    yield "| data | " + " | ".join(f"n = {n:,}" for n in SIZES) + " |"
    yield "|---" * (1 + len(SIZES)) + "|"
    for scenario in tqdm(scenarios, disable=None, leave=False):
        cells = [scenario.name]
        for n in SIZES:
            count = runs if n < _MOST_DRAWN else max(1, runs // 25)
            found = list(notes_of(scenario, n, count)) if scenario.can_draw(n) else []
            spoken = sum(
                any(scenario.code in ("", note.code) for note in notes) for notes, _ in found
            )
            seconds += [taken for _, taken in found]
            cells.append(f"{spoken} / {len(found)}" if found else "")
        yield "| " + " | ".join(cells) + " |"


@click.command()
@click.option("--runs", default=200, type=click.IntRange(1), help="Samples for each small n.")
def main(runs: int) -> None:
    """Print how many analyses got a note, out of how many."""
    seconds: list[float] = []
    for scenarios, count in ((SOUND, runs), (FAULTY, max(1, runs // 5))):
        for line in (*_table(scenarios, count, seconds), ""):
            click.echo(line)
    click.echo(f"Median time for the notes: {1000 * statistics.median(seconds):.2f} ms.")


if __name__ == "__main__":
    main()
