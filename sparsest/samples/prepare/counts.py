"""Counts of reads: thinned until the groups' depths are alike, with the rarest left out.

If a feature's count is Poisson given its share of the sample, then keeping each read with chance p
gives the count of a sample p times as deep. Dividing by the depth does not: the logarithm of a
small count is lower, on average, in a shallow sample.
"""

from dataclasses import dataclass, replace

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.wording import counted, listed
from sparsest.errors import InputError, Note, remark
from sparsest.samples.design import Design
from sparsest.samples.prepare import depths
from sparsest.samples.prepare.features import without_rare
from sparsest.samples.prepare.scaled import Scaled, directions_of
from sparsest.samples.prepare.shifts import common_shift
from sparsest.samples.study import Study

_PSEUDOCOUNT = 2.0
# A feature needs so many reads in all, after thinning, from so many samples.
_FEWEST_READS, _FEWEST_SAMPLES = 20, 2
# A sample this much shallower than its like would take others down with it, and add mostly noise.
_SHALLOW = 5
_VALUES_SEEN = 1 << 19
_STREAM = 0x7A1D


@dataclass(frozen=True)
class _Thinned:
    shares: Floats
    seed: int

    def __call__(self, start: int, block: Floats) -> Floats:
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(_STREAM, start)))
        is_known = np.isfinite(block)
        whole, part = np.divmod(np.where(is_known, block, 0), 1)
        if part.any():  # The fraction of an estimated count is one more read, with that chance.
            whole += rng.random(part.shape) < part
        for row in np.flatnonzero(self.shares < 1):
            whole[row] = rng.binomial(whole[row].astype(np.int64), self.shares[row])
        return np.where(is_known, whole, np.nan)


def scaled_counts(study: Study, design: Design, seed: int) -> Scaled:
    """Return the counts at depths that have nothing to do with what is tested."""
    totals, seen = study.values.totals(), study.values.glance(_VALUES_SEEN)
    sizes = depths.size_factors(seen) if study.size_factors is None else study.size_factors
    if (kept := _deep_enough(sizes, design)) is not None:
        note = _shallow_note(study, kept[0], totals)
        study, design = study.taken(kept[0]).noting(note), kept[1]
        totals, seen, sizes = totals[kept[0]], seen[kept[0]], sizes[kept[0]]
    # A common factor in the normalisation is a difference in depth too.
    sizes = depths.centred(sizes)
    true_sizes = sizes * np.exp2(directions_of(design) @ _common_factor(seen, sizes, design))
    if design.collapse is None:
        targets = depths.matched(true_sizes, design.batches, design.values)
    else:
        targets = depths.matched(true_sizes, *_within_subjects(design))
    shares = targets / true_sizes
    shares[shares > 1 - 1e-9] = 1
    study = replace(study, values=study.values.then(_Thinned(shares, seed)).held())

    sizes = depths.centred(sizes * shares)
    reads, samples, levels = study.values.gathered(_Summary(sizes))
    is_rare = (reads < _FEWEST_READS) | (samples < _FEWEST_SAMPLES)
    study = replace(study, levels=levels).noting(_depth_note(totals, true_sizes, shares, design))
    why = "Left out as too rare to tell, with under {} reads in all or reads in one sample: {}."
    study = without_rare(study, is_rare, reads, why, _FEWEST_READS)
    return Scaled(study, design, np.log2(sizes), _PSEUDOCOUNT)


@dataclass(frozen=True)
class _Summary:
    sizes: Floats

    def __call__(self, start: int, block: Floats) -> Floats:
        known = np.maximum(np.isfinite(block).T @ np.ones(len(block)), 1)
        block = np.nan_to_num(block, copy=False, posinf=0)
        levels = np.log2((1 / self.sizes) @ block / known + _PSEUDOCOUNT)
        return np.array([block.sum(axis=0), (block > 0).sum(axis=0), levels])


def _common_factor(seen: Floats, sizes: Floats, design: Design) -> Floats:
    """Return the likeliest shift, from the features that are too common for depth to matter."""
    seen = seen[:, np.isfinite(seen).all(axis=0)] / sizes[:, None]
    seen = seen[:, np.median(seen, axis=0) * sizes.min() >= 5]
    if seen.shape[1] < 20:
        return np.zeros(design.tested.shape[1])
    logs = np.log2(seen + 1 / sizes.min())
    return common_shift(logs if design.collapse is None else design.collapse @ logs, design)


def _within_subjects(design: Design) -> tuple[Ints, Ints]:
    """Return batches and groups that bring all of a subject's samples down to its shallowest."""
    assert design.collapse is not None
    return (design.collapse != 0).argmax(axis=0), np.arange(design.collapse.shape[1])


def _deep_enough(sizes: Floats, design: Design) -> tuple[Ints, Design] | None:
    """Return the samples to keep and their design, if a few are far shallower than their like."""
    if design.collapse is not None:
        return None
    usual = np.full(len(sizes), np.median(sizes))
    for group in np.flatnonzero(np.bincount(design.values) >= 3):
        usual[design.values == group] = np.median(sizes[design.values == group])
    shallowest = np.argsort(sizes / usual, kind="stable")[: len(sizes) // 10 + 1]
    out = shallowest[sizes[shallowest] * _SHALLOW < usual[shallowest]]
    rows = np.setdiff1d(np.arange(len(sizes)), out)
    try:
        return (rows, design.taken(rows)) if len(out) else None
    except InputError:
        return None


def _shallow_note(study: Study, rows: Ints, totals: Floats) -> Note:
    out = np.setdiff1d(np.arange(len(totals)), rows)
    who = [f"{study.sample_name(row)} ({totals[row]:,.0f} reads)" for row in out]
    template = "Left out, with under a fifth of the usual depth: {}, {}."
    return remark("shallow_samples", template, counted(len(out), "sample"), listed(who))


def _depth_note(totals: Floats, sizes: Floats, shares: Floats, design: Design) -> Note:
    logs = np.log(sizes) if design.collapse is None else design.collapse @ np.log(sizes)
    if design.tested.shape[1] == 1 and design.values.max() <= 1:
        slope = float(design.tested[:, 0] @ logs / design.unit)
        relation = f"The second group is {np.exp(slope):.3g} times as deep as the first"
    else:
        total = np.square(design.residuals(logs)).sum()
        share = np.square(design.tested.T @ logs).sum() / total if total > 1e-18 else 0.0
        relation = f"What is tested explains {share:.0%} of the variation in depth"
    return remark(
        "depths",
        "The samples have {:,.0f} to {:,.0f} reads (median {:,.0f}). {}, and thinning kept {:.0%} "
        "of the reads.",
        totals.min(),
        totals.max(),
        np.median(totals),
        relation,
        shares @ totals / totals.sum(),
    )
