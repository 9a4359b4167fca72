"""The certificate of one bound: plain data, which can be filed as JSON.

For each band of k below the bound, it names the tests that reject the band's largest k. In a sharp
or counts certificate they must cover every noise level between them, counted in steps:
sigma = unit * 2^(step / 1024). A `test` is a place in its band's list of weights.
"""

from collections.abc import Callable, Iterable
from typing import Literal, NotRequired, TypedDict, TypeVar

from verification.proofs.balls import NotProvedError, require

STEPS_PER_OCTAVE = 1024


class Claim(TypedDict):
    """At least `lower_bound` of `n` means are non-zero, at level `alpha`."""

    lower_bound: int
    n: int
    alpha: float


class Setting(Claim):
    """A claim with the law of a null value. `sigma` is the range of noise levels covered."""

    sigma: tuple[float, float]
    df: float | None
    one_sided: bool


class Span(TypedDict):
    """The hypotheses k = first, ..., last, which share their tests."""

    first: int
    last: int


class LargestValues(TypedDict):
    """At least k + j values reach `values[j - 1]`. It rejects every sigma up to `step`."""

    kind: Literal["largest_values"]
    test: int
    step: int
    values: list[float]
    rank_weights: list[float]


class Count(TypedDict):
    """At least `count` values reach `value` (large), or stay within it (small).

    Large values reject every sigma up to `step`, and small ones every sigma from `step` on.
    `rule` says how the test treats the smaller k of its band: "fixed" keeps the count, "sliding"
    keeps count - k, and "all" counts non-zero means as if they were zero (for small values only).
    """

    kind: Literal["large_count", "small_count"]
    test: int
    step: int
    value: float
    count: int
    rule: Literal["fixed", "sliding", "all"]


class Stretch(TypedDict):
    """Bounds on how many values reach each edge, when the edges are scaled by sigma at `step`."""

    step: int
    fewest: list[int]
    most: list[int]


class Rival(TypedDict):
    """A kernel that shares a test with others. Each of `multiples` is [multiple, log M*, share]."""

    values: list[float]
    multiples: list[list[float]]


class Kernel(TypedDict):
    """A function f on the cells around `edges`, with bounds on the moments of `multiple` * f.

    Each stretch rejects sigma from its step to `width` steps further. With `rivals`, the kernel is
    one of them, and has only its own share of the test's weight.
    """

    kind: Literal["kernel"]
    test: int
    edges: list[float]
    values: list[float]
    multiple: float
    width: int
    log_null: float
    log_sup: float
    log_smoothing: float
    stretches: list[Stretch]
    rivals: NotRequired[list[Rival]]


Witness = LargestValues | Count | Kernel


class Band(Span):
    """`weights` holds the share of alpha that each of the band's tests has."""

    weights: list[float]
    witnesses: list[Witness]


class Certificate(Setting):
    """A sharp or counts bound. After a failed check of fit, `cap` must prove it too."""

    unit: float
    block_size: int
    blocks: list[Band]
    cap: NotRequired["Certificate"]


class Ladder(Span):
    """Each rung is a surplus, the threshold of its p-values, and a place in `reached`."""

    rungs: list[tuple[int, float, int]]


class RankedCertificate(Setting):
    """A bound under dependence. Each of `reached` is a value, and how many values reach it."""

    method: Literal["markov", "simes"]
    reached: list[tuple[float, int]]
    ladders: list[Ladder]


class Contest(TypedDict):
    """The statistic log(offset + sum of tail) - sum of shoulder, and the places dealt to it."""

    tail: list[float]
    shoulder: list[float]
    offset: float
    places: int


class Contests(Span):
    """The statistics of a band."""

    contests: list[Contest]


# For one draw: an observed cell, a drawn cell, and how many features have both.
Table = list[tuple[int, int, int]]


class ResampledCertificate(Claim):
    """A bound from null draws. `edges` cut the sizes into cells, if the draws were given."""

    method: Literal["resampling"]
    one_sided: bool
    edges: list[float] | None
    tables: list[Table]
    guard: list[Table]
    bands: list[Contests]


AnyCertificate = Certificate | RankedCertificate | ResampledCertificate
_Band = TypeVar("_Band", bound=Span)


def rejected_in(bands: Iterable[_Band], claim: Claim, prove: Callable[[_Band, int], None]) -> None:
    """Require bands that hold every k below the bound, and a proof for the largest in each."""
    bound, rejected = claim["lower_bound"], 0
    for band in bands:
        if rejected >= bound:
            break
        require(band["first"] == rejected <= band["last"] < claim["n"], "the bands leave a gap")
        k = min(band["last"], bound - 1)
        try:
            prove(band, k)
        except NotProvedError as error:
            raise NotProvedError(f"k = {k}: {error}") from None
        rejected = k + 1
    require(rejected == bound, f"k = {rejected} has no witness")
