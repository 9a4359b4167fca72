"""Null draws on each of which the hidden factors are found and fitted anew."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sparsest._lib.arrays import Flags, Floats, Ints
from sparsest.data.draws import AnyOf, NullDraws, empty_tables
from sparsest.samples.statistics.draws import Coded, SampleDraws, progress_bar
from sparsest.samples.statistics.factors.fit import DOUBT, Axes, Regression, Stack

# The factors are learnt from evenly spaced features: about so many values, within these limits.
_VALUES_LEARNT, _FEWEST_LEARNT, _MOST_LEARNT = 4_000_000, 2500, 16_000
# The scores of k factors need far fewer. Their error adds about k / 4,000 to a statistic's
# variance.
_MOST_FITTED = 4000
# Loadings that stay in the processor's cache, and values in a batch of draws that is read again.
_IN_CACHE, _IN_BATCH = 3 << 16, 1 << 20
_DRAWS_IN_BATCH = 64


def learning_set(draws: SampleDraws) -> tuple[Stack, Ints]:
    """Return the features from which factors are learnt, scaled to length 1, and their places."""
    kept, quantisation = np.flatnonzero(draws.is_kept), draws.fitter.quantisation
    most = min(max(_VALUES_LEARNT // len(quantisation.basis), _FEWEST_LEARNT), _MOST_LEARNT)
    places = kept[_spaced(len(kept), most)]
    codes = draws.gathered(partial(_chosen, np.isin(np.arange(len(draws.is_kept)), places)))
    return _units(codes), places


def _spaced(count: int, most: int) -> Ints:
    return np.linspace(0, count - 1, min(most, count)).round().astype(np.int64)


def _slices(count: int, most: int) -> Iterator[slice]:
    return (slice(start, start + max(most, 1)) for start in range(0, count, max(most, 1)))


def _chosen(is_chosen: Flags, start: int, codes: NDArray[Any]) -> NDArray[Any]:
    return codes.compress(is_chosen[start : start + codes.shape[1]], axis=1)


def _units(codes: NDArray[Any]) -> Stack:
    lengths = np.sqrt(np.einsum("sf,sf->f", codes, codes, dtype=np.float64))
    return np.asarray(codes / np.maximum(lengths, 1), np.float32, order="C")


@dataclass(frozen=True)
class Learner:
    """Finds `k` factors for any basis, in the `units` of a learning set with these `ceilings`.

    `df` is what the factors leave of the degrees of freedom, a prior's included.
    """

    units: Stack
    ceilings: Stack
    axes: Axes
    k: int
    df: float

    def regressions(self, bases: Floats) -> Iterator[tuple[Floats, Regression]]:
        """Yield the factors' directions and the regression on them, for a few bases at a time."""
        for part in _slices(len(bases), _IN_CACHE // (self.k * self.units.shape[1])):
            some = bases[part]
            directions = self.axes.directions(some, self.k)
            yield directions, Regression.of(self.units, self.ceilings, some, directions, self.df)

    @cached_property
    def _thinned(self) -> Self:
        some = _spaced(len(self.ceilings), _MOST_FITTED)
        return replace(self, units=self.units.take(some, axis=1), ceilings=self.ceilings[some])

    def fits(self, bases: Floats, *, is_cautious: bool) -> tuple[Floats, Stack]:
        """Return the directions and the scores of each basis's factors."""
        directions, scores = [], []
        for found, regression in self._thinned.regressions(bases):
            fitted = regression.fitted()
            directions.append(found)
            scores.append(regression.corrected(fitted) if is_cautious else fitted)
        return np.concatenate(directions), np.concatenate(scores)


@dataclass(eq=False, repr=False, kw_only=True)
class FactorDraws(SampleDraws):
    """The draws of t or F with fitted factors as covariates. `ceilings` are for length 1.

    The statistic that `is_cautious` corrects the scores for noise, and doubts what they predict.
    """

    learner: Learner
    is_cautious: bool = False

    @classmethod
    def of(cls, plain: SampleDraws, learner: Learner, ceilings: Stack) -> Self:
        """Return the same relabellings of the same features, with the factors removed."""
        shared = {each.name: getattr(plain, each.name) for each in fields(plain) if each.init}
        shared |= {"ceilings": ceilings, "df": learner.df, "exact": False, "guard": None}
        return cls(**shared, learner=learner)._observed(plain)

    def cautious(self) -> Self:
        """Return the draws of the cautious statistic."""
        return replace(self, is_cautious=True, guard=None)._observed(self)

    def _observed(self, source: SampleDraws) -> Self:
        """Put the labels through the draws' arithmetic, and take over the guard of `source`."""
        keys = self._keys(self.fitter.quantisation.design.tested[None])
        draws = replace(self, observed=self.gathered(keys.of)[0])
        return draws.beating(source.guard.group) if isinstance(source.guard, SampleDraws) else draws

    def _keys(self, bases: Floats) -> "_Keys":
        bases = np.ascontiguousarray(bases.mT)
        directions, scores = self.learner.fits(bases, is_cautious=self.is_cautious)
        doubt, keys_of = DOUBT * self.is_cautious, self.fitter.quantisation.keys_of
        return _Keys(bases, directions, scores, self.ceilings, self.df, doubt, keys_of)

    def _tabulated(self, tails: Floats, groups: Ints, n_groups: int) -> Ints:
        quantisation = self.fitter.quantisation
        lookup, tested = quantisation.lookup(tails, self.df), quantisation.design.tested
        tables = empty_tables(self.count, n_groups, len(tails) + 1, len(groups))
        most = max(1, _IN_BATCH // (len(tested) * self.learner.k + tables[0].size))
        most = min(most, _DRAWS_IN_BATCH) if self.fitter.keeps else most
        with progress_bar(self.count, self.progress) as advance:
            for at, bases in enumerate(self.group.batches(tested, self.count, self.seed, most)):
                count = partial(self._keys(bases).counted, lookup, groups, n_groups)
                tables[at * most : (at + 1) * most] = self._counted(count)
                if advance is not None:
                    advance(len(bases))
        return tables


def noises_of(draws: NullDraws, features: Floats) -> list[Floats]:
    """Return these features, and what any hidden factors leave of them, each of length 1.

    Strong factors can hide a difference in spread from a check, and so can their removal.
    """
    main = draws.main if isinstance(draws, AnyOf) else draws
    if not isinstance(main, FactorDraws):
        return [features]
    (directions,) = main.learner.axes.directions(main.group.design.tested.T[None], main.learner.k)
    rest = features - directions.T @ (directions @ features)
    rest /= np.maximum(np.linalg.norm(rest, axis=0), 1e-9)
    return [rest, features]


@dataclass(frozen=True)
class _Keys:
    """The statistics of a batch of bases with fitted factors, as keys that give their cells."""

    bases: Floats
    directions: Floats
    scores: Stack
    ceilings: Stack
    df: float
    doubt: float
    keys_of: Callable[[NDArray[Any], NDArray[Any]], NDArray[Any]]

    def of(self, start: int, codes: NDArray[Any]) -> NDArray[Any]:
        """Return the keys of a coded block, by draw and feature."""
        keys = np.empty((len(self.bases), codes.shape[1]), np.uint32)
        ceilings = self.ceilings[start : start + codes.shape[1]]
        for part in _slices(codes.shape[1], _IN_CACHE // len(codes)):
            units = _units(codes[:, part])
            for some in _slices(len(keys), _IN_CACHE // self.scores.shape[2] // units.shape[1]):
                bases, directions = self.bases[some], self.directions[some]
                fit = Regression.of(units, ceilings[part], bases, directions, self.df)
                sizes = fit.rest(self.scores[some], self.doubt)[1][:, 0]
                keys[some, part] = self.keys_of(sizes, np.full_like(sizes, self.df / len(bases[0])))
        return keys

    def counted(self, lookup: Ints, groups: Ints, n_groups: int, blocks: Coded) -> Ints:
        """Count the features of coded blocks by draw, group and cell."""
        width = int(lookup[-1]) + 1
        # A last group takes the features that are in none.
        tables = np.zeros((len(self.bases), n_groups + 1, width), np.int64)
        for start, codes in blocks:
            places = groups[start : start + codes.shape[1]] % (n_groups + 1) * width
            for table, keys in zip(tables, self.of(start, codes), strict=True):
                cells = places + lookup.take(keys, mode="clip")
                table += np.bincount(cells, minlength=table.size).reshape(table.shape)
        return tables[:, :-1]
