"""Fixed problems for each group of files. A larger figure is a stronger claim.

The package is imported late, so that each mutant gets a fresh copy of it.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

Problems = Iterator[tuple[Any, dict[str, Any]]]

_RNG = np.random.default_rng(0)
_NOISE = 0.9 * _RNG.normal(size=(100, 600)) + 0.4 * _RNG.normal(size=(100, 1))
_Y = _NOISE[0] + np.linspace(6, 1, 600) * (np.arange(600) < 250)
_LIGHT = 7.6 * (_RNG.beta(6, 6, 5000) - 0.5) + 4 * (np.arange(5000) < 300)
_P = np.r_[0.95 * _RNG.random(2000), 0.01 * _RNG.random(200)]


def _dependent(*dependences: str) -> Problems:
    from sparsest.zscores import from_pvalues

    for dependence in dependences:
        problems: list[tuple[Any, dict[str, Any]]] = [
            (_Y, {}),
            (_NOISE[1], {}),
            (_Y[:5], {"df": 9}),
            (_Y.round(1), {"sigma": (0.9, 1.1)}),
            (_Y[_Y > 3], {"total_tests": 2000}),
            (from_pvalues(ndtr(-_Y * np.sign(_NOISE[2])), "one"), {}),
        ]
        yield from ((y, options | {"dependence": dependence}) for y, options in problems)


def _drawn() -> Problems:
    from sparsest.zscores import from_pvalues

    for y, count in ((_Y, 99), (_Y, 30), (_NOISE[0], 99), (_Y[:9], 59)):
        yield y, {"null_draws": _NOISE[1 : count + 1, : len(y)]}
    yield from_pvalues(ndtr(-_Y), "one"), {"null_draws": ndtr(-_NOISE[1:40])}
    yield next(_designs())


def _designs() -> Problems:
    from sparsest import from_samples

    designs: list[tuple[int, dict[str, Any]]] = [
        (6, {"design": [0, 1] * 3}),
        (12, {}),
        (12, {"covariates": _NOISE[50:62, 0]}),
        (12, {"design": [0, 1, 1] * 4, "equal_var": False}),
        (16, {"design": [0, 1] * 8, "strata": np.arange(16) // 2, "draws": 127}),
        (18, {"design": [0, 1] * 9, "strata": np.arange(18) % 3}),
        (12, {"design": [0, 1] * 6, "covariates": _NOISE[50:62, :2]}),
    ]
    for count, options in designs:
        effects = np.outer(options.get("design", np.ones(count)), 2.5 * (np.arange(100) < 30))
        options.setdefault("draws", 39)
        yield from_samples(_NOISE[:count, :100] + effects, rng=0, **options), {}


def _misfits() -> Problems:
    from sparsest.zscores import from_pvalues

    for sigma in (1.0, (0.9, 1.2)):
        yield _LIGHT, {"sigma": sigma}
        yield from_pvalues(_P), {"sigma": sigma}
    yield _LIGHT, {"sigma": "unknown"}


def _totals(problems: Problems) -> Iterator[float]:
    from sparsest import sparsity_test

    for y, options in problems:
        first = sparsity_test(y, 0, **options)
        last = sparsity_test(y, first.lower_bound, **options)
        yield from (first.lower_bound, -first.log_pvalue, -last.log_pvalue)


def _sets() -> Iterator[float]:
    from sparsest import discoveries

    for y, options in (*_dependent("any", "positive", "independent"), *_drawn()):
        found = discoveries(y, **options)
        yield from found.curve
        yield from (found.among(np.arange(len(y)) % step == 0) for step in (2, 3, 50))


class Group(NamedTuple):
    """Files of the package, their battery, their test files, and which tests are quick enough."""

    files: str
    figures: Callable[[], Iterator[float]]
    tests: str
    chosen: str


_CHECKER = "tests/checker/test_dependent_bounds.py"
GROUPS = {
    "ranked": Group(
        "methods/any_dependence.py methods/simes.py methods/ranked.py",
        lambda: _totals(_dependent("any", "positive")),
        f"{_CHECKER} tests/methods/dependence/test_bounds.py",
        "next_is and (any or positive) and not many or worst or itself or own_pvalue or negative_s",
    ),
    "resampling": Group(
        "methods/resampling/exceedances.py methods/resampling/ranks.py",
        lambda: _totals(_drawn()),
        "tests/methods/resampling/test_resampling_proof.py",
        "",
    ),
    "sets": Group(
        "posthoc/calibrated.py posthoc/closed.py posthoc/envelope.py",
        _sets,
        f"{_CHECKER} tests/posthoc/test_bounds.py",
        "for_sets_are or test_bounds.py and not stronger and not coherent and not three",
    ),
    "samples": Group(
        "samples/statistics/draws.py samples/schemes/groups.py",
        lambda: _totals(_designs()),
        "tests/samples/test_draws.py",
        "",
    ),
    "fallback": Group(
        "methods/sharp/fallback.py",
        lambda: _totals(_misfits()),
        "tests/methods/dependence/test_fit.py",
        "hole_is_named or beside_a_hole or light_tails_are_named",
    ),
}
