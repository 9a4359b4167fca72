"""How deep each sample is, and how far each must be thinned for the groups to be alike."""

import numpy as np

from sparsest._lib.arrays import Floats, Ints

# Medians need this many features without a zero. Failing that, the commonest serve.
_ENOUGH, _COMMONEST = 100, 200
# In a mean of ratios, no one feature counts for more than this.
_CAP = 5.0


def size_factors(x: Floats) -> Floats:
    """Return each sample's size, relative to the others, from features that are not negative.

    It is the median ratio to the average sample (Anders and Huber 2010). Where nearly every
    feature has a zero, as with microbes, it is a capped mean ratio over the commonest.
    """
    is_known = np.isfinite(x)
    x = np.where(is_known, x, 0)
    seen = (x > 0).sum(axis=0) / np.maximum(is_known.sum(axis=0), 1)
    if np.count_nonzero(is_whole := (seen == 1) & (2 * is_known.sum(axis=0) > len(x))) >= min(
        _ENOUGH, x.shape[1] / 2
    ):
        logs = np.log(np.where(is_known, x, np.nan)[:, is_whole])
        sizes = np.exp(offsets(logs))
    else:
        common = np.argsort(-seen, kind="stable")[: min(_COMMONEST, np.count_nonzero(seen))]
        sizes = np.maximum(x.sum(axis=1), np.finfo(float).tiny)
        for _ in range(3):
            shares = x[:, common] / sizes[:, None]
            ratios = np.minimum(shares / shares.mean(axis=0), _CAP).mean(axis=1)
            sizes = sizes * np.where(ratios > 0, ratios, 1)
    return centred(sizes)


def offsets(logs: Floats) -> Floats:
    """Return each sample's median difference from the average sample, over what it has."""
    known = np.ma.masked_invalid(logs)
    if not known.mask.any():
        return np.asarray(np.median(logs - logs.mean(axis=0), axis=1))
    found = np.zeros(len(logs))
    for _ in range(3):  # A feature's mean depends on the offsets of the samples that have it.
        means = (known - found[:, None]).mean(axis=0)
        found = np.ma.median(known - means, axis=1).filled(0)  # type: ignore[no-untyped-call]
    return found


def centred(sizes: Floats) -> Floats:
    """Return sizes with a geometric mean of 1."""
    return np.asarray(sizes / np.exp(np.log(sizes).mean()))


def normalised(x: Floats) -> Floats:
    """Return the samples at one size, with each missing value at its feature's mean."""
    filled = np.ma.masked_invalid(x)
    rows = (filled > 0).filled(False).any(axis=1)
    scaled = filled[rows] / size_factors(x[rows])[:, None]
    return np.asarray(np.where(scaled.mask, scaled.mean(axis=0), scaled))


def matched(depths: Floats, batches: Ints, groups: Ints) -> Floats:
    """Return the greatest depths, none above the sample's own, that are alike in all groups.

    Within a batch, the sample at each quantile of its group's depths comes down to the least of
    the groups' depths at that quantile. So a pair comes down to its shallower member, and a batch
    in which every sample has its own dose comes down to its shallowest. Depths that vary in the
    same way in every group are left as they are.

    >>> matched(np.array([1.0, 4, 9, 2, 3, 20]), np.zeros(6, int), np.repeat([0, 1], 3)).round(9)
    array([1., 3., 9., 1., 3., 9.])
    """
    logs, targets = np.log(depths), np.empty(len(depths))
    for batch in np.unique(batches):
        members = [
            np.flatnonzero((batches == batch) & (groups == each))
            for each in np.unique(groups[batches == batch])
        ]
        ranked = [each[np.argsort(logs[each], kind="stable")] for each in members]
        quantiles = [(np.arange(len(each)) + 0.5) / len(each) for each in ranked]
        everyone, at = np.concatenate(ranked), np.concatenate(quantiles)
        profiles = [
            np.interp(at, own, logs[each]) for own, each in zip(quantiles, ranked, strict=True)
        ]
        targets[everyone] = np.min(profiles, axis=0)
    return np.asarray(np.minimum(np.exp(targets), depths))
