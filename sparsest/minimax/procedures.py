"""What the API calls for method="minimax". Arguments arrive checked, and there is no NaN."""

import math
from dataclasses import replace

import numpy as np

from sparsest._lib.arguments import Seed
from sparsest._lib.findings import Bound, Verdict
from sparsest.data import Source
from sparsest.errors import InputError, Note, doubt, remark
from sparsest.minimax import interval, tuning
from sparsest.minimax.combining import Budget
from sparsest.minimax.known import KnownSample
from sparsest.minimax.trimmed import TrimmedSample
from sparsest.model.scale import Known, Range, Scale, Sigma

_NOT_DUAL = doubt(
    "not_dual",
    "The paper's test and its estimator spend alpha differently, and here they disagree about "
    "k0. Each keeps its own level: choose one of them before seeing the data.",
)
_NOT_MONOTONE = doubt(
    "not_monotone",
    "This k0 is rejected although a smaller one is not: the paper's tests are not monotone in "
    "k0, and the bound stops at the first k0 that is not rejected.",
)


def _read(
    source: Source,
    n: int,
    hypotheses: tuple[int, ...],
    sigma: Sigma,
    alpha: float,
    rng: Seed,
    rounding_error: float,
) -> tuple[KnownSample | TrimmedSample, Budget, tuple[Note, ...]]:
    """Return the sample's statistics, what may be spent on them, and the notes that they need."""
    notes: tuple[Note, ...] = ()
    if not isinstance(sigma, str | tuple):
        if rounding_error:
            notes = (
                remark(
                    "rounding_allowance",
                    "Each value may be off by {:.3g} through rounding, so the counts and the "
                    "thresholds allow for the worst case.",
                    rounding_error,
                ),
            )
        hypotheses = (*hypotheses, *tuning.estimator_log_shares(n))
        return KnownSample.read(source, n, sigma, hypotheses, rounding_error), Budget(alpha), notes
    if rounding_error:
        raise InputError.saying(
            "{method=minimax} has no guarantee for rounded values unless sigma is known: use "
            "{method=sharp}."
        )
    budget = Budget(alpha)
    if isinstance(sigma, str):
        budget = _budget_after_interval(n, alpha)
        found = interval.read_interval(source, n)
        sigma = found.low, found.high
        notes = (
            remark(
                "sigma_interval",
                "The paper's interval for sigma is {:.4g} to {:.4g}. With so wide a range only "
                "very large means are found: {method=sharp} finds far more.",
                *sigma,
            ),
        )
    return TrimmedSample.read(source, n, *sigma, np.random.default_rng(rng)), budget, notes


def _budget_after_interval(n: int, alpha: float) -> Budget:
    log_failure = interval.log_failure_probability(n)
    if log_failure >= math.log(alpha):
        raise InputError.saying(
            "n = {:,} is too small for {method=minimax} with {sigma=unknown}: its interval for "
            "sigma may fail with probability {:.3g}, which uses up alpha = {:g}; use "
            "{method=sharp}.",
            n,
            math.exp(log_failure),
            alpha,
        )
    # The data choose the interval, so every interval that could hold sigma gets its own share.
    return Budget(alpha, interval.CANDIDATES, log_failure)


def lower_bound(
    source: Source, n: int, *, sigma: Sigma, alpha: float, rng: Seed, rounding_error: float = 0.0
) -> Bound:
    """Return k-hat for a known sigma, and otherwise the smallest k0 that is not rejected."""
    sample, budget, notes = _read(source, n, (), sigma, alpha, rng, rounding_error)
    bound = sample.estimate(budget)
    return replace(bound, notes=notes + bound.notes)


def test(
    source: Source,
    n: int,
    k0: int,
    *,
    sigma: Sigma,
    alpha: float,
    rng: Seed,
    rounding_error: float = 0.0,
) -> tuple[Verdict, Bound]:
    """Return the combined test of k0, and the bound from the same pass and random draw.

    The verdict's notes are complete. The bound's are those that :func:`lower_bound` gives.
    """
    sample, budget, notes = _read(source, n, (k0,), sigma, alpha, rng, rounding_error)
    verdict, bound = sample.combined(k0, budget), sample.estimate(budget)
    verdict = replace(verdict, notes=notes + verdict.notes)
    if verdict.reject != (bound.value > k0):
        reason = _NOT_DUAL if isinstance(sample, KnownSample) else _NOT_MONOTONE
        verdict = replace(verdict, notes=(*verdict.notes, reason))
    return verdict, replace(bound, notes=notes + bound.notes)


def guarantee(scale: Scale, alpha: float, error: str) -> str:
    """Return the sentence that bounds the chance of `error`, as far as the paper proves it."""
    claim = f"{error} with probability at most {alpha:g}"
    model = f"If the values are independent and Gaussian with {scale.assumption}"
    if isinstance(scale, Known):
        return f"{model}, {claim}, at every n and for any means."
    model += "" if isinstance(scale, Range) else ", and at least half of the means are zero"
    return (
        f"{model}, {error} with probability approximately {alpha:g} or less: the paper proves this "
        "level only for very large n (above about 1e8) and for k0 a small share of n, and "
        "elsewhere it rests on simulation."
    )
