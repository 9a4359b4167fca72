"""Checks of scalar arguments, shared by every public function. Each error names its argument."""

import math
from collections.abc import Collection, Sized
from numbers import Integral, Real
from typing import Any

import numpy as np

from sparsest.errors import InputError, InputTypeError, Term, named

Seed = np.random.Generator | np.random.SeedSequence | int | None


def bad_argument(name: str, value: object, wanted: str) -> InputError:
    """Return the error for an argument that is `value`, and should be what is `wanted`."""
    template = "{} is {:g}: pass {}." if isinstance(value, float) else "{} is {!r:.60}: pass {}."
    return InputError.saying(template, named(name), value, wanted)


def real_number(value: object, name: str) -> float:
    """Return `value` as a float, refusing text, booleans, complex numbers and NaN."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputTypeError.saying(
            "{} is {!r:.60}, which is not a real number: pass a number.", named(name), value
        )
    try:
        number = float(value)
    except OverflowError:
        template = "{} is too large for a float: pass a smaller number."
        raise InputError.saying(template, named(name)) from None
    if math.isnan(number):
        raise InputError.saying("{} is {}: pass a number.", named(name), Term("NaN"))
    return number


def is_several(value: object) -> bool:
    """Say whether `value` is a list or an array, as against one number or word."""
    return isinstance(value, Sized) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def positive_number(value: object, name: str) -> float:
    """Return `value` as a finite float above 0."""
    number = real_number(value, name)
    if not 0 < number < math.inf:
        raise bad_argument(name, number, "a finite number above 0")
    return number


def probability(value: object, name: str) -> float:
    """Return `value` as a float strictly between 0 and 1."""
    number = real_number(value, name)
    if not 0 < number < 1:
        raise bad_argument(name, number, "a number strictly between 0 and 1")
    return number


def whole_number(value: object, name: str, *, least: int = 0, most: int | None = None) -> int:
    """Return `value` as an int in [least, most]. A float is accepted if it is whole."""
    number = real_number(value, name)
    wanted = f"of at least {least}" if most is None else f"from {least} to {most}"
    if not number.is_integer():
        raise InputError.saying("{} is {}: pass a whole number {}.", named(name), number, wanted)
    whole = int(value) if isinstance(value, Integral) else int(number)
    if whole < least or (most is not None and whole > most):
        raise bad_argument(name, whole, f"a whole number {wanted}")
    return whole


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    """Return `value` if it is one of the strings in `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise bad_argument(name, value, "one of " + ", ".join(f'"{each}"' for each in choices))
    return str(value)


def rounding_step(
    resolution: object, what: str = "values", least: float = 0.0, below: float = math.inf
) -> float | None:
    """Return `resolution` as None, as 0, or as a step from `least` up to `below`."""
    if resolution is None:
        return None
    step = real_number(resolution, "resolution")
    if not (step == 0 or least <= step < below):
        wanted = f"the step to which the {what} were rounded, such as 0.01, or 0 if they are exact"
        raise bad_argument("resolution", step, wanted)
    return step


def generator(rng: Any) -> np.random.Generator:
    """Return a random generator. A whole float is a seed too, since that is what R sends."""
    if isinstance(rng, Real):
        return np.random.default_rng(whole_number(rng, "rng"))
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputTypeError.saying(
            "{rng} is {!r:.60}: pass a whole number of at least 0 as a seed.", rng
        ) from None
