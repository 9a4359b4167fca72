"""The common shifts that the data leave open, each a case with its own draws (docs/counts.md)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparsest._lib.arrays import Floats
from sparsest.samples.design import Design
from sparsest.samples.prepare.rows import rows_of
from sparsest.samples.prepare.scaled import Scaled
from sparsest.samples.schemes.choice import scheme_for
from sparsest.samples.statistics.options import Options

# Shifts are tried at the effects' quantiles, this far apart. Among null features that is 0.16
# standard errors, so the nearest shift widens their statistics by 0.3% at most.
_STEP = 1 / 16
# Sets use the shifts at which rises and falls differ by up to 40% of the features, and those
# beside the likeliest.
_CENTRAL, _BESIDE = 0.2, 2
_VALUES_SEEN = 1 << 19
_STARTS, _ITERATIONS = 40, 25
_NUDGE = 0.05


class Shift(NamedTuple):
    """A shift along each tested direction, with the fields of its `Case`."""

    at: Floats
    floor: int
    for_sets: bool

    @property
    def size(self) -> float:
        """The shift as one number: its length, with the sign of its first direction."""
        return float(np.copysign(np.linalg.norm(self.at), self.at[0]))


@dataclass(frozen=True)
class _Effects:
    design: Design

    def __call__(self, start: int, block: Floats) -> Floats:
        residuals = self.design.residuals(block)
        varies = np.einsum("sf,sf->f", residuals, residuals) > 1e-20 * np.einsum(
            "sf,sf->f", block, block
        )
        return np.where(varies, self.design.tested.T @ block, np.nan) / _unit(self.design)


def _unit(design: Design) -> float:
    return design.unit if design.tested.shape[1] == 1 else float(np.sqrt(len(design.tested)) / 2)


def common_shift(rows: Floats, design: Design) -> Floats:
    """Return the effect that the most features share, within their standard errors."""
    residuals = design.residuals(rows)
    effects = design.tested.T @ residuals
    variances = (np.square(residuals).sum(axis=0) - np.square(effects).sum(axis=0)) / design.df
    # A variance that is small by chance must not make one feature decide.
    variances = np.maximum(variances, 0) + np.median(variances) * min(4 / design.df, 1)
    effects, variances = effects[:, variances > 0], variances[variances > 0]
    if not len(variances):
        return np.zeros(len(effects))

    def nearness(shift: Floats) -> Floats:
        return np.asarray(np.exp(-np.square(effects - shift[:, None]).sum(axis=0) / variances / 4))

    starts = [np.median(effects, axis=1), *effects.T[:: len(variances) // _STARTS + 1]]
    shift = max(starts, key=lambda start: nearness(start).sum())
    for _ in range(_ITERATIONS):
        weights = nearness(shift) / variances
        shift = effects @ weights / weights.sum() if weights.any() else shift
    return np.asarray(shift / _unit(design))


def open_shifts(scaled: Scaled, options: Options) -> list[Shift]:
    """Return the likeliest shift, then none, then the others by rising floor."""
    design, none = scaled.design, np.zeros(scaled.design.tested.shape[1])

    def seen(shift: Floats) -> Floats:
        rows = rows_of(scaled.at(shift), design).values.glance(_VALUES_SEEN)
        return rows[:, np.isfinite(_Effects(design)(0, rows)[0])]

    def effects(shift: Floats) -> Floats:
        return np.asarray(rows_of(scaled.at(shift), design).values.gathered(_Effects(design)))

    if not (rows := seen(none)).size:
        return [Shift(none, 0, True)]
    likeliest = common_shift(rows, design)
    found = effects(likeliest)
    # A shift moves the logarithm of a small count less, because of the pseudocount.
    nudge = np.full(len(none), _NUDGE / np.ptp(design.tested[:, 0] * _unit(design)))
    pull = (
        1.0
        if scaled.pseudocount is None
        else (found - effects(likeliest + nudge)).sum(axis=0) / nudge.sum()
    )
    # Each feature's effect changes sign at its root.
    roots = found / np.maximum(pull, 0.01)
    roots = roots[:, np.isfinite(roots[0])]
    axes = _axes(likeliest)
    roots = np.sort(axes.T @ roots, axis=1)
    n, allowed = roots.shape[1], _imbalance_of_draws(seen(likeliest), design, options)

    def floor(shift: Floats) -> int:
        places = axes.T @ (shift - likeliest)
        below = [
            (row.searchsorted(at) + row.searchsorted(at, "right"))
            for row, at in zip(roots, places, strict=True)
        ]
        return int(max(np.abs(np.array(below) - n).max() - allowed * n, 0) / 2)

    others = [
        Shift(at := likeliest + axis * root, floor(at), for_sets)
        for axis, row in zip(axes.T, roots, strict=True)
        for root, for_sets in _grid(row, _STEP * (1 if len(none) == 1 else 2))
    ]
    first = [Shift(each, floor(each), True) for each in (likeliest, none)]
    return [*first, *sorted(others, key=lambda shift: shift.floor)]


def _axes(likeliest: Floats) -> Floats:
    """Return orthonormal columns, of which the first points from no shift to the likeliest."""
    return np.linalg.qr(np.column_stack([likeliest, np.eye(len(likeliest))])).Q


def _grid(roots: Floats, step: float) -> Iterator[tuple[float, bool]]:
    own = int(roots.searchsorted(0)) / len(roots)
    for steps in range(-round(1 / step), round(1 / step) + 1):
        if steps and step / 2 <= (quantile := own + steps * step) <= 1 - step / 2:
            is_central = abs(quantile - 0.5) <= _CENTRAL
            yield (
                float(roots[int(quantile * len(roots))]),
                bool(is_central) or abs(steps) * step <= _BESIDE * _STEP,
            )


def _imbalance_of_draws(rows: Floats, design: Design, options: Options) -> float:
    """Return the greatest share by which rises and falls differ in number, in any draw."""
    scheme, _ = scheme_for(design, options.scheme, options.draws)
    count = options.draws if scheme.whole is None else len(scheme.whole)
    residuals, worst = design.residuals(rows).astype(np.float32), 0
    for bases in scheme.batches(design.tested, count, options.seed, 128):
        effects = np.concatenate(bases.transpose(2, 0, 1)).astype(np.float32) @ residuals
        worst = max(worst, np.abs(np.sign(effects).sum(axis=1)).max())
    return float(worst / max(rows.shape[1], 1))
