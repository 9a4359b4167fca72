"""Find a table's p-values whatever their name, and tell from the values what sort they are."""

from dataclasses import replace

import numpy as np

from sparsest.errors import InputError, remark
from sparsest.io.formats.table import SAMPLE_ROWS
from sparsest.io.interpret import agreement, vocabulary
from sparsest.io.interpret.agreement import Sizes
from sparsest.io.interpret.candidates import Choice, with_hint
from sparsest.io.interpret.columns import Column, labels
from sparsest.sketch.rounding.scales import P

# Rank correlations: of a statistic with any p-value of its own, of two tests of one hypothesis,
# and of a statistic with the p-value that it determines.
_RELATED, _ALIKE, _DETERMINED = 0.3, 0.9, 0.98
_FEWEST_ROWS, _ENOUGH_ROWS = 6, 20


def _closeness(statistic: Choice, pvalues: Choice) -> float | None:
    """Return how closely the p-values follow the size of the statistic, or its signed value."""
    size = statistic.sizes.value
    signed = np.copysign(size, statistic.column.values)
    by_size, by_sign = (agreement.correlation(each, pvalues.sizes.value) for each in (size, signed))
    return None if by_size is None else max(by_size, abs(by_sign or 0))


def is_related(statistic: Choice, pvalues: Choice) -> bool:
    """Say whether the p-values may be those of a test of the statistic's hypothesis."""
    closeness = _closeness(statistic, pvalues)
    return closeness is None or closeness > _RELATED


def _is_borne_out(pvalues: Choice, statistics: list[Choice]) -> bool:
    return any(agreement.implied_df(each.sizes, pvalues.sizes) for each in statistics)


def as_pvalues(column: Column, statistics: list[Choice], kind: str | None = None) -> Choice | None:
    """Return the reading of a column as p-values or their logarithms, if its values allow one.

    Of two bases the natural one gives the larger p, so it stands unless something shows base 10.
    """
    values, claimed = column.present, kind or column.hint
    base_ten = Choice(column, "log10p")
    if values.size and values.max() <= 0 > values.min() and kind != "p":
        base_ten = replace(base_ten, negative=True)
        natural = replace(base_ten, natural=True)
        # The median of uniform p-values is -0.30 to base 10, and -0.69 to base e.
        stated = column.hint == "log10p" or (kind == "log10p" and np.median(values) > -0.5)
        is_ten = not _is_borne_out(natural, statistics) and (
            stated or _is_borne_out(base_ten, statistics)
        )
        return (base_ten if is_ten else natural).noting(
            remark(
                "log_pvalues",
                "The values in column {} are negative, and were read as {}.",
                column.label,
                "log10 p" if is_ten else "the natural logarithm of p",
            )
        )
    if claimed in ("log10p", "logp") and not _is_borne_out(base_ten, statistics):
        natural = replace(base_ten, natural=True)
        if values.size >= _ENOUGH_ROWS and _is_borne_out(natural, statistics):
            return natural.noting(
                remark(
                    "log_pvalues", "The statistics show that column {} holds -ln p.", column.label
                )
            )
    if claimed == "log10p":
        return base_ten
    # A few values out of range are errors, which reading reports with their lines.
    if kind or (claimed == "p" and np.sum(np.abs(values - 0.5) > 0.501) <= 1 + values.size / 50):
        return Choice(column, "p")
    return base_ten if _is_borne_out(base_ten, statistics) else None


def is_best_of_several(smaller: Choice, larger: Choice) -> bool:
    """Say whether p-values are nearly all small, and below others that may allow for a search."""
    first, second = smaller.sizes.value, larger.sizes.value
    both = ~np.isnan(first + second)
    if both.sum() < _FEWEST_ROWS or np.mean(first[both] >= second[both] - 0.01) < 0.9:
        return False
    return bool(np.median(first[both]) > max(1.5, np.median(second[both]) + 0.3))


def is_sorted_top(pvalues: Choice) -> bool:
    """Say whether the first rows are only the smallest p-values, because the table is sorted."""
    sizes = pvalues.sizes.value
    order = agreement.correlation(sizes, -np.arange(sizes.size, dtype=np.float64))
    return sizes.size > SAMPLE_ROWS / 2 and (order or 0) > _ALIKE


def _most_cautious(found: list[Choice]) -> Choice:
    return min(found, key=lambda each: np.nansum(np.minimum(each.sizes.value, 6)))


def _are_alike(found: list[Choice]) -> bool:
    first = found[0].sizes.value
    return all((agreement.correlation(first, each.sizes.value) or 0) > _ALIKE for each in found[1:])


def _follows(column: Column, statistics: list[Choice]) -> bool:
    """Say whether a column whose name tells nothing holds the p-values of a statistic."""
    values, pvalues = column.present, Choice(column, "p")
    if values.size < _ENOUGH_ROWS or values.min() < 0 or values.max() > 1:
        return False
    close = [each for each in statistics if (_closeness(each, pvalues) or 0) > _DETERMINED]
    # A chi-square of any degrees of freedom has p-values that fall as it rises.
    falls = any(c.kind == "chisq" and agreement.overstates(c.sizes, pvalues.sizes) for c in close)
    return falls or _is_borne_out(pvalues, close)


def all_pvalues(columns: list[Column], statistics: list[Choice]) -> list[Choice]:
    """Return every column that its name and its values show to hold unadjusted p-values."""
    found = (as_pvalues(column, statistics) for column in with_hint(columns, "p", "log10p", "logp"))
    if named := [choice for choice in found if choice is not None]:
        return named
    others = with_hint(columns, None) if statistics else []
    return [Choice(column, "p") for column in others if _follows(column, statistics)]


def main_pvalues(found: list[Choice], statistics: list[Choice]) -> list[Choice]:
    """Return the p-values of the table's test: none, one column, or several if in doubt."""
    for nominal in found:
        larger = [each for each in found if is_best_of_several(nominal, each)]
        if per_gene := [each for each in larger if vocabulary.is_of_whole_gene(each.column.name)]:
            # Permutation p-values stop at 1 / (B + 1), and those of a fitted law go on.
            fitted = [each for each in per_gene if "beta" in each.column.name.lower()]
            chosen = (fitted or per_gene)[0]
            note = remark(
                "best_of_several",
                "Column {} seems to hold the best of several tests for each row, so column {}, "
                "which allows for that, was read.",
                nominal.label,
                chosen.label,
            )
            return [chosen.noting(note)]
        larger = [each for each in larger if is_related(nominal, each)]
        if larger and nominal.column.role and not is_sorted_top(nominal):
            raise InputError.saying(
                "the p-values in column {} are nearly all small, and below those in {}, as if each "
                "were the best of several tests. No bound is valid for those: pass {column} with "
                "the p-values that are uniform where there is no effect.",
                nominal.label,
                labels([each.column for each in larger]),
            )
    if exact := [each for each in found if each.column.role]:
        if [each.kind for each in exact] in (["p", "log10p"], ["log10p", "p"]):
            return [min(exact, key=lambda each: each.sizes.typical_width())]
        return exact
    if named := [each for each in statistics if each.column.role]:
        found = [each for each in found if any(is_related(other, each) for other in named)]
    qualifiers = {each.column.qualifier for each in statistics} - {()}
    if len(found) > 1 and len(qualifiers) <= 1 and named and _are_alike(found):
        note = remark(
            "several_pvalues",
            "Columns {} seem to test one hypothesis. The least significant stands for them.",
            labels([each.column for each in found]),
        )
        return [_most_cautious(found).noting(note)]
    return found


def sidedness(statistic: Choice, pvalues: Choice) -> str:
    """Return "one" or "two", or "half" for the smaller tail whichever the statistic's sign."""
    if statistic.kind == "chisq" or agreement.implied_df(statistic.sizes, pvalues.sizes):
        return "two"
    sizes, signs = pvalues.sizes, np.sign(statistic.column.values)
    p = P.of_z(sizes.value + 0 * signs)
    small, large = signs[p < 0.45], signs[p > 0.55]
    one_sign = small.size > 0 and abs(small.sum()) == small.size
    # A conservative or thresholded test has its small p-values on one side too.
    if (
        one_sign
        and large.size
        and small.size + large.size >= _FEWEST_ROWS
        and small[0] not in large
    ):
        return "one"
    ends = (sizes.value, sizes.low, sizes.high)
    doubled = Sizes(*(P.to_z(np.minimum(2 * P.of_z(end), 1)) for end in ends))
    if small.size > 2 and agreement.implied_df(statistic.sizes.at(p < 0.45), doubled.at(p < 0.45)):
        return "one" if one_sign else "half"
    return "two"


def with_sides(pvalues: Choice, statistics: list[Choice], sided: str | None) -> Choice:
    """Return the p-values as one-sided or two-sided, and refuse those that are neither."""
    by = {}
    for statistic in statistics:
        if agreement.agree(statistic.sizes, pvalues.sizes):
            break
        by[sidedness(statistic, pvalues)] = statistic
    if "half" in by:
        raise InputError.saying(
            "column {} holds the smaller tail of {} whatever its sign, which is half of a p-value: "
            "double the column.",
            pvalues.label,
            by["half"].label,
        )
    if sided is not None or not ("one" in by or vocabulary.is_one_sided(pvalues.column.name)):
        return replace(pvalues, sided=sided or "two")
    return replace(pvalues, sided="one").noting(
        remark(
            "one_sided",
            "The p-values in column {} are one-sided, so only effects in their direction count.",
            pvalues.label,
        )
    )
