"""Run each routine on its reference cases and measure the errors."""

import hashlib
import platform

import numpy as np
import scipy

from sparsest import __version__
from sparsest._lib.arrays import Floats
from sparsest.selfcheck.calls import call
from sparsest.selfcheck.report import RoutineAccuracy, Verification
from sparsest.selfcheck.table import Reference, ReferenceCase, parse_table, shipped_table

# Below this a float has too few digits for a relative error to mean anything.
_SMALLEST_NORMAL = float(np.finfo(np.float64).tiny)


def relative_errors(computed: Floats, case: ReferenceCase) -> Floats:
    """Return the error of each value: infinite for a NaN on either side, or a wrong infinity."""
    expected = np.asarray(case.expected, dtype=np.float64)
    if computed.shape != expected.shape:
        raise ValueError(f"{computed.size} values instead of {expected.size}")
    scale = np.maximum(np.abs(expected), max(case.floor, _SMALLEST_NORMAL))
    with np.errstate(all="ignore"):
        errors = np.where(computed == expected, 0.0, np.abs(computed - expected) / scale)
    return np.where(np.isnan(errors), np.inf, errors)


def _describe(case: ReferenceCase) -> str:
    text = ", ".join(f"{name}={value!r}" for name, value in case.arguments.items())
    return text if len(text) <= 100 else f"{text[:97]}..."


def measure(reference: Reference) -> RoutineAccuracy:
    """Return the accuracy of one routine. A broken routine is reported, never raised."""
    n_values = sum(len(case.expected) for case in reference.cases)

    def broken(failure: str) -> RoutineAccuracy:
        return RoutineAccuracy(
            reference.routine, n_values, reference.tolerance, None, None, failure
        )

    if not n_values:
        return broken("it has no reference values")
    errors: list[Floats] = []
    peak, worst = 0.0, ""
    for case in reference.cases:
        try:
            computed = call(reference.routine, case)
            errors.append(relative_errors(computed, case))
        except Exception as error:  # Whatever a damaged installation raises is a finding.
            return broken(f"{type(error).__name__} ({error}) at {_describe(case)}")
        if reference.is_upper_bound and np.any(computed < case.expected):
            return broken(f"an upper bound is below the true value at {_describe(case)}")
        if errors[-1].max(initial=0.0) > peak:
            place = int(np.argmax(errors[-1]))
            peak = float(errors[-1][place])
            worst = (
                f"{float(computed[place])!r} instead of {case.expected[place]!r} "
                f"at {_describe(case)}"
            )
    if peak == np.inf:
        return broken(worst)
    rms = peak * float(np.sqrt(np.mean(np.square(np.concatenate(errors) / peak)))) if peak else 0.0
    failure = None if peak <= reference.tolerance else worst
    return RoutineAccuracy(reference.routine, n_values, reference.tolerance, peak, rms, failure)


def verify() -> Verification:
    """Check this installation's numerics against values computed independently at 50 digits.

    Returns
    -------
    Verification
        The versions, the platform, and each routine's peak and RMS error. A mismatch, a NaN or an
        error in any routine makes `passed` false.

    Examples
    --------
    >>> verify().passed
    True
    """
    stored = shipped_table()
    return Verification(
        versions={
            "sparsest": __version__,
            "Python": platform.python_version(),
            "NumPy": np.__version__,
            "SciPy": scipy.__version__,
        },
        platform=platform.platform(),
        table_sha256=hashlib.sha256(stored).hexdigest(),
        routines=tuple(measure(reference) for reference in parse_table(stored)),
    )
