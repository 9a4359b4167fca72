"""The guard: a sandwich t or F, against the same statistic on random halves of the residuals.

A draw gives half of each group's residuals the opposite sign. Every sample keeps its weight in the
test, so the draw has the variance and the correlation of the observed estimate, whichever samples
vary most. Its standard error comes mostly from one half, and so follows its numerator as that of
skewed data does. Draws have fewer degrees of freedom than the data, which errs on the safe side.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Floats, Ints
from sparsest.samples.schemes.groups import Scheme
from sparsest.samples.statistics.draws import SampleDraws
from sparsest.samples.statistics.quantisation import Quantisation, summed_squares

# The halves weigh 1 + tilt and 1 - tilt in the standard error, and more tilt costs power. In 10 to
# 30 samples, 0.6 covered a skewness of 0.5, 0.8 one of 1, and 0.95 exponential or lognormal noise.
# The tilt rises sooner than that: exponential noise in a tenth of the features shows as 0.6.
_SKEWNESS, _TILTS = (0.3, 0.6), (0.6, 0.95)
# Beyond this share of a test, a sample's residual says more of the others than of itself.
MOST_WEIGHT = 0.5
_MOST_ARMS = 8
# With fewer degrees of freedom than both this number and this share of the model's, the draws are
# so wide that the shoulder of the total's statistics would reward the data for being narrower.
_FEW_DF, _FEW_OF_DF = 8, 0.6
_ZERO = 1e-9


@dataclass(frozen=True, kw_only=True)
class Halves(Scheme):
    """A draw's columns: the tested directions, weights of squared residuals, and the means lost."""

    tilt: float = _TILTS[0]

    @cached_property
    def groups(self) -> Ints:
        """The sets of samples that may each have a variance and a skew of their own."""
        design, levels = self.design, self.design.tested.shape[1] + 1
        # Sets of two leave a draw no variance, so they serve only if they are the tested groups.
        for numbers in (design.arms, design.values):
            sizes = np.bincount(numbers)
            are_tested = numbers is design.values and len(sizes) == levels and design.has_intercept
            if sizes.min() >= 3 - are_tested and len(sizes) <= max(_MOST_ARMS, levels):
                return numbers
        return np.unique(design.tested[:, 0] > 0, return_inverse=True)[1]

    @cached_property
    def _model(self) -> Floats:
        return np.column_stack([self.design.nuisance, self.design.tested])

    @cached_property
    def _free(self) -> Floats:
        return np.asarray(np.maximum(self.design.free, _ZERO))

    @cached_property
    def weights(self) -> Floats:
        """The weights of the squared residuals in the sandwich variance (HC2)."""
        return np.asarray(np.square(self.design.tested).mean(axis=1) / self._free)

    @cached_property
    def df(self) -> float:
        """Satterthwaite's degrees of freedom for that variance, if all samples vary alike."""
        shared = np.square((self._model.T * self.weights) @ self._model).sum()
        return float(1 / (np.square(self.weights) @ (2 * self._free - 1) + shared))

    def is_blind(self, is_moderated: bool) -> bool:
        """Say whether too few samples carry the test for a draw to have a variance of its own."""
        sizes = np.bincount(self.groups)[np.bincount(self.groups, self.weights) > _ZERO]
        is_lone = np.square(self.design.tested).sum(axis=1).max() > MOST_WEIGHT + _ZERO
        return bool(is_lone or (sizes.max() if is_moderated else sizes.min()) < 3)

    def tilted_for(self, features: Floats) -> Self:
        """Return the halves for the root mean square skewness of the most skewed group."""
        residuals, skewness = self._residuals(features), [0.0]
        for group in np.flatnonzero(np.bincount(self.groups, self.weights) > _ZERO):
            own = residuals[self.groups == group]
            own, n = own - own.mean(axis=0), len(own)
            variances = np.square(own).mean(axis=0)
            varies = variances > _ZERO
            if n < 3 or not varies.any():
                return replace(self, tilt=_TILTS[1])
            squares = np.square((own * own * own).mean(axis=0))[varies] / variances[varies] ** 3
            # Gaussian samples give this much, and small samples show only a part of their skewness.
            excess = max(squares.mean() - 6 * (n - 2) / (n + 1) / (n + 3), 0)
            skewness.append(excess**0.5 * (1 + 7.5 / n))
        return replace(self, tilt=float(np.interp(max(skewness), _SKEWNESS, _TILTS)))

    def random(self, basis: Floats, count: int, rng: np.random.Generator) -> Floats:
        tested, members = self.design.tested, np.eye(self.groups.max() + 1)[self.groups]
        signs = self._signs(count, rng)[:, :, None]
        flipped = self._residuals(signs * tested / np.sqrt(self._free)[:, None])
        flipped /= np.sqrt(np.square(flipped).sum(axis=(1, 2), keepdims=True) / len(tested.T))
        means = self._residuals(signs * members * np.sqrt(self.weights)[:, None])
        weights = self.weights * (1 + self.tilt * signs[:, :, 0])
        # Each group gets back the share of the variance that it lost with its mean.
        left = self._centred(weights, means)[1] @ members
        shares = (self.weights * self._free) @ members
        weights *= (shares / np.where(left > _ZERO, left, np.inf))[:, self.groups]
        lost, expected = self._centred(weights, means)
        total = np.maximum(expected.sum(axis=1), _ZERO)[:, None, None]
        return np.concatenate([flipped, weights[:, :, None] / total, lost / total**0.5], axis=2)

    def _residuals(self, columns: Floats) -> Floats:
        return columns - self._model @ (self._model.T @ columns)

    def _centred(self, weights: Floats, means: Floats) -> tuple[Floats, Floats]:
        """Return what centring takes from a weighted sum of squares, and what each sample keeps."""
        weighted = weights[:, :, None] * means
        sizes, axes = np.linalg.eigh(means.mT @ weighted)
        lost = weighted @ (axes / np.sqrt(np.where(sizes > _ZERO**2, sizes, np.inf))[:, None])
        return lost, weights * self._free - (lost * self._residuals(lost)).sum(axis=2)

    def _signs(self, count: int, rng: np.random.Generator) -> Floats:
        """Halve each group, an odd one going to the heavier half. Subjects and pairs stay whole."""
        design, units, groups = self.design, np.arange(len(self.groups)), self.groups
        batches, sums = design.batches, np.bincount(design.batches, design.tested[:, 0])
        if design.subjects is not None:
            units, groups = design.subjects, groups[np.unique(design.subjects, True)[1]]
        elif (np.bincount(batches) == 2).all() and np.abs(sums).max() < _ZERO:
            units, groups = batches, np.zeros(batches.max() + 1, np.int64)
        places = np.argsort(groups + rng.random((count, len(groups))) / 2, axis=1).argsort(axis=1)
        return np.asarray(1.0 - 2 * ((places - np.sort(groups).searchsorted(groups)) % 2))[:, units]


@dataclass(frozen=True)
class Sandwich(Quantisation):
    """The statistic of `Halves`, from the same codes. `share` scales the data's own variance.

    Its level is approximate anyway, so its weights are not rounded.
    """

    share: float

    def coded(self, bases: Floats) -> NDArray[Any]:
        return bases.transpose(2, 0, 1).astype(self.dtype, order="C")

    def parts(self, bases: NDArray[Any], codes: NDArray[Any]) -> tuple[NDArray[Any], ...]:
        tested, at = self.design.tested.astype(self.dtype), self.n_tested
        residuals = codes - np.dot(tested, tested.T @ codes)
        variance = bases[at] @ np.square(residuals) - summed_squares(bases[at + 1 :], residuals)
        return summed_squares(bases[:at], codes), variance

    def keys(self, parts: tuple[NDArray[Any], ...], ceilings: NDArray[Any]) -> NDArray[Any]:
        """`ceilings` hold the prior's part of each variance."""
        return self.keys_of(parts[0], self.share * parts[1] + ceilings)


def guarding(draws: SampleDraws, halves: Halves, count: int, prior_df: float) -> SampleDraws:
    """Return `count` draws of the guard, which share the codes of the scheme's own draws."""
    design, plain = halves.design, draws.fitter.quantisation
    df, own_df = design.df + prior_df, halves.df + prior_df
    observed = np.column_stack([design.tested, halves.weights, np.zeros(len(design.tested))])
    if halves.is_blind(prior_df > 0):
        # The data and every draw get the statistic 0, so nothing can be claimed.
        observed, halves = 0 * observed, replace(halves, whole=np.zeros((count, *observed.shape)))
    sandwich = Sandwich(design, observed, plain.dtype, False, halves.df / own_df * df)
    prior = (draws.ceilings.astype(float) / plain.ceiling() - 1) * plain.length**2 * (prior_df > 0)
    # One step of the codes is added, so that no variance is 0.
    floors = (df * (prior.clip(0) / own_df + 1)).astype(plain.dtype)
    return replace(
        draws,
        count=count,
        group=halves,
        fitter=replace(draws.fitter, quantisation=sandwich),
        ceilings=floors,
        observed=sandwich.keys(tuple(draws.gathered(_Observed(sandwich))), floors),
        df=df,
        guard=None,
        exact=False,
        is_wide=own_df < min(_FEW_DF, _FEW_OF_DF * df),
    )


@dataclass(frozen=True)
class _Observed:
    sandwich: Sandwich

    def __call__(self, start: int, codes: NDArray[Any]) -> NDArray[Any]:
        basis = self.sandwich.coded(self.sandwich.basis[None])
        return np.concatenate(self.sandwich.parts(basis, codes.astype(self.sandwich.dtype)))
