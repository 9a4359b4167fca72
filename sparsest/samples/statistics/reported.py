"""The statistics that are shown. A feature with missing values is tested on those that it has."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc, fdtrc, ndtri, stdtrit

from sparsest._lib.arrays import Flags, Floats
from sparsest._lib.wording import counted
from sparsest.errors import Note, doubt, remark
from sparsest.samples.design import Design
from sparsest.samples.design.gaps import collapsed, fill
from sparsest.samples.statistics.moderation import NO_PRIOR, prior_among
from sparsest.samples.statistics.notes import on_statistic
from sparsest.samples.statistics.options import Options
from sparsest.samples.statistics.tested import Tested
from sparsest.samples.study import Study
from sparsest.samples.values import Blocks

# Sums of squares below this share of the nuisance's residuals are rounding error.
_ROUNDING = 1e-20
# The note on uneven gaps appears in this share of studies whose gaps are even.
_FALSE_ALARMS = 0.01
_LEAST_TAIL = 1e-300


def reported(study: Study, design: Design, options: Options, tested: Tested) -> Tested:
    """Return the statistics to show for the prepared samples of a study."""
    sizes = study.values.gathered(_present)
    is_kept = ~np.isnan(tested.values)
    is_partial = is_kept & (sizes < study.values.rows)
    notes = [_too_few(note) if note.code == "left_out_missing" else note for note in tested.notes]
    tested = replace(tested, sample_sizes=sizes, notes=tuple(notes))
    if not is_partial.any():
        return tested
    if tested.draws.scheme == "rotation" or _fills_from_others(design):
        tested.draws.exact = False
        tested.draws.assumption += ", and filling the missing values changes little (measured)"
    shares = study.values.summed(_Gaps(is_kept)) / is_kept.sum()
    template = (
        "Tested on the samples that they have: {} with missing values ({:.1%} of all values)."
    )
    said = [
        remark(
            "tested_with_gaps", template, counted(int(is_partial.sum()), "feature"), shares.mean()
        )
    ]
    tested = replace(tested, notes=(*notes, *said, *_on_uneven(shares, design)))
    return (
        tested if tested.factors else _refitted(collapsed(study, design), design, options, tested)
    )


def _present(start: int, block: Floats) -> Floats:
    return np.asarray(np.isfinite(block).sum(axis=0))


def _too_few(note: Note) -> Note:
    return remark(note.code, "Left out for too many missing or infinite values: {}.", *note.facts)


def _fills_from_others(design: Design) -> bool:
    """Say whether a gap in one subject's contrast is filled from others, which flip apart."""
    if design.unmoved is None or design.nuisance.shape[1]:
        return False
    count = len(design.tested) if design.subjects is None else design.subjects.max() + 1
    return bool(design.unmoved.shape[1] > count)


@dataclass(frozen=True)
class _Gaps:
    """Counts each sample's missing values among the features that are tested."""

    is_kept: Flags

    def __call__(self, blocks: Blocks) -> Floats:
        gaps = (
            ~np.isfinite(block[:, self.is_kept[at : at + block.shape[1]]]) for at, block in blocks
        )
        return np.asarray(sum(each.sum(axis=1) for each in gaps))


def _on_uneven(shares: Floats, design: Design) -> Iterator[Note]:
    """Test the samples' shares of missing values as if they were one more feature."""
    rows = shares if design.collapse is None else design.collapse @ shares
    if not design.has_intercept and (design.collapse is None or design.collapse.min() >= 0):
        return
    left, count = design.residuals(rows), design.tested.shape[1]
    fitted = design.tested @ (design.tested.T @ left)
    residual = max(np.square(left - fitted).sum(), _ROUNDING)
    if (
        fdtrc(count, design.df, np.square(fitted).sum() / count / residual * design.df)
        < _FALSE_ALARMS
    ):
        moved = fitted if design.collapse is None else np.linalg.pinv(design.collapse) @ fitted
        yield doubt(
            "uneven_missing",
            "Values go missing more on one side of what is tested: {:.1%} against {:.1%}. That is "
            "a difference too, so a feature may count because of which values it lacks.",
            shares[moved > 1e-9 * moved.max()].mean(),
            shares[moved < 1e-9 * moved.min()].mean(),
        )


@dataclass(frozen=True)
class _Refit:
    """Fits each feature to the rows that it has.

    Gives its size; its effect, and its explained and residual sums of squares in units of that
    size; their degrees of freedom; and for Welch's t its variance and the smaller group's count.
    """

    design: Design
    is_welch: bool

    @np.errstate(invalid="ignore", divide="ignore")
    def __call__(self, start: int, block: Floats) -> Floats:
        design, gaps = self.design, ~np.isfinite(block)
        block[gaps] = 0
        size = np.maximum(np.abs(block).max(axis=0), np.finfo(float).tiny)
        block /= size
        lower = fill(block, gaps, design.nuisance)
        block = design.residuals(block)
        total = np.square(block).sum(axis=0)
        rank = fill(block, gaps, whole := np.column_stack([design.nuisance, design.tested]))
        effect, squares = design.tested[:, 0] @ block, np.square(block - whole @ (whole.T @ block))
        residual, df = squares.sum(axis=0), len(block) - gaps.sum(axis=0) - rank
        explained = np.maximum(total - residual, 0)
        residual[residual <= _ROUNDING * total] = 0
        welch = np.full((2, len(size)), np.nan)
        if self.is_welch:
            sides = np.array([design.arms == 0, design.arms == 1], float)
            counts = sides @ ~gaps
            variance = (sides @ squares / (counts - 1) / counts).sum(axis=0)
            welch[:] = variance / (1 / counts).sum(axis=0), counts.min(axis=0) - 1
        return np.array([size, effect, explained, residual, rank - lower, df, *welch])


@np.errstate(invalid="ignore", divide="ignore", over="ignore")
def _refitted(rows: Study, design: Design, options: Options, tested: Tested) -> Tested:
    """Return each feature's own test, as the statistic with its p-value on the common scale."""
    is_welch = (
        not options.equal_var and design.group_sizes is not None and options.prior == NO_PRIOR
    )
    size, effect, explained, residual, count, df, *welch = rows.values.gathered(
        _Refit(design, is_welch)
    )
    is_kept = ~np.isnan(tested.values)
    is_fitted, prior, common = is_kept & (df > 0), options.prior, tested.df or float(design.df)
    if prior is None:
        prior = prior_among(is_fitted, residual * size**2, df, rows.levels)
    variance = residual / df
    if is_welch:
        variance, df = welch
    elif prior.df:
        variance = prior.posterior(residual * size**2, df) / size**2
        if options.prior is None:
            common = min(design.df + prior.df, df[is_fitted].sum())
        df = df + (common - design.df if tested.df or options.prior is None else min(prior.df, 1e6))
    ratio = explained / variance
    tail = np.maximum(betainc(df / 2, count / 2, df / (df + ratio)), _LEAST_TAIL) / 2
    if tested.df is None:
        values, effects = -ndtri(tail), None
    else:
        values = np.copysign(np.where(df == common, np.sqrt(ratio), stdtrit(common, tail)), effect)
        effects = np.where(is_kept & (count > 0), effect * size / design.unit, np.nan)
    # With a group missing whole there is nothing to compare, but the draws must keep the feature.
    values = np.where((count > 0) & (df > 0), values, 0)
    values = np.where(is_kept & (variance != 0) & np.isfinite(values), values, tested.values)
    first = on_statistic(design, prior, is_welch, common)
    shown = None if tested.df is None else float(common)
    return replace(
        tested, values=values, df=shown, effects=effects, notes=(first, *tested.notes[1:])
    )
