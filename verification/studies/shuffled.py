"""Every reading on real studies with shuffled labels, where the right bound is 0.

    python -m verification.studies.shuffled [--part level|power]

SPARSEST_PUBLIC_DATA names the folder of the data. The power part plants effects in shuffled data.
"""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd
from scipy import stats
from tqdm import tqdm

from sparsest import Sketch, estimate_sparsity, from_samples
from sparsest._lib.arrays import Flags, Floats
from verification.studies.peers import simes
from verification.studies.reporting import rate, table
from verification.studies.resampling_power import FIXED

ALPHA = 0.05
STUDIES = ("golub", "all", "singh", "wager")
READINGS: dict[str, dict[str, Any]] = {
    "any dependence": {"dependence": "any"},
    "positive dependence": {"dependence": "positive"},
    "resampling": {},
    "independent, sharp": {"dependence": "independent"},
    "independent, counts": {"dependence": "independent", "method": "counts"},
    "independent, sigma unknown": {"dependence": "independent", "sigma": "unknown"},
}


def hommel(p: Floats, alpha: float) -> int:
    """Return the bound of closed testing with Hommel's test for any dependence, from sorted p."""
    harmonic = np.cumsum(1 / np.arange(1, len(p) + 1))
    for k in range(len(p)):
        m = len(p) - k
        if (m * harmonic[m - 1] * p[k:] > alpha * np.arange(1, m + 1)).all():
            return k
    return len(p)


@cache
def load(folder: Path, name: str) -> tuple[Floats, Flags | None]:
    """Return samples by features, and the two groups. The images have one group, tested for 0."""
    if name == "wager":
        import nibabel

        image: Any = nibabel.load(folder / "wager_contrasts.nii.gz")
        maps = np.asarray(image.dataobj)
        x = maps.reshape(-1, maps.shape[-1]).T.astype(np.float64)
        return x[:, np.ptp(x, axis=0) > 0], None
    matrix = pd.read_csv(folder / f"{name}_expression.csv.gz", index_col=0)
    groups = pd.read_csv(folder / f"{name}_samples.csv", index_col=0).loc[matrix.columns, "group"]
    return matrix.to_numpy().T, (groups == groups.iloc[0]).to_numpy()


def _pooled_t(x: Floats, groups: Flags) -> tuple[Floats, int]:
    return np.asarray(stats.ttest_ind(x[groups], x[~groups]).statistic), len(x) - 2


def real_statistics(folder: Path, name: str) -> tuple[Floats, int]:
    """Return the t statistics of a study under its true labels, and their degrees of freedom."""
    x, groups = load(folder, name)
    return (
        (np.asarray(stats.ttest_1samp(x, 0).statistic), len(x) - 1)
        if groups is None
        else _pooled_t(x, groups)
    )


def _shuffled_bounds(x: Floats, groups: Flags | None, rng: np.random.Generator) -> list[int]:
    if groups is None:
        x = x * rng.choice([-1.0, 1.0], (len(x), 1))
    design = None if groups is None else rng.permutation(groups)
    scores = from_samples(x, design, draws=99, rng=rng, progress=False)
    return [estimate_sparsity(scores, **options).lower_bound for options in READINGS.values()]


def level(folder: Path, runs: int, rng: np.random.Generator) -> str:
    """Return how often each reading is above 0, and how often above half of the features."""
    columns = []
    for name in STUDIES:
        x, groups = load(folder, name)
        found = [_shuffled_bounds(x, groups, rng) for _ in tqdm(range(runs), name, disable=None)]
        cells = []
        for bounds in np.array(found).T:
            most = np.count_nonzero(2 * bounds > x.shape[1])
            cells.append(rate(int(np.count_nonzero(bounds)), runs) + (f"; {most}" if most else ""))
        columns.append(cells)
    return table(["reading", *STUDIES], zip(READINGS, *columns, strict=True))


def _four_bounds(t: Floats, df: int) -> list[int]:
    p, sketch = np.sort(2 * stats.t.sf(np.abs(t), df)), Sketch.from_values(t, df=df)
    ours = (
        estimate_sparsity(y, df=df, dependence=d) for y, d in ((sketch, "any"), (t, "positive"))
    )
    return [hommel(p, ALPHA), *(each.lower_bound for each in ours), simes(p, ALPHA)]


def _planted(folder: Path, runs: int, rng: np.random.Generator) -> Iterator[Floats]:
    for name, k, shape, size in tqdm(FIXED, disable=None):
        (x, groups), found = load(folder, name), []
        assert groups is not None
        for _ in range(runs):
            labels, chosen = rng.permutation(groups), rng.choice(x.shape[1], k, replace=False)
            effects = size * (rng.choice([-1, 1], k) if shape == "point" else rng.normal(size=k))
            centred, planted = labels - labels.mean(), x.copy()
            shifts = effects * x[:, chosen].std(0, ddof=1) / np.linalg.norm(centred)
            planted[:, chosen] += np.outer(centred, shifts)
            found.append(_four_bounds(*_pooled_t(planted, labels)))
        yield np.median(found, axis=0) / k


def power(folder: Path, runs: int, rng: np.random.Generator) -> str:
    """Return the bounds under the true labels, and the median share of planted effects found."""
    rows: list[list[object]] = [
        [f"{name}, true labels", *_four_bounds(*real_statistics(folder, name))] for name in STUDIES
    ]
    shares = np.array(list(_planted(folder, runs, rng)))
    labels = [*(f"{name}, {k} {shape} of size {size}" for name, k, shape, size in FIXED), "mean"]
    for label, row in zip(labels, [*shares, shares.mean(0)], strict=True):
        rows.append([label, *(f"{share:.3f}" for share in row)])
    return table(["data", "Hommel", "any", "positive", "Simes, from its formula"], rows)


@click.command()
@click.option(
    "--data",
    envvar="SPARSEST_PUBLIC_DATA",
    default=Path(__file__).resolve().parents[3] / "shared" / "data",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="The folder of public data.",
)
@click.option("--part", type=click.Choice(["level", "power"]), help="Run only this part.")
@click.option("--shuffles", default=200)
@click.option("--seed", default=20261221)
def main(data: Path, part: str | None, shuffles: int, seed: int) -> None:
    """Print the study's tables."""
    if part != "power":
        click.echo(level(data, shuffles, np.random.default_rng(seed)))
    if part != "level":
        click.echo(power(data, 41, np.random.default_rng(seed)))


if __name__ == "__main__":
    main()
