"""The certificate of one bound: plain data, which can be filed as JSON.

For each band of k below the bound, it names the tests that reject the band's largest k, and
between them they must cover every noise level. Noise levels are counted in steps:
sigma = unit * 2^(step / 1024). A `test` is a place in its band's list of weights.
"""

from typing import Literal, NotRequired, TypedDict

STEPS_PER_OCTAVE = 1024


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


class Band(TypedDict):
    """The hypotheses k = first, ..., last, and the share of alpha that each of their tests has."""

    first: int
    last: int
    weights: list[float]
    witnesses: list[Witness]


class Certificate(TypedDict):
    """A bound, its setting and its evidence. `sigma` is the range of noise levels covered."""

    lower_bound: int
    n: int
    alpha: float
    sigma: tuple[float, float]
    unit: float
    df: float | None
    one_sided: bool
    block_size: int
    blocks: list[Band]
