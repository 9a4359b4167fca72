"""Samples are matched by name here, and nowhere else."""

from collections import Counter
from collections.abc import Sequence

from sparsest._lib.wording import counted, quoted_list
from sparsest.errors import InputError


def places_of(
    samples: Sequence[str], described: Sequence[str], title: str, *, allows_more: bool
) -> list[int]:
    """Return where each of the data's `samples` is among those that `title` has `described`."""
    places, known = {name: place for place, name in enumerate(described)}, set(samples)
    absent = [name for name in samples if name not in places]
    unused = [name for name in described if name not in known]
    for names, where in ((samples, "the data"), (described, title)):
        repeated = [name for name, count in Counter(names).items() if count > 1]
        if repeated and len(absent) < len(samples):
            raise InputError.saying(
                "sample names repeat ({} twice in {}): give each sample one name.",
                quoted_list(repeated),
                where,
            )
    if absent or (unused and not allows_more):

        def some(names: list[str]) -> str:
            return f"{counted(len(names), 'sample')} (such as {quoted_list(names[:3])})"

        raise InputError.saying(
            "the sample names do not match: {}{}{}{}. Give both the same samples, spelled alike.",
            title if absent else "",
            f" lacks {some(absent)}" if absent else "",
            " and " if absent and unused else "",
            f"the data lack {some(unused)}" if unused else "",
        )
    return [places[name] for name in samples]
