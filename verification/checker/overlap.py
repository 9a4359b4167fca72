"""Kernels that share one test: at no mean may their exposed shares sum to more than 1.

A multiple of a kernel that is given the share w of the level rejects with at most the chance
w * level * prod M(theta_i) / M* over the free means. By the inequality of the means, the kernels
together stay within the level if the sum of w (M(theta) / M*)^power is at most 1 at every theta,
where `power` is a whole number no larger than k / block size. Of one kernel's multiples, whose
rejections are nested, only the largest term counts.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb

from verification.checker.certificate import Rival
from verification.checker.moments import FARTHEST_MEAN, Cells, Curve
from verification.proofs.balls import between, require

# A term that falls below this on an interval is not followed further. Each kernel pays for it.
_NEGLIGIBLE = 2.0**-30
_FINEST_SPLIT = 30


@dataclass(frozen=True)
class _Term:
    kernel: int
    heights: list[arb]
    log_sup: float
    share: float


def _exposed(term: _Term, moment: arb, power: int) -> arb:
    """Bound a term. A witness must prove its own M*, so the ratio is at most 1 where it counts."""
    require(moment.is_finite() and moment.upper() > 0, "a moment is not finite")
    shortfall = (moment.upper().log() - term.log_sup).min(arb(0))
    return (term.share * (power * shortfall).exp()).upper()


def _within_one(terms: Sequence[_Term], sizes: Sequence[arb], kernels: int) -> bool:
    largest = [arb(_NEGLIGIBLE)] * kernels
    for term, size in zip(terms, sizes, strict=True):
        largest[term.kernel] = max(largest[term.kernel], size)
    return bool(sum(largest, arb(0)) <= 1)


def _require_on_piece(curves: list[tuple[_Term, Curve]], power: int, kernels: int) -> None:
    pending = [(arb(-1), arb(1), 0, curves)]
    while pending:
        left, right, depth, live = pending.pop()
        x, middle = between(left, right), ((left + right) / 2).mid()
        sizes = [_exposed(term, curve.over(x), power) for term, curve in live]
        if _within_one([term for term, _ in live], sizes, kernels):
            continue
        require(depth < _FINEST_SPLIT, "the kernels' shares overlap by too much")
        live = [each for each, size in zip(live, sizes, strict=True) if size > _NEGLIGIBLE]
        pending += [(middle, right, depth + 1, live), (left, middle, depth + 1, live)]


def require_room(cells: Cells, rivals: Sequence[Rival], power: int) -> None:
    """Prove that the exposed shares sum to at most 1 at every mean."""
    terms = [
        _Term(kernel, [(arb(value) * multiple).exp() for value in rival["values"]], log_sup, share)
        for kernel, rival in enumerate(rivals)
        for multiple, log_sup, share in rival["multiples"]
    ]
    require(all(term.share >= 0 and arb(term.log_sup).is_finite() for term in terms), "bad share")
    require(all(m > 0 for rival in rivals for m, _, _ in rival["multiples"]), "bad multiple")
    for start in range(FARTHEST_MEAN):
        curves = [(term, cells.curve(term.heights, start)) for term in terms]
        _require_on_piece(curves, power, len(rivals))
        sizes = [_exposed(term, curve.beyond, power) for term, curve in curves]
        if _within_one(terms, sizes, len(rivals)):
            return
    require(False, "the kernels' shares are undecided for the largest means")
