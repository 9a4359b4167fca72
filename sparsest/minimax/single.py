"""The paper's tests, one at a time, with their arguments checked.

A number for `sigma` gives the test of section 2. A pair (low, high) gives its counterpart in
section 4, untrimmed.
"""

from dataclasses import replace

from sparsest._lib.arguments import Seed, generator, probability, whole_number
from sparsest._lib.findings import FALSE_REJECTION
from sparsest.errors import InputError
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
    test = SingleTest.of(verdict, n, k0, budget.alpha, guarantee)
    return replace(test, exact=not isinstance(sample, AdaptiveSample))


def higher_criticism_test(
    y: object, k0: int, *, sigma: NoiseLevel = 1.0, alpha: float = 0.05
) -> SingleTest:
    """Test "at most k0 means are non-zero" by counting large values: it finds a few large means.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    k0 : int
        The most non-zero means that the null hypothesis allows.
    sigma : float or (low, high)
        The standard deviation of the noise, or a range that holds it.
    alpha : float
        The level of the test.

    Returns
    -------
    SingleTest
        Its statistic is the count that is highest against its threshold.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equations (11) and (49).

    Examples
    --------
    >>> y = [0.0] * 97 + [9.0] * 3
    >>> higher_criticism_test(y, 2).reject, higher_criticism_test(y, 3).reject
    (True, False)
    """
    return _run("higher_criticism", y, k0, sigma, alpha)


def bulk_test(y: object, k0: int, *, sigma: NoiseLevel = 1.0, alpha: float = 0.05) -> SingleTest:
    """Test "at most k0 means are non-zero" by the statistic Z: it finds many small means.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    k0 : int
        The most non-zero means that the null hypothesis allows.
    sigma : float or (low, high)
        The standard deviation of the noise, or a range that holds it.
    alpha : float
        The level of the test.

    Returns
    -------
    SingleTest

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equations (17) and (55).

    Examples
    --------
    >>> import numpy as np
    >>> y = np.random.default_rng(0).normal(size=100_000) + 1.0
    >>> bulk_test(y, 1000).reject
    True
    """
    return _run("bulk", y, k0, sigma, alpha)


def intermediate_test(
    y: object, k0: int, *, sigma: NoiseLevel = 1.0, alpha: float = 0.05
) -> SingleTest:
    """Test "at most k0 means are non-zero" by the statistics V: it finds middling means.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    k0 : int
        The most non-zero means that the null hypothesis allows. It must be at least 20 sqrt(n).
    sigma : float or (low, high)
        The standard deviation of the noise, or a range that holds it.
    alpha : float
        The level of the test.

    Returns
    -------
    SingleTest

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, equations (22) and (61).

    Examples
    --------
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
    """Test "at most k0 means are non-zero" by the single tests, which share alpha equally.

    The intermediate test takes part if k0 >= 20 sqrt(n). For a range of sigma,
    `sparsity_test(method="minimax")` adds the paper's random trimming.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    k0 : int
        The most non-zero means that the null hypothesis allows.
    sigma : float or (low, high)
        The standard deviation of the noise, or a range that holds it.
    alpha : float
        The level of the test.

    Returns
    -------
    SingleTest
        Its statistic is the largest ratio of a statistic in `checks` to its threshold.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, sections 2.3 and 4.3.4.

    Examples
    --------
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
    """Return each k for which "at most k means are non-zero" is rejected.

    Parameters
    ----------
    y : array-like
        The measurements, with none missing.
    sigma : float, (low, high) or "unknown"
        The standard deviation of the noise.
    alpha : float
        The chance that any rejected hypothesis is true.
    rng : seed or Generator, optional
        Draws the trimming threshold, when sigma is not a number.

    Returns
    -------
    range
        Every k below the paper's lower bound, k-hat.

    References
    ----------
    Carpentier and Verzelen, arXiv:1703.00167, Corollary 2.

    Examples
    --------
    >>> rejected_hypotheses([0.0] * 97 + [9.0] * 3)
    range(0, 3)
    """
    level, alpha = scale_of(sigma).sigma, probability(alpha, "alpha")
    rng = generator(rng)
    return range(procedures.lower_bound(*inputs.sample(y), sigma=level, alpha=alpha, rng=rng).value)
