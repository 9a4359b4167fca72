"""The ways in which programs and people spell one sample's name."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence

_INVISIBLE = dict.fromkeys((0xAD, 0x200B, 0x200E, 0x200F, 0xFEFF))
_ENDINGS = re.compile(
    r"(\.(bam|sam|cram|f(ast)?q|gz|bz2|cel|idat|gpr|txt|[ct]sv|tab|sf|h5|counts?|sorted|raw|d|wiff"
    r"|mzx?ml|nii|img|hdr|mg[hz]))+$|[._]?Aligned\.[\w.]*out\b.*",
    re.IGNORECASE,
)
_SYMBOL = re.compile(r"[^\w\s./\\]")
# A shorter number inside a name is as likely to count replicates or lanes.
_OWN_NUMBER = 4


def folded(name: str) -> str:
    """Return a name without its letter case, its Unicode form and its padding."""
    return " ".join(unicodedata.normalize("NFKC", name).translate(_INVISIBLE).casefold().split())


def bare(name: str) -> str:
    """Return what is left of a name once R, or a spreadsheet, may have rewritten it.

    >>> bare("X01.wt"), bare("1-WT"), bare("007"), bare("7.0"), bare("dose 0.05")
    ('1.wt', '1.wt', '7', '7', 'dose.0.05')
    """
    text = re.sub(r"^(\d+)\.0$", r"\1", folded(name).lstrip("#"))
    text = re.sub(r"[\W_]", ".", re.sub(r"^x(?=[\d\W_])", "", text))
    return re.sub(r"(?<!\d)(?<!\d\.)0+(?=\d)", "", text)


def stem(name: str) -> str:
    """Return the bare name of a file, without its folders and endings."""
    return bare(_ENDINGS.sub("", re.split(r"[/\\]", name)[-1]))


def parts(name: str) -> set[str]:
    """Return each run of whole words in a name, as a sample's own name may be inside it."""
    found = set()
    for text in (bare(name), stem(name)):
        words = text.split(".")
        found |= {".".join(words[a:b]) for b in range(len(words) + 1) for a in range(b)}
    short = {part for part in found if part.isdigit() and len(part) < _OWN_NUMBER}
    return found - (short - {stem(name).split(".")[0]}) - {""}


def _places(keys: Iterable[tuple[int, str]]) -> dict[str, list[int]]:
    places = defaultdict(list)
    for place, key in keys:
        places[key].append(place)
    return places


def _clash(one: str, other: str) -> bool:
    """Say whether each name has a symbol that the other lacks, as CD4+ and CD4- do."""
    first, second = (Counter(_SYMBOL.findall(name.replace("\u2013", "-"))) for name in (one, other))
    return bool(first - second and second - first)


def holders(long: Sequence[str], short: Sequence[str]) -> dict[int, list[int]]:
    """Return, for some of the `short` names, the `long` ones in which each is the longest part."""
    known, found = _places(enumerate(map(bare, short))), defaultdict(list)
    for place, name in enumerate(long):
        inside = parts(name) & known.keys()
        whole = [a for a in inside if not any(a != b and f".{a}." in f".{b}." for b in inside)]
        if len(whole) == 1 == len(known[whole[0]]):
            found[known[whole[0]][0]].append(place)
    return found


def paired(samples: Sequence[str], described: Sequence[str]) -> dict[int, int]:
    """Return, for each of the `samples` that can be only one of the `described`, which one.

    The closest spellings pair first. A name is looked for inside another only if none pair so.
    """
    pairs: dict[int, int] = {}
    spellings: tuple[Callable[[str], str], ...] = (str, folded, bare, stem)
    for spelling in spellings:
        if len(pairs) == min(len(samples), len(described)):
            break
        left, right = (
            _places((at, spelling(name)) for at, name in enumerate(names) if at not in done)
            for names, done in ((samples, pairs), (described, set(pairs.values())))
        )
        for key, (one, *more) in left.items():
            if key and not more and len(right.get(key, ())) == 1:
                pairs[one] = right[key][0]
        pairs = {a: b for a, b in pairs.items() if not _clash(samples[a], described[b])}
    if not pairs:
        pairs = {ats[0]: at for at, ats in holders(samples, described).items() if len(ats) == 1}
    if not pairs and all(stem(name) != bare(name) for name in described):  # They are files.
        pairs = {at: ats[0] for at, ats in holders(described, samples).items() if len(ats) == 1}
    return {a: b for a, b in pairs.items() if not _clash(samples[a], described[b])}
