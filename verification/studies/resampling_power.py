"""How much of a planted signal the 95% bound from samples certifies.

python -m verification.studies.resampling_power
"""

import click
import numpy as np

import sparsest
from sparsest._lib.arrays import Floats
from verification.studies.real_samples import NAMES, Experiment, load
from verification.studies.reporting import table

DRAWS, VOXEL_STEP = 399, 4
# The data, the number of effects, their law and their size.
FIXED = (
    ("golub", 30, "point", 5),
    ("golub", 100, "point", 3),
    ("golub", 300, "point", 3),
    ("golub", 900, "normal", 3),
    ("singh", 50, "point", 5),
    ("singh", 200, "point", 3),
    ("singh", 600, "point", 2),
    ("singh", 1500, "normal", 2),
    ("all", 50, "point", 5),
    ("all", 200, "point", 3),
    ("all", 1000, "point", 3),
    ("all", 3000, "normal", 2),
)


def effects(k: int, law: str, size: float, rng: np.random.Generator) -> Floats:
    return size * (rng.choice([-1.0, 1.0], k) if law == "point" else rng.normal(size=k))


def shares(null: Experiment, sizes: Floats, other: str, rng: np.random.Generator) -> list[float]:
    """Plant effects, and return the share certified by the draws and under `other` dependence."""
    features = rng.choice(null.x.shape[1], len(sizes), replace=False)
    scores = null.planted(features, sizes).scores(DRAWS, rng)
    found = (sparsest.estimate_sparsity(scores, dependence=each) for each in (None, other))
    return [estimate.lower_bound / len(sizes) for estimate in found]


def fixed(runs: int, rng: np.random.Generator) -> str:
    """The same signals in real noise, and in independent noise of the same shape."""
    data, medians = {name: load(name) for name in NAMES[:3]}, []
    for name, k, law, size in FIXED:
        real, results = data[name], []
        for _ in range(runs):
            noise = Experiment(rng.normal(size=real.x.shape), real.labels)
            sizes = effects(k, law, size, rng)
            in_real = shares(real.shuffled(rng), sizes, "any", rng)
            results.append(in_real + shares(noise, sizes, "independent", rng))
        medians.append(np.median(results, axis=0))
    cases = [*((name, f"{k:,} {law}, {size}") for name, k, law, size in FIXED), ("mean", "")]
    rows = zip(cases, [*medians, np.mean(medians, axis=0)], strict=True)
    header = ["data", "effects", "resampling", "any", "independent: resampling", "sharp"]
    return table(header, ([*case, *(f"{share:.2f}" for share in row)] for case, row in rows))


def at_random(runs: int, rng: np.random.Generator) -> str:
    """Signals of random number, law and size, from barely visible to plain."""
    rows = []
    for name in NAMES:
        real, results = load(name, VOXEL_STEP), []
        for _ in range(runs):
            rarity = np.exp(rng.uniform(np.log(4), np.log(200)))
            size = np.sqrt(2 * np.log(rarity) + 2) * rng.uniform(0.7, 1.5)
            k, law = round(real.x.shape[1] / rarity), rng.choice(["point", "normal"])
            results.append(shares(real.shuffled(rng), effects(k, law, size, rng), "any", rng))
        rows.append([name, *(f"{share:.2f}" for share in np.minimum(results, 1).mean(axis=0))])
    return table(["random signals", "resampling", "any"], rows)


def guarded(runs: int, rng: np.random.Generator) -> str:
    """What a guard that is always on keeps, where 200 of 2,000 features have an effect of 3.5."""
    data, rows = [load(name, VOXEL_STEP) for name in NAMES[:3]], []

    def bounds(real: Experiment, few: int, many: int) -> list[int]:
        x = rng.permutation(real.x)[: few + many, rng.permutation(real.x.shape[1])[:2000]]
        null = Experiment(x, (np.arange(len(x)) < few).astype(float))
        planted = null.planted(np.arange(200), effects(200, "point", 3.5, rng))
        return [
            planted.bound(99, rng, equal_var=each, moderated=few < 10) for each in (True, False)
        ]

    for few, many in ((3, 3), (6, 6), (10, 10), (10, 28)):
        sums = [np.sum([bounds(real, few, many) for _ in range(runs)], axis=0) for real in data]
        rows.append([f"{few} against {many}", *(f"{kept / plain:.2f}" for plain, kept in sums)])
    return table(["guarded / plain", *NAMES[:3]], rows)


def real_labels(rng: np.random.Generator) -> str:
    """The median and the range of the bound over nine seeds."""
    rows = []
    for name in NAMES:
        real, row = load(name), [name]
        for draws in (19, 99, 999):
            low, middle, high = np.sort([real.bound(draws, rng) for _ in range(9)])[::4]
            row.append(f"{middle:,} ({low:,} to {high:,})")
        rows.append(row)
    return table(["real labels", "19 draws", "99 draws", "999 draws"], rows)


@click.command()
@click.option("--runs", default=41, help="For each row.")
@click.option("--seed", default=20261221)
def main(runs: int, seed: int) -> None:
    """Print the bound as a share of the true count, and the bounds with the real labels."""
    first, second, third, fourth = np.random.default_rng(seed).spawn(4)
    click.echo(fixed(runs, first))
    click.echo(at_random(runs, second))
    click.echo(real_labels(third))
    click.echo(guarded(runs, fourth))


if __name__ == "__main__":
    main()
