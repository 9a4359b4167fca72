"""The paper's tests, one at a time, with their arguments checked.

A number for `sigma` gives the test of section 2. A pair (low, high) gives its counterpart in
section 4, untrimmed.
"""

from dataclasses import replace

from sparsest.arguments import Seed, generator, probability, whole_number
from sparsest.errors import InputError
from sparsest.findings import FALSE_REJECTION
from sparsest.minimax import characteristic, inputs, procedures
from sparsest.minimax.adaptive import AdaptiveSample
from sparsest.minimax.combining import Budget
from sparsest.minimax.known import KnownSample
from sparsest.minimax.outcome import SingleTest
from sparsest.model.scale import Range, Unknown, scale_of

NoiseLevel = float | tuple[float, float]


def _run(name: str, y: object, k0: int, sigma: NoiseLevel, alpha: float) -> SingleTest:
    scale, budget = scale_of(sigma), Budget(probability(alpha, "alpha"))
    if isinstance(scale, Unknown):
        raise InputError.saying(
            '{sigma} is "unknown", which a single test cannot take: pass a number or a pair, '
            "or call sparsity_test with {method=minimax}."
        )
    source, n = inputs.sample(y)
    k0 = whole_number(k0, "k0", most=n)
    if name == "intermediate":
        inputs.require_intermediate(n, k0)
    sample: KnownSample | AdaptiveSample
    if isinstance(scale, Range):
        digest = characteristic.digester(scale.high).read(source)
        sample = AdaptiveSample.of(digest, n, scale.low, scale.high)
    else:
        sample = KnownSample.read(source, n, scale.low, [k0])
    if name == "combined":
        verdict = sample.combined(k0, budget)
    else:
        verdict = budget.verdict([getattr(sample, name)(k0, budget.log_share)])
    if isinstance(sample, AdaptiveSample):
        verdict = replace(verdict, notes=verdict.notes + sample.notes)
    guarantee = procedures.guarantee(scale, budget.alpha, FALSE_REJECTION)
    return SingleTest.of(verdict, n, k0, budget.alpha, guarantee)


def higher_criticism_test(
    y: object, k0: int, *, sigma: NoiseLevel = 1.0, alpha: float = 0.05
) -> SingleTest:
    """Test "at most k0 means are non-zero" by counting large values (T^HC, T^{HC,var}).

    It finds a few large means. The statistic shown is the count that is highest against its
    threshold.

    >>> y = [0.0] * 97 + [9.0] * 3
    >>> higher_criticism_test(y, 2).reject, higher_criticism_test(y, 3).reject
    (True, False)
    """
    return _run("higher_criticism", y, k0, sigma, alpha)


def bulk_test(y: object, k0: int, *, sigma: NoiseLevel = 1.0, alpha: float = 0.05) -> SingleTest:
    """Test "at most k0 means are non-zero" by the statistic Z or Z^var (T^B, T^{B,var}).

    It finds many small means.

    >>> import numpy as np
    >>> y = np.random.default_rng(0).normal(size=100_000) + 1.0
    >>> bulk_test(y, 1000).reject
    True
    """
    return _run("bulk", y, k0, sigma, alpha)


def intermediate_test(
    y: object, k0: int, *, sigma: NoiseLevel = 1.0, alpha: float = 0.05
) -> SingleTest:
    """Test "at most k0 means are non-zero" by the statistics V or V^var (T^I, T^{I,var}).

    It needs k0 >= 20 sqrt(n), and finds middling means.

    >>> import numpy as np
    >>> y = np.random.default_rng(0).normal(size=100_000)
    >>> y[:30_000] += 3.0
    >>> intermediate_test(y, 10_000).reject
    True
    """
    return _run("intermediate", y, k0, sigma, alpha)


def combined_test(
    y: object, k0: int, *, sigma: NoiseLevel = 1.0, alpha: float = 0.05
) -> SingleTest:
    """Run the single tests at alpha / 2, or all three at alpha / 3 if k0 >= 20 sqrt(n).

    This is T^C or T^{C,var}. `sparsity_test(method="minimax")` adds the paper's random trimming
    to the latter.

    >>> [check.name for check in combined_test([0.0] * 97 + [9.0] * 3, 2).checks if check.reject]
    ['higher_criticism']
    """
    return _run("combined", y, k0, sigma, alpha)


def rejected_hypotheses(
    y: object,
    *,
    sigma: NoiseLevel | str = 1.0,
    alpha: float = 0.05,
    rng: Seed = None,
) -> range:
    """Return each k for which "at most k means are non-zero" is rejected: those below k-hat.

    The chance that any of them is true is at most alpha (cor:test_estimation).

    >>> rejected_hypotheses([0.0] * 97 + [9.0] * 3)
    range(0, 3)
    """
    level, alpha = scale_of(sigma).sigma, probability(alpha, "alpha")
    rng = generator(rng)
    return range(procedures.lower_bound(*inputs.sample(y), sigma=level, alpha=alpha, rng=rng).value)
