"""Which rows of a table are the tests: not those of other terms, nor those that were not tested."""

import re
from collections import Counter

from sparsest._lib.wording import listed, quoted
from sparsest.errors import InputError, Note, doubt
from sparsest.io.formats.table import RowRule
from sparsest.io.interpret.columns import Column
from sparsest.io.interpret.vocabulary import key

_TERM = re.compile(r"(model)?(terms?|coef(ficient)?|predictor|covariate|regressor|param(eter)?)")
# The rows of these may well be meant as one family of tests.
_GROUP = re.compile(r"test|contrast|comparison|variable|effect|trait|outcome|model|method")
_STATUS = re.compile(r"status|tested|converge|^flag$|^filter$|^note$")
_INTERCEPT = re.compile(r"(^|[\W_])intercept([\W_\d]|$)", re.IGNORECASE)
_CONSTANT = ("const", "constant", "cons")
_UNTESTED = ("notest", "nottested", "untested", "lowdata", "hidata")
# The genetic term, in order of preference. Every other row of a TEST column is a covariate, a
# joint test or another model of the same variant.
_MAIN_TERMS = ("ADD", "TREND")
_OTHER_TERMS = ("DOM", "REC", "HET", "HOM")
# More distinct terms than this are features, as in a table of Gene Ontology terms.
_MOST_TERMS = 50


def _levels(column: Column) -> Counter[str]:
    return Counter(cell.strip() for cell in column.cells)


def _is_intercept(cell: str, column: Column) -> bool:
    names_terms = column.index == 0 or _TERM.fullmatch(key(column.name)) is not None
    if not names_terms:
        return " " not in cell.strip() and bool(_INTERCEPT.search(cell))
    return bool(_INTERCEPT.search(cell)) or key(cell) in _CONSTANT


def _only(column: Column, term: str) -> RowRule:
    words = f"whose {column.name or 'term'} is not {term}"
    return RowRule(column.index, lambda cell: cell.strip().upper() == term.upper(), words, term)


def _ask(column: Column, terms: list[str], cause: str = "several terms") -> InputError:
    return InputError.saying(
        "column {} has {}, which are different questions: pass {term} with one of {}, or keep only "
        "the rows of one term.",
        column.label,
        cause,
        listed([quoted(term) for term in terms]),
    )


def _asked_term(text: list[Column], wanted: str) -> RowRule:
    def has_name(column: Column) -> bool:
        return bool(_TERM.fullmatch(key(column.name)) or _GROUP.fullmatch(key(column.name)))

    named = [column for column in text if has_name(column)]
    holding = [c for c in named + text if wanted.upper() in map(str.upper, _levels(c))]
    # In a table that is sorted by term, the first rows need not show the one that is wanted.
    found = holding or named or [c for c in text if any(map(_INTERCEPT.search, _levels(c)))]
    if not found:
        raise InputError.saying("no column holds the term {}: leave out {term}.", quoted(wanted))
    return _only(found[0], wanted)


def _genetic_term(column: Column) -> RowRule:
    terms = list(_levels(column))
    for main in _MAIN_TERMS:
        if main in map(str.upper, terms):
            return _only(column, main)
    models = [term for term in terms if term.upper() in _OTHER_TERMS] or terms
    if len(models) > 1:
        raise _ask(column, terms, "several terms and no ADD")
    return _only(column, models[0])


def _model_term(column: Column) -> RowRule | None:
    """Return the rule for a column that holds the terms of a model, or None for any other."""
    levels, is_named = _levels(column), _TERM.fullmatch(key(column.name)) is not None
    terms = [term for term in levels if not _is_intercept(term, column)]
    rows = sum(levels[term] for term in terms)
    intercepts = len(column.cells) - rows
    repeated = is_named and len(terms) <= _MOST_TERMS and rows >= 2 * len(terms)
    if not (intercepts or repeated):
        return None
    if len(terms) > 1 and (repeated or rows > 1.5 * intercepts > 1.5):
        raise _ask(column, terms)

    def keeps(cell: str) -> bool:
        if _is_intercept(cell, column):
            return False
        if len(terms) <= 1 and [cell.strip()] != terms:
            raise _ask(column, [*terms, cell.strip()], "further terms below its first rows")
        return True

    return RowRule(column.index, keeps, "of the intercept", terms[0] if len(terms) == 1 else None)


def term_rule(columns: list[Column], wanted: str | None, genetic: bool) -> RowRule | None:
    """Return the rule that keeps the rows of one term, if the table has terms."""
    text = [column for column in columns if not column.is_numeric]
    if wanted is not None:
        return _asked_term(text or columns, wanted.strip())
    for column in text:
        terms = map(str.upper, _levels(column))
        if key(column.name) == "test" and (genetic or not set(_MAIN_TERMS).isdisjoint(terms)):
            return _genetic_term(column)
    return next(filter(None, map(_model_term, text)), None)


def pooling_remarks(columns: list[Column]) -> list[Note]:
    """Return a remark if the rows fall into a few groups that may be different questions."""
    text = [column for column in columns if not column.is_numeric]
    repeated = [c for c in text if _MOST_TERMS < len(_levels(c)) <= (len(c.cells) + 1) / 2]

    def splits(column: Column) -> bool:
        pairs = (set(zip(column.cells, names.cells, strict=True)) for names in repeated)
        return any(len(each) == len(column.cells) for each in pairs)

    return [
        doubt(
            "pooled_rows",
            "The {} groups of rows in column {} were counted together. To count one, pass {term}.",
            len(_levels(column)),
            column.label,
        )
        for column in text
        if 1 < len(_levels(column)) <= min(_MOST_TERMS, len(column.cells) / 2)
        if _GROUP.fullmatch(key(column.name)) or splits(column)
    ]


def status_rule(columns: list[Column]) -> RowRule | None:
    """Return the rule that drops the rows which a column of status marks as not tested.

    Such a status says so, or has p = 1 or a statistic of 0 in every row. No other is dropped,
    since "FAIL" may mean that the test was not significant.
    """
    blanks = {"p": 1, "log10p": 0, "z": 0, "t": 0, "stat": 0, "chisq": 0}
    results = [c.values == blanks[c.hint] for c in columns if c.hint in blanks and c.present.size]
    for column in (column for column in columns if column.hint is None):
        levels = _levels(column)
        if len(levels) > _MOST_TERMS or not (
            _STATUS.search(key(column.name)) or any(key(level) in _UNTESTED for level in levels)
        ):
            continue
        tested = {
            cell.strip()
            for row, cell in enumerate(column.cells)
            if not (results and all(result[row] for result in results))
        }
        idle = {level for level, rows in levels.items() if rows > 2} - tested
        return RowRule(
            column.index,
            lambda cell: cell.strip() not in idle and key(cell) not in _UNTESTED,  # noqa: B023
            f"that {column.name} marks as not tested",
        )
    return None
