"""Samples are matched by name here, and nowhere else. They are never matched by position."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from sparsest._lib.wording import counted, quoted, quoted_list
from sparsest.data.spellings import holders, paired
from sparsest.errors import InputError, Note, remark, say


@dataclass(frozen=True)
class Match:
    """The `samples` that are described, and the `places` of their descriptions.

    `unused` are the described names that the data lack. `notes` report any change of spelling.
    """

    samples: list[int]
    places: list[int]
    unused: list[str]
    notes: tuple[Note, ...]


def match(
    samples: Sequence[str],
    described: Sequence[str],
    title: str,
    *,
    allows_more: bool,
    allows_fewer: bool = False,
) -> Match:
    """Return where each of the data's `samples` is among those that `title` has `described`.

    It `allows_more` names to be described than the data have, or `allows_fewer`, or neither.

    >>> match(["X1.wt", "bams/ko_2.bam"], ["KO-02", "1-wt"], "the sheet", allows_more=False).places
    [1, 0]
    """
    for names, others, where in ((samples, described, "the data"), (described, samples, title)):
        counts, known = Counter(names), set(others)
        repeated = [name for name, count in counts.items() if count > 1]
        if allows_fewer and names is samples:
            repeated = [name for name in repeated if name in known]
        if repeated and not known.isdisjoint(counts):
            raise InputError.saying(
                "sample names repeat ({} twice in {}): give each sample one name.",
                quoted_list(repeated),
                where,
            )
    pairs = dict(sorted(paired(samples, described).items()))
    taken = set(pairs.values())
    absent = [name for at, name in enumerate(samples) if at not in pairs]
    unused = [name for at, name in enumerate(described) if at not in taken]
    if (absent and not allows_fewer) or (unused and not allows_more):
        raise _mismatch(absent, unused, title, allows_fewer)
    changed = [(samples[a], described[b]) for a, b in pairs.items() if samples[a] != described[b]]
    notes = [
        remark(
            "names_matched",
            "The names of {} are spelled otherwise in {}, and each has only one match there: {} "
            "is taken as {}{}.",
            counted(len(changed), "sample"),
            title,
            quoted(_end_of(one)),
            quoted(_end_of(other)),
            ", and so on" * (len(changed) > 1),
        )
        for one, other in sorted(changed)[:1]
    ]
    return Match(list(pairs), list(pairs.values()), unused, tuple(notes))


def places_of(
    samples: Sequence[str], described: Sequence[str], title: str, *, allows_more: bool
) -> list[int]:
    """Return the `places` of `match`."""
    return match(samples, described, title, allows_more=allows_more).places


def naming_column(
    samples: Sequence[str],
    columns: Mapping[Any, Sequence[Any]],
    title: str,
    remedy: str = "make one of them the index, or remove the other",
) -> Any:
    """Return the key of the column that names the most `samples`, or None if none names any.

    Exact names go before other spellings. Two columns that name them all, differently, are an
    error. Row numbers, under no name, count only as they are written.
    """
    found = {}
    for key, column in columns.items():
        cells = [str(cell) for cell in column]
        exact = len(set(cells).intersection(samples))
        is_position = not key and all(map(str.isdigit, cells))
        if exact or (not is_position and 2 * len(set(cells)) > len(cells)):
            pairs = paired(samples, cells)
            found[key] = (max(len(pairs), exact), exact), pairs, len(cells)
    best = max(found, key=lambda key: found[key][0], default=None)
    if not found or not found[best][0][0]:
        return None
    merit, pairs, length = found[best]
    rivals = [key for key, (own, other, _) in found.items() if own == merit and other != pairs]
    if rivals and len(pairs) == min(len(samples), length):
        raise InputError.saying(
            "columns {} and {} of {} could both name the samples, and they disagree: {}.",
            *(quoted(str(key)) if key else "1" for key in (best, rivals[0])),
            title,
            remedy,
        )
    return best


def _end_of(name: str) -> str:
    """Paths differ at their ends, which a message must not cut off."""
    return name if len(name) <= 40 else "..." + name[-37:]


def _mismatch(absent: list[str], unused: list[str], title: str, allows_fewer: bool) -> InputError:
    """Return the error for names that only the data have, and names that only `title` has."""

    def some(names: list[str]) -> str:
        return f"{counted(len(names), 'sample')} (such as {quoted_list(map(_end_of, names[:3]))})"

    for at, several in holders(absent, unused).items():
        if len(several) > 1:
            return InputError.saying(
                "the sample {} of {} could be any of {}: give it the full name that is meant.",
                quoted(unused[at]),
                title,
                quoted_list(_end_of(absent[each]) for each in several),
            )
    sides = [say("{} lacks {}", title, some(absent))] if absent and not allows_fewer else []
    sides += [say("the data lack {}", some(unused))] if unused else []
    nearest = ""
    if absent and unused:
        (name,) = get_close_matches(unused[0], absent[:5000], 1, cutoff=0)
        nearest = f" The data's nearest to {quoted(_end_of(unused[0]))} is {quoted(_end_of(name))}."
    return InputError.saying(
        "the sample names do not match: {}.{} Give both the same samples, spelled alike.",
        sides[0] if len(sides) == 1 else say("{} and {}", *sides),
        nearest,
    )
