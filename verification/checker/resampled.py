"""Check a bound from null draws (Lemmas 1 and 2 of docs/resampling.md)."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from flint import arb

from verification.checker.certificate import (
    Contest,
    Contests,
    ResampledCertificate,
    Table,
    rejected_in,
)
from verification.proofs.balls import require


def places_at(alpha: float, draws: int) -> int:
    """Return floor(alpha (B + 1)), where the float nearest to 29 / 100 counts as 29 / 100."""
    return sum(places / (draws + 1) <= alpha for places in range(1, draws + 1))


def _margin(table: Table, side: int) -> Counter[int]:
    """Count the features by their observed cell (side 0), or by their drawn cell (side 1)."""
    counts: Counter[int] = Counter()
    for entry in table:
        counts[entry[side]] += entry[2]
    return counts


def _largest_sum(k: int, items: Iterable[tuple[arb, int]]) -> arb:
    """Return an upper bound on the sum of any k or fewer items, each repeated so many times."""
    uppers = [(value.upper(), count) for value, count in items if not value <= 0]
    require(all(value.is_finite() for value, _ in uppers), "a cost is not finite")
    total = arb(0)
    for value, count in sorted(uppers, key=lambda item: item[0], reverse=True):
        total, k = total + value * min(count, k), max(k - count, 0)
    return total.upper()


def _rivals(contest: Contest, k: int, tables: list[Table]) -> Iterator[Table]:
    """Yield each draw that the data are not proved to beat on every set that omits k features."""
    f, h = list(map(arb, contest["tail"])), list(map(arb, contest["shoulder"]))
    require(contest["offset"] > 0 and all(x >= 0 for x in f), "a statistic may have no logarithm")

    def total_and_statistic(counts: Counter[int]) -> tuple[arb, arb]:
        total = sum((f[cell] * count for cell, count in counts.items()), arb(contest["offset"]))
        return total, total.log() - sum((h[cell] * count for cell, count in counts.items()), arb(0))

    observed = _margin(tables[0], 0)
    total, statistic = total_and_statistic(observed)
    removable = _largest_sum(k, ((f[cell], count) for cell, count in observed.items()))
    slope = -(-removable / total).log1p() / removable if removable > 0 else arb(0)
    losses = [slope * tail - shoulder for tail, shoulder in zip(f, h, strict=True)]
    for table in tables:
        drawn_total, drawn_statistic = total_and_statistic(_margin(table, 1))
        gains = [tail / drawn_total - shoulder for tail, shoulder in zip(f, h, strict=True)]
        cost = _largest_sum(k, ((losses[i] - gains[j], count) for i, j, count in table))
        if not statistic - drawn_statistic > cost:
            yield table


def check_resampled(certificate: ResampledCertificate) -> None:
    """Prove that in each band some statistic has fewer rivals than places, none in the guard."""
    tables, guard = certificate["tables"], certificate["guard"]
    observed = _margin(tables[0], 0)
    require(observed.total() == certificate["n"], "the tables do not hold n features")
    for table in tables + guard:
        require(all(min(entry) >= 0 for entry in table), "a table has a negative entry")
        require(_margin(table, 0) == observed, "the tables disagree about the data")
    places = places_at(certificate["alpha"], len(tables))

    def wins(contest: Contest, k: int, among: list[Table], share: int) -> bool:
        return not among or len(list(islice(_rivals(contest, k, among), share))) < share

    def require_rejected(band: Contests, k: int) -> None:
        shares = [contest["places"] for contest in band["contests"]]
        require(min(shares) >= 0 and sum(shares) <= places, "the places exceed alpha")
        rejected = any(
            wins(contest, k, guard, 1) and wins(contest, k, tables, contest["places"])
            for contest in sorted(band["contests"], key=lambda contest: -contest["places"])
        )
        require(rejected, "every statistic has too many rivals")

    rejected_in(certificate["bands"], certificate, require_rejected)
