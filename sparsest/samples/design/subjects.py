"""Repeated measures. Each subject is reduced to its own mean or contrast, which are independent."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.wording import counted
from sparsest.errors import InputError, remark
from sparsest.samples.design.hypotheses import snapped
from sparsest.samples.design.model import (
    Design,
    Hypothesis,
    basis_of,
    beyond,
    design_of,
    indicators,
    is_within,
    span_of,
)
from sparsest.samples.study import Study
from sparsest.samples.values import Values

# A covariate with more values than this is averaged within a cell, and does not split it.
_MOST_VALUES = 12
# A simpler reduction is taken if it keeps this share of the information in the best one.
_ENOUGH_OWN, _ENOUGH_MEAN = 0.6, 0.75
_FEATURES_AT_ONCE = 512


def by_subject(
    study: Study, rows: Ints, subjects: Ints, stated: Hypothesis
) -> tuple[Study, Design]:
    """Pool the `rows` of a study within each subject's cells, and state the test by subject."""
    few = [len(np.unique(column)) <= _MOST_VALUES for column in stated.nuisance.T]
    keys = np.column_stack([subjects, stated.nuisance[:, few], stated.tested]) + 0.0
    first, cells = np.unique(keys, axis=0, return_index=True, return_inverse=True)[1:]
    cells, owners = cells.ravel(), subjects[first]
    means = sparse.csr_array((1 / np.bincount(cells)[cells], (cells, np.arange(len(cells)))))
    nuisance = snapped(np.asarray(means @ stated.nuisance), stated.nuisance)
    pooled = replace(stated, tested=stated.tested[first], nuisance=nuisance)

    weights, is_inside = _weights(pooled, owners)
    if not (used := [at for at, each in enumerate(weights) if len(each)]):
        design_of(pooled)
    kept = np.isin(owners, used) & np.concatenate([each.any(axis=0) for each in weights])
    collapse = sparse.block_diag([sparse.coo_array(each) for each in weights]).toarray()[:, kept]
    tested, nuisance, members = pooled.tested[kept], pooled.nuisance[kept], indicators(owners[kept])
    how = "within" if is_inside else "between"
    pooled = replace(
        pooled, description=f"{stated.description}, {how} {counted(len(used), 'subject')}"
    )
    reduced = replace(
        pooled,
        tested=snapped(collapse @ tested, tested),
        nuisance=snapped(collapse @ nuisance, nuisance),
    )
    if len(used) == kept.sum():
        design = design_of(replace(pooled, tested=tested, nuisance=nuisance), "subject")
    elif is_inside and 2 * len(used) == kept.sum() and not reduced.nuisance.any():
        design = design_of(replace(pooled, tested=tested, nuisance=members))
    else:
        several = np.repeat(np.arange(len(used)), [len(weights[at]) for at in used])
        design = replace(
            design_of(reduced, "subject"),
            collapse=collapse,
            unmoved=span_of(np.column_stack([members, nuisance])),
            subjects=several if len(several) > len(used) else None,
        )
    if len(used) == 1 or (design.has_lone_group and design.subjects is None):
        raise InputError.saying(
            "{subject} leaves a group of one subject, whose samples cannot show how subjects vary: "
            "each group needs at least two."
        )
    places = np.where(kept, np.cumsum(kept) - 1, -1)[cells]
    study = _pooled(study, rows[places >= 0], places[places >= 0])
    if len(used) < len(weights):
        template = "Not used, since they have no part in what is tested: {}."
        study = study.noting(
            remark("unused_subjects", template, counted(len(weights) - len(used), "subject"))
        )
    return study, design


def _weights(stated: Hypothesis, owners: Ints) -> tuple[list[Floats], bool]:
    """Return each subject's rows of weights on its cells, and whether they are contrasts.

    The weights come from the design alone. In order of preference they are the subject's own
    estimate of what is tested, its share of the estimate within all subjects (as for an
    interaction), its mean, and its share of the plain estimate.
    """
    count, parts = (
        stated.tested.shape[1],
        np.split(np.arange(len(owners)), np.cumsum(np.bincount(owners))[:-1]),
    )
    inside = beyond(stated.tested, np.column_stack([indicators(owners), stated.nuisance]))
    if basis_of(inside).shape[1] == count:
        own = stated.tested / np.linalg.norm(stated.tested, axis=0)
        for part in parts:
            basis = span_of(np.column_stack([np.ones(len(part)), stated.nuisance[part]]))
            own[part] -= basis @ (basis.T @ own[part])
        is_enough = np.square(own).sum() >= _ENOUGH_OWN * np.square(inside).sum()
        best = own if is_enough and basis_of(own).shape[1] == count else inside
        return [_rows(best[part]) for part in parts], True
    left = beyond(stated.tested, stated.nuisance)
    in_means = sum(len(part) * np.square(left[part].mean(axis=0)).sum() for part in parts)
    is_constant = is_within(stated.tested, indicators(owners))
    if (
        not stated.is_testable
        or in_means >= (_ENOUGH_MEAN if is_constant else 0.99) * np.square(left).sum()
    ):
        return [np.full((1, len(part)), 1 / len(part)) for part in parts], False
    if max(map(len, weights := [_rows(left[part]) for part in parts])) > 1:
        raise InputError.saying(
            "what is tested ({}) lies partly between subjects and partly within them, which vary "
            "by different amounts: test one part at a time with {coef} or {contrast}.",
            stated.description,
        )
    return weights, False


def _rows(columns: Floats) -> Floats:
    """Return orthonormal rows that depend only on what the columns span, signs included."""
    basis = basis_of(columns)
    rows = np.empty((basis.shape[1], len(basis)))
    for at in range(len(rows)):
        lengths = np.square(basis).sum(axis=1)
        pivot = np.flatnonzero(lengths > 0.6180 * lengths.max())[-1]
        rows[at] = basis @ basis[pivot] / np.sqrt(lengths[pivot])
        basis = basis - np.outer(rows[at], rows[at] @ basis)
    return np.where(np.abs(rows) < 1e-12, 0, rows)


@dataclass(frozen=True)
class _Pool:
    """Sums the samples of each cell, or averages the values that they have."""

    members: Any
    is_summed: bool

    def __call__(self, start: int, block: Floats) -> Floats:
        return self.of(block, block)

    @np.errstate(invalid="ignore", divide="ignore")
    def of(self, matrix: Any, entries: Floats) -> Floats:
        """Pool a dense or sparse matrix, whose `entries` may be overwritten."""

        def sums() -> Floats:
            product = self.members @ matrix
            return np.asarray(product.toarray() if hasattr(product, "toarray") else product)

        sizes = self.members.sum(axis=1)[:, None]
        gaps = ~np.isfinite(entries)
        entries[gaps] = 0
        totals, present = sums(), sizes
        if gaps.any():
            entries[...] = gaps
            present = sizes - sums()
        pooled: Floats = totals * (sizes / present) if self.is_summed else totals / present
        return pooled


def _pooled(study: Study, rows: Ints, cells: Ints) -> Study:
    """Return a study with one sample for each cell. A sparse matrix is never made dense."""
    values, count = study.values, int(cells.max()) + 1
    if count == len(rows):
        return study.taken(rows[np.argsort(cells)])
    members = sparse.csr_array((np.ones(len(rows)), (cells, rows)), shape=(count, values.rows))
    pool = _Pool(members, study.kind == "counts")
    pooled = values.then(pool, count)
    if hasattr(values.source, "tocsc") and not values.steps:
        starts, pool = (
            range(0, values.shape[1], _FEATURES_AT_ONCE),
            replace(pool, members=members.tocsc()),
        )
        pieces = (values.source[:, at : at + _FEATURES_AT_ONCE].astype(float) for at in starts)
        if pooled.can_hold(np.float32):
            pooled = Values.of(np.hstack([pool.of(piece, piece.data) for piece in pieces]))
    elif replace(pooled, source=np.empty((0, values.shape[1]))).can_hold(np.float32):
        pooled = Values.of(pooled.gathered(_itself))
    sizes = (
        None if study.size_factors is None else pool(0, study.size_factors[:, None].copy())[:, 0]
    )
    # A mean of logarithms depends on the depth of each sample, which no longer shows once pooled.
    study = replace(study, is_fallback=False)
    return replace(study, values=pooled, samples=None, sheet=None, size_factors=sizes)


def _itself(start: int, block: Floats) -> Floats:
    return block
