"""The sets of a GMT file, as they apply to the labels of the features."""

from collections.abc import Iterable
from unicodedata import normalize

from sparsest._lib.wording import counted, quoted
from sparsest.errors import Note, doubt, remark
from sparsest.io.formats.gene_sets import GeneSets


def sets_for(sets: GeneSets, labels: Iterable[object]) -> tuple[dict[str, list[str]], list[Note]]:
    """Return the members of each set, spelled as the `labels` are, and notes on the reading.

    If most lines have a feature where the description belongs, the file has no descriptions.
    """
    known = set(map(str, labels))
    forms = {normalize("NFC", label): label for label in known if not label.isascii()}

    def spelled(text: str) -> str:
        return text if text in known else forms.get(normalize("NFC", text), text)

    members, notes = dict(sets), []
    named = {
        name: text
        for name, text in sets.descriptions.items()
        if spelled(text) in known
        and text not in sets[name]
        and text.casefold() not in name.casefold()
        if text.casefold() not in ("", "na") and text != str(len(sets[name]))
    }
    example = [quoted(text) for text in named.values()][:1]
    # A number may as well be the set's own identifier.
    if 2 * sum(not text.isdigit() for text in named.values()) > len(sets):
        members |= {name: [text, *sets[name]] for name, text in named.items()}
        template = (
            "The second field of {} names a feature, such as {}, so it is read as a member and "
            "not as a description."
        )
        notes.append(remark("sets_undescribed", template, counted(len(named), "set"), *example))
    elif named:
        template = (
            "The second field of {} names a feature, such as {}, but is read as a description. "
            "If it is a member, put a description before it."
        )
        notes.append(doubt("sets_undescribed", template, counted(len(named), "set"), *example))
    if sets.guessed is not None:
        template = (
            "The set file is not UTF-8, so it is read as Windows-1252, which gives {}. If that is "
            "garbled, save the file as UTF-8."
        )
        notes.append(doubt("sets_encoding", template, quoted(sets.guessed)))
    if forms:
        members = {name: list(map(spelled, each)) for name, each in members.items()}
    return members, notes
