"""Numbers, and text from files, made fit for a message or a report."""

import math
import textwrap
from collections.abc import Iterable, Sequence

_LONGEST_QUOTE = 40
_LONGEST_LIST = 12
_WIDTH = 88


def printable(text: str) -> str:
    """Return `text` with every control character, line break included, written as an escape."""
    return "".join(
        character if character.isprintable() else character.encode("unicode_escape").decode()
        for character in text
    )


def quoted(text: str) -> str:
    """Return `text` in quotes, printable and short."""
    ending = "..." if len(text) > _LONGEST_QUOTE else ""
    return f'"{printable(text[:_LONGEST_QUOTE])}{ending}"'


def listed(items: Sequence[str]) -> str:
    """Return the first few items, with commas between them."""
    rest = len(items) - _LONGEST_LIST
    return ", ".join(items[:_LONGEST_LIST]) + (f" and {rest:,} more" if rest > 0 else "")


def quoted_list(names: Iterable[str]) -> str:
    """Return the first few names, each in quotes."""
    return listed([quoted(name) for name in names])


def counted(count: int, noun: str) -> str:
    """Return "1 row" or "2,000 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def describe_confidence(alpha: float) -> str:
    """Return 1 - alpha as a percentage, never rounded up to 100%."""
    return f"{100 * (1 - alpha):.10g}%" if alpha >= 1e-9 else f"1 - {alpha:g}"


def describe_pvalue(log_pvalue: float) -> str:
    """Return a p-value from its natural logarithm, even one that no float holds."""
    pvalue = math.exp(log_pvalue)
    return f"10^{log_pvalue / math.log(10):.6g}" if pvalue < 1e-300 else f"{pvalue:.3g}"


def paragraph(label: str, text: str) -> str:
    """Return `text` wrapped for a terminal behind its label, whatever a file put into it."""
    line = f"{label}: {printable(text)}"
    return textwrap.fill(line, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
