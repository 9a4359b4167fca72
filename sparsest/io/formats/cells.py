"""What one cell of text means: a number, a missing value, or neither."""

import math
import re
import sys

MISSING_SPELLINGS = ("", ".", "NA", "N/A", "#NA", "#N/A", "<NA>", "NaN", "NULL", "None")
_MISSING = frozenset(spelling.lower() for spelling in MISSING_SPELLINGS)
_NUMBER = re.compile(r"[+-]?(\d+(?:\.\d*)?|\.\d+)(?:e([+-]?\d+))?", re.ASCII)
_SPECIAL = re.compile(r"[+-]?(?:inf|infinity|nan)|([+-]?nan\(\w*\))", re.ASCII)
_DASHES = dict.fromkeys((0x2010, 0x2011, 0x2012, 0x2013, 0x2212, 0xFE63, 0xFF0D), "-")
_INVISIBLE = dict.fromkeys((0x200B, 0x200E, 0x200F, 0xFEFF))
_FULL_WIDTH = {ord(each) + 0xFEE0: each for each in "0123456789.,+"}
_TYPOGRAPHY = str.maketrans({**_DASHES, **_INVISIBLE, **_FULL_WIDTH})
# A power of ten as journals print it. Without a sign or a raised digit, "7 x 106" is in doubt.
_RAISED = "\u207a\u207b\u2070\xb9\xb2\xb3\u2074\u2075\u2076\u2077\u2078\u2079"
_LOWERED = str.maketrans(_RAISED, "+-0123456789")
_POWER = re.compile(rf"\s*[x*\xd7\xb7\u22c5]\s*10\s*(?:\^|\*\*|(?=[-+{_RAISED}]))\s*")
_LIMIT = re.compile(r"(?:p\s*)?([<>\u2264\u2265])=?\s*(.*)")
# Swapped rather than replaced, so that a point among decimal commas is an error.
_SWAP_MARKS = str.maketrans(",.", ".,")

# A comma in such a cell may mark decimals or thousands.
THOUSANDS = re.compile(r"\s*[+-]?[1-9]\d{0,2},\d{3}\s*")
# A number whose thousands are set apart, and the mark that does so.
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([,.'\u2019\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
SMALLEST_NORMAL = sys.float_info.min


def key(name: str) -> str:
    """Return a name without letter case or punctuation: "P.Value" gives "pvalue"."""
    return re.sub(r"[\W_]", "", name.casefold())


def _tidy(cell: str, decimal: str) -> str:
    text = (cell if cell.isascii() else cell.translate(_TYPOGRAPHY)).strip().lower()
    if "10" in text and not _NUMBER.fullmatch(text):
        text = _POWER.sub("e", text).translate(_LOWERED)
    return text if decimal == "." or text == "." else text.translate(_SWAP_MARKS)


def parse_number(cell: str, decimal: str = ".") -> float | None:
    """Return the value of a cell: NaN if it is missing, and None if it is no number."""
    text = _tidy(cell, decimal)
    if _NUMBER.fullmatch(text):
        return float(text)
    if text in _MISSING:
        return math.nan
    special = _SPECIAL.fullmatch(text)
    if special is None:
        return None
    return math.nan if special[1] else float(text)


def ungrouped(cell: str, mark: str) -> str:
    """Return a cell without the `mark` that sets its thousands apart, if it has that."""
    found = GROUPED.fullmatch(cell.strip())
    return cell.replace(mark, "") if found and found[1] == mark else cell


def parse_limit(cell: str, decimal: str = ".") -> tuple[float, float] | None:
    """Return the range of p-values that a cell such as "<0.001" or "0.000" leaves open."""
    text = _tidy(cell, decimal)
    if zeros := re.fullmatch(r"0?\.(00+)", text):
        # A whole unit of the last digit, since it may be cut off, or be b / 1000 for b = 0.
        return 0.0, 10.0 ** -len(zeros[1])
    match = _LIMIT.fullmatch(text)
    limit = parse_number(match[2]) if match else None
    if match is None or limit is None or not 0 < limit <= 1:
        return None
    return (0.0, limit) if match[1] in "<\u2264" else (limit, 1.0)


def is_missing(cell: str) -> bool:
    """Say whether a cell is empty or spells a missing value."""
    value = parse_number(cell)
    return value is not None and math.isnan(value)


def is_number(cell: str) -> bool:
    """Say whether a cell is a number, or a limit on a p-value, under either decimal mark."""
    decimal = "," if "," in cell else "."
    value = parse_number(cell, decimal)
    return parse_limit(cell, decimal) is not None if value is None else not math.isnan(value)


def log10_of(cell: str, decimal: str) -> float | None:
    """Return log10 of a positive number, even one like 3e-412 that no float holds. Else None."""
    match = _NUMBER.fullmatch(_tidy(cell, decimal))
    if match is None or match[0].startswith("-"):
        return None
    whole, _, fraction = match[1].partition(".")
    digits = (whole + fraction).lstrip("0")
    if not digits:
        return None
    exponent = max(float(match[2] or 0), -1e300)
    return math.log10(float("0." + digits)) + len(digits) - len(fraction) + exponent


def written_digits(cell: str, decimal: str) -> tuple[float, int, bool] | None:
    """Return a number's decimals and significant digits, and whether it was padded with zeros."""
    match = _NUMBER.fullmatch(_tidy(cell, decimal))
    if match is None:
        return None
    whole, _, fraction = match[1].partition(".")
    padded = len(fraction) > 1 and fraction.endswith("0")  # Python writes 2 as 2.0.
    return len(fraction) - float(match[2] or 0), len((whole + fraction).lstrip("0")), padded


def last_place(cell: str, decimal: str) -> float:
    """Return the value of a unit in the last written digit: 0.01 for "1.25". 0 for no number."""
    digits = written_digits(cell, decimal)
    return 0.0 if digits is None else float(10.0 ** min(-digits[0], 300))
