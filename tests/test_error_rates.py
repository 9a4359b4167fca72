"""Error rates through the public functions. methods/sharp/test_error_rates.py has sharp and counts.

Most methods spend less than alpha, so a doubled rate could hide below it. Each case therefore
states its usual rate, and has enough runs to catch 1.7 times that rate nine times in ten: doubling
so high an alpha less than doubles it. False alarms: 1e-3 a side. A deliberate change of power needs
the rates measured again, by `PYTHONPATH=. python tests/test_error_rates.py`.
"""

import itertools
from functools import partial

import numpy as np
import pytest
from scipy.stats import binom

from sparsest import discoveries, estimate_sparsity, from_samples

ALPHA, FALSE_ALARM, POWER, FAULT = 0.3, 1e-3, 0.9, 1.7
GROUPS, AGE = np.arange(12) < 5, np.cos(np.arange(12))


def pairs(rng, dependence, correlation):
    first = rng.normal(size=3)
    second = correlation * first + np.sqrt(1 - correlation**2) * rng.normal(size=3)
    return np.r_[30.0, first, second], {"dependence": dependence, "resolution": 0}


def given_draws(rng):
    z = 0.8 * rng.normal(size=(40, 30)) + 0.6 * rng.normal(size=(40, 1))
    z[0, 0] = 30.0
    return z[0], {"null_draws": z[1:]}


def samples(rng, errors, design, **options):
    x = errors(rng.normal(size=(12, 30)) + 0.7 * rng.normal(size=(12, 1)))
    x += 3 * np.reshape(options.get("covariates", 0), (-1, 1))
    x[:, 0] += 1e3 * (1 if design is None else design)
    # These are the schemes' own rates. Guards and further readings only lower them.
    options |= {"kind": "measurements", "equal_var": True}
    return from_samples(x, design, draws=39, rng=rng, **options), {}


# The first mean is the only one that is not zero. Each scheme gets no more than it assumes.
DATA = {
    "any": partial(pairs, dependence="any", correlation=-0.5),
    "positive": partial(pairs, dependence="positive", correlation=0.5),
    "independent": partial(pairs, dependence="independent", correlation=0),
    "given draws": given_draws,
    "permutations": partial(samples, errors=np.exp, design=GROUPS),
    "sign flips": partial(samples, errors=np.sinh, design=None),
    "rotations": partial(samples, errors=np.asarray, design=GROUPS, scheme="rotation"),
    "covariates": partial(samples, errors=np.asarray, design=GROUPS, covariates=AGE),
}
# The usual rates at ALPHA. Those that equal it are exact or nearly so.
BOUNDS = {
    "any": 0.24,
    "positive": 0.28,
    "given draws": 0.25,
    "permutations": 0.24,
    "sign flips": 0.25,
    "rotations": 0.24,
    "covariates": 0.26,
}
SETS = dict.fromkeys(DATA, ALPHA) | {"any": 0.13, "positive": 0.28}
CASES = [(estimate_sparsity, *case) for case in BOUNDS.items()]
CASES += [(discoveries, *case) for case in SETS.items()]


def errors(function, data, runs, seed):
    rng, count = np.random.default_rng(seed), 0
    for _ in range(runs):
        y, options = DATA[data](rng)
        found = function(y, alpha=ALPHA, **options)
        is_wrong_on_nulls = function is discoveries and found.among(range(1, found.n)) > 0
        count += is_wrong_on_nulls or found.lower_bound > 1
    return count


@pytest.mark.parametrize(("function", "data", "usual"), CASES)
def test_errors_come_at_their_usual_rate(function, data, usual):
    for runs in itertools.count(50, 10):
        least, most = binom.ppf([FALSE_ALARM, 1 - FALSE_ALARM], runs, usual)
        if binom.sf(most, runs, FAULT * usual) >= POWER:
            break
    assert usual <= ALPHA
    assert least <= errors(function, data, runs, seed=1) <= most


@pytest.mark.parametrize(("sigma", "least"), [(1.0, 4), ((0.9, 1.0), 7)])
def test_the_exact_error_rate_of_minimax(sigma, least):
    """It errs too seldom to simulate. On one null value it errs exactly when |y| >= `least`.

    There are no false alarms, and twice this alpha lowers `least` by 1.
    """
    options = {"method": "minimax", "sigma": sigma, "alpha": 0.12, "resolution": 0}
    bounds = [estimate_sparsity([y], **options).lower_bound for y in (least - 1e-6, least)]
    assert bounds == [0, 1]


if __name__ == "__main__":
    for function, data, _ in CASES:
        print(function.__name__, data, errors(function, data, 600, seed=0) / 600)
