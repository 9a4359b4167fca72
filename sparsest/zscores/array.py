"""Scores in the form of an array, which is what the conversions return."""

from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from sparsest._lib.arguments import one_of
from sparsest._lib.arrays import Floats
from sparsest.data.scores import KINDS, Scores, joint_kind
from sparsest.errors import InputError
from sparsest.sketch.columns import size_bounds

# These only select or rearrange their first argument, so they can do the same to its bounds.
_REARRANGING = frozenset(
    {np.copy, np.delete, np.flip, np.moveaxis, np.ravel, np.repeat, np.reshape, np.roll}
    | {np.squeeze, np.swapaxes, np.take, np.take_along_axis, np.tile, np.transpose}
)
_SPLITTING = frozenset({np.array_split, np.split})
_JOINING = frozenset({np.concatenate, np.stack, np.hstack, np.vstack, np.column_stack})


def _rearranging(name: str) -> Callable[..., Any]:
    def method(self: "ZScores", *args: Any, **kwargs: Any) -> Any:
        return self._each(lambda array: getattr(array, name)(*args, **kwargs))

    method.__name__, method.__doc__ = name, getattr(np.ndarray, name).__doc__
    return method


class ZScores(np.ndarray[Any, np.dtype[np.float64]]):
    """A float64 array of z-scores that remembers where they came from.

    Selecting, reshaping and joining keep all its attributes. Arithmetic gives a plain array.

    Parameters
    ----------
    values : array_like
        The z-scores.
    origin : {"z", "p", "one_sided_p"}
        Whether they are the statistics themselves, or the z-scores of p-values.
    low, high : array_like, optional
        Certain bounds on each absolute value before rounding, in the shape of `values`.

    Examples
    --------
    >>> z = ZScores([0.5, -3.0], origin="z", low=[0.4, 2.9], high=[0.6, 3.1])
    >>> z[z < 0].low.tolist(), type(2 * z).__name__
    ([2.9], 'ndarray')
    """

    origin: str
    low: Floats | None
    high: Floats | None

    def __new__(
        cls,
        values: ArrayLike,
        *,
        origin: str = "z",
        low: ArrayLike | None = None,
        high: ArrayLike | None = None,
    ) -> Self:
        scores = np.asarray(values, dtype=np.float64).view(cls)
        scores.origin = one_of(origin, "origin", KINDS)
        if low is not None or high is not None:
            if low is None or high is None or not np.shape(low) == np.shape(high) == scores.shape:
                raise InputError("low and high do not match the values: pass both, in their shape.")
            scores.low, scores.high = (np.asarray(end, dtype=np.float64) for end in (low, high))
        return scores

    def __array_finalize__(self, source: Any) -> None:
        self.origin = getattr(source, "origin", "z")
        self.low = self.high = None
        has_bounds = isinstance(source, ZScores) and source.low is not None
        if has_bounds and self.__array_interface__ == source.__array_interface__:
            self.low, self.high = source.low, source.high

    def to_scores(self) -> Scores:
        """Return the plain record that every function takes these values as, in one dimension."""
        low, high = (None if end is None else end.ravel() for end in (self.low, self.high))
        return Scores(np.asarray(self).ravel(), self.origin, low, high)

    def _each(self, rearrange: Callable[[Floats], Any]) -> Any:
        """Apply `rearrange` to the values and to their bounds. A single number stays a number."""
        values = rearrange(np.asarray(self))
        if not isinstance(values, np.ndarray):
            return values
        low, high = (None if end is None else rearrange(end) for end in (self.low, self.high))
        return ZScores(values, origin=self.origin, low=low, high=high)

    def _ends(self) -> tuple[Floats, Floats]:
        if self.low is None or self.high is None:
            return np.abs(self), np.abs(self)
        return self.low, self.high

    def __getitem__(self, key: Any) -> Any:
        return self._each(lambda array: array[key])

    def __setitem__(self, key: Any, new: Any) -> None:
        if self.low is None or self.high is None:
            np.asarray(self)[key] = new
            return
        # Copied first, since `new` may be a view of what is about to change.
        scores = new if isinstance(new, ZScores) else ZScores(new)
        low, high = map(np.array, scores._ends())
        np.asarray(self)[key] = np.asarray(scores)
        self.low[key], self.high[key] = low, high

    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: Any, **kwargs: Any) -> Any:
        return getattr(ufunc, method)(*_plain(inputs), **_plain(kwargs))

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        first = args[0] if args and kwargs.get("out") is None else None
        rest, options = _plain(args[1:]), _plain(kwargs)
        if function is np.append and len(args) > 1:
            return _joined(args[:2], lambda pair: np.append(*pair, *rest[1:], **options))
        if function in _JOINING and isinstance(first, list | tuple):
            return _joined(first, lambda parts: function(parts, *rest, **options))
        if isinstance(first, ZScores):
            # A shuffle swaps elements through an empty_like of one of them.
            if function in _REARRANGING or (function is np.empty_like and not first.ndim):
                return first._each(lambda array: function(array, *rest, **options))
            if function in _SPLITTING:
                places = np.arange(first.size).reshape(first.shape)
                return [first.take(part) for part in function(places, *rest, **options)]
            if function is np.sort:
                axis = rest[0] if rest else options.get("axis", -1)
                return np.take_along_axis(first, np.argsort(first, axis), axis)
        return function(*_plain(args), **options)

    copy = _rearranging("copy")
    compress = _rearranging("compress")
    flatten = _rearranging("flatten")
    ravel = _rearranging("ravel")
    repeat = _rearranging("repeat")
    reshape = _rearranging("reshape")
    squeeze = _rearranging("squeeze")
    swapaxes = _rearranging("swapaxes")
    take = _rearranging("take")
    transpose = _rearranging("transpose")

    @property
    def T(self) -> Any:
        """The transposed scores."""
        return self.transpose()

    def sort(self, axis: Any = -1, *args: Any, **kwargs: Any) -> None:
        """Sort in place, each bound staying with its value."""
        self[...] = np.sort(self, axis)

    def astype(self, dtype: Any, *args: Any, **kwargs: Any) -> Any:
        """Convert the values. Any type but float64 gives a plain array."""
        if np.dtype(dtype) == np.float64:
            return self._each(lambda array: array.astype(dtype, *args, **kwargs))
        return np.asarray(self).astype(dtype, *args, **kwargs)

    def __copy__(self) -> Any:
        return self.copy()

    def __deepcopy__(self, memo: Any) -> Any:
        return self.copy()

    def __reduce_ex__(self, protocol: Any) -> Any:
        return _rebuild, (np.asarray(self), self.origin, self.low, self.high)


def _computing(name: str) -> Callable[..., Any]:
    def method(self: ZScores, *args: Any, **kwargs: Any) -> Any:
        return getattr(np.asarray(self), name)(*args, **kwargs)

    method.__name__, method.__doc__ = name, getattr(np.ndarray, name).__doc__
    return method


# These methods are not ufuncs, so NumPy would hand their results the class of their array.
for _name in ("argmax", "argmin", "argpartition", "argsort", "dot", "round"):
    setattr(ZScores, _name, _computing(_name))


def _rebuild(values: Floats, origin: str, low: Floats | None, high: Floats | None) -> ZScores:
    return ZScores(values, origin=origin, low=low, high=high)


def _plain(argument: Any) -> Any:
    """Replace every ZScores in some nested arguments by a plain view of it."""
    if isinstance(argument, ZScores):
        return np.asarray(argument)
    if type(argument) in (list, tuple):
        return type(argument)(map(_plain, argument))
    if type(argument) is dict:
        return {name: _plain(value) for name, value in argument.items()}
    return argument


def _joined(parts: Sequence[Any], join: Callable[[list[Any]], Any]) -> Any:
    """Join arrays. Plain numbers among them take the origin of the others."""
    values = join([_plain(part) for part in parts])
    scores = [part for part in parts if isinstance(part, ZScores)]
    if not scores or type(values) is not np.ndarray or values.dtype != np.float64:
        return values
    origin = joint_kind({part.origin for part in scores})
    if all(part.low is None for part in scores):
        return ZScores(values, origin=origin)
    ends = [_bounds_of(part) for part in parts]
    low, high = (join(list(end)) for end in zip(*ends, strict=True))
    return ZScores(values, origin=origin, low=low, high=high)


def _bounds_of(part: Any) -> tuple[Floats, Floats]:
    """Return the bounds of one part, from the rounding that it shows if it has none."""
    if isinstance(part, ZScores) and part.low is not None:
        return part._ends()
    return size_bounds(part if isinstance(part, ZScores) else np.asarray(part, dtype=np.float64))
