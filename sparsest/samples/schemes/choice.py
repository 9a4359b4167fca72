"""Which groups are exact for a design, and which of them makes the draws."""

import math
from dataclasses import replace

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest.errors import InputError, Term
from sparsest.samples.design.model import Design, basis_of, numbered
from sparsest.samples.schemes.groups import Scheme, stream
from sparsest.samples.schemes.permutations import Permutations
from sparsest.samples.schemes.relabelled import Relabelled
from sparsest.samples.schemes.rotations import Conjugated, Rotations, reflected
from sparsest.samples.schemes.sign_flips import SignFlips
from sparsest.samples.schemes.subjects import whole_subjects

SCHEMES = ("auto", "permutation", "sign_flip", "rotation")
# With 100 distinct draws a test at 1% can reject, and one at 5% has a rank of 5 to work with.
_ENOUGH = 100
# True effects show in every draw, in proportion to the share of the design that no draw moves.
_MOST_UNMOVED = 0.2
# Renaming up to four groups of one size gives the same statistic in up to 24 ways.
_MOST_RENAMINGS = 24

_SYMMETRIC = "the samples are independent and, on the null features, symmetric about 0 (sign flips)"
_SYMMETRIC_PAIRS = (
    "the pairs are independent and their differences on the null features are symmetric about 0 "
    "(sign flips)"
)
_GAUSSIAN = (
    "the samples are independent and, on the null features, Gaussian around the linear model with "
    "one covariance for all samples (rotations)"
)


def scheme_for(design: Design, name: str, draws: int) -> tuple[Scheme, Scheme | None]:
    """Return the named scheme, or the first exact one with enough distinct draws, and its guard.

    Uniform rotations lean hard on the Gaussian law. Their guard is the scheme that needed less,
    or leaned less, but had too few draws.
    """
    guard = None
    for scheme in _discrete(design) or _conjugated(design):
        # Whoever names permutations or sign flips gets them, however few. Rotations have no end.
        fewest = 2 if name == scheme.name and name != "rotation" else _ENOUGH
        is_small = scheme.size() <= _renamings(design) * max(draws + 1, _ENOUGH)
        others = distinct(design, scheme.every()) if is_small else None
        if others is not None and len(others) + 1 < fewest:
            guard = guard or (replace(scheme, whole=others) if len(others) else None)
        elif name in ("auto", scheme.name):
            is_whole = others is not None and len(others) <= draws and scheme.name != "rotation"
            return replace(scheme, whole=others if is_whole else None), None
    if name in ("auto", "rotation"):
        return Rotations("rotation", _GAUSSIAN, design), guard
    if name == "sign_flip":
        reason = "Signs can be flipped only for one sample or for pairs, without covariates"
    elif not design.has_intercept:
        reason = "Reordering the samples leaves a mean as it is"
    else:
        reason = "Only samples with equal covariates can change places, and too few are equal"
    raise InputError.saying(
        "{} is not exact for this design. {}: use {}.",
        Term("scheme", name),
        reason,
        Term("scheme", scheme_for(design, "auto", draws)[0].name),
    )


def relabelled(design: Design) -> Scheme:
    """Return the shuffles of the tested variable: within batches, or else at all."""
    variables = design.variables
    inner = replace(design, strata=design.batches)
    strata = design.batches if _moves(inner) else np.zeros_like(design.batches)
    inner = replace(design, tested=design.tested if variables is None else variables, strata=strata)
    group = (Permutations if design.has_intercept else SignFlips)("", "", inner)
    return Relabelled("rotation", "", design, inner=group)


def least_pvalue(design: Design) -> float:
    """Return the chance of a perfect fit when only the arrangement of the samples is random."""
    schemes = _discrete(design) or _conjugated(design)
    if not schemes:
        return 1.0
    if schemes[0].size() <= _renamings(design) * _ENOUGH:
        return 1 / (len(distinct(design, schemes[0].every())) + 1)
    return _renamings(design) / schemes[0].size()


def _renamings(design: Design) -> int:
    return min(math.factorial(design.tested.shape[1] + 1), _MOST_RENAMINGS)


def _discrete(design: Design) -> list[Scheme]:
    """Return the sign flips and permutations that are exact, the weaker assumption first."""
    if design.subjects is not None:
        return whole_subjects(design, design.subjects)
    sizes, rank = np.bincount(design.strata), design.nuisance.shape[1]
    schemes: list[Scheme] = []
    if rank == 0:
        schemes.append(SignFlips("sign_flip", _SYMMETRIC, design))
    elif sizes.max() == 2 and rank == len(sizes) and design.has_intercept:
        # Swapping a pair flips the sign of its difference, and the statistics see nothing else.
        schemes.append(Permutations("sign_flip", _SYMMETRIC_PAIRS, design))
    if _moves(design):
        who = "the samples" if len(sizes) == 1 else "samples with the same strata and covariates"
        assumption = f"{who} are exchangeable on the null features (permutations)"
        schemes.append(Permutations("permutation", assumption, design))
    return schemes


def _means(columns: Floats, strata: Ints) -> Floats:
    """Return, for each sample, the mean of each column in its stratum."""
    sums = np.zeros((strata.max() + 1, columns.shape[1]))
    np.add.at(sums, strata, columns)
    return np.take(sums / np.bincount(strata)[:, None], strata, axis=0)


def _moves(design: Design) -> bool:
    unmoved = np.square(_means(design.tested, design.strata)).sum(axis=0)
    return bool(unmoved.mean() <= _MOST_UNMOVED)


def _conjugated(design: Design) -> list[Scheme]:
    """Return rotations that nearly flip signs, or nearly permute: within batches, or else at all.

    Each direction of the nuisance that the inner group would move is reflected onto one sample,
    which then stays in its place. Those samples are the ones with least weight in the test.
    """
    schemes: list[Scheme] = []
    count = len(design.tested)
    by_weight = np.argsort(np.square(design.tested).sum(axis=1).round(12), kind="stable")
    for batches in (design.batches, np.zeros(count, np.int64)):
        moved, spare = design.nuisance, by_weight
        if design.has_intercept:
            moved = basis_of(moved - _means(moved, batches))
            last = np.unique(batches[by_weight[::-1]], return_index=True)[1]
            spare = np.delete(by_weight, count - 1 - last)
        pinned = np.equal.outer(np.arange(count), spare[: moved.shape[1]]).astype(float)
        targets = pinned - _means(pinned, batches) if design.has_intercept else pinned
        mirrors = _mirrors(moved, np.linalg.qr(targets).Q)
        strata = numbered(np.column_stack([batches, pinned]))
        arms = numbered(np.column_stack([strata, design.values]))
        inner = replace(design, tested=reflected(design.tested, mirrors), strata=strata, arms=arms)
        if _moves(inner) or not design.has_intercept:
            group = (Permutations if design.has_intercept else SignFlips)("", "", inner)
            schemes.append(Conjugated("rotation", _GAUSSIAN, design, inner=group, mirrors=mirrors))
    return schemes


def _mirrors(columns: Floats, targets: Floats) -> Floats:
    """Return the reflections that take orthonormal columns to as many targets, signs apart."""
    mirrors = np.empty(columns.shape[::-1])
    for at, target in enumerate(targets.T):
        mirror = columns[:, at] + math.copysign(1, columns[:, at] @ target) * target
        mirrors[at] = mirror / np.linalg.norm(mirror)
        columns = reflected(columns, mirrors[at : at + 1])
    return mirrors


def distinct(design: Design, bases: Floats) -> Floats:
    """Return one basis for each space that the bases span, but none for the observed space.

    A basis's mirror image, or the same groups under other names, gives the same statistics.
    """
    bases = np.concatenate([design.tested[None], bases])
    probe = stream(0).standard_normal(bases.shape[1])
    shadows = np.einsum("bsq,bq->bs", bases, probe @ bases)
    first = np.unique(shadows.round(6) + 0.0, axis=0, return_index=True)[1]
    return bases[np.sort(first)[1:]]
