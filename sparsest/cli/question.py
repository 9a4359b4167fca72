"""The flags of `compare`, as arguments of `from_samples`. Only what was said is passed on."""

import re
from typing import Any

from sparsest.errors import InputError, Term
from sparsest.io.interpret.sheet import SampleSheet, tidy

_NAME_COLUMNS = ("test", "adjust", "strata", "subject", "size_factors", "sample_column")


def check_question(given: dict[str, Any]) -> None:
    """Refuse, before any long read, flags that lack another or that contradict one."""
    for flag in (*_NAME_COLUMNS, "formula", "contrast", "drop_missing"):
        if given[flag] and given["samples"] is None:
            raise InputError.saying("{} needs {samples}: pass the sheet.", Term(flag))
    if given["samples"] is not None and not any(
        given[flag] for flag in ("test", "adjust", "formula", "subject")
    ):
        raise InputError.saying(
            "{samples} is given without {test} or {formula}: name the column to test, or leave "
            "the sheet out to test each mean against 0."
        )
    if given["contrast"] and given["test"] is None:
        raise InputError.saying("{contrast} names two levels of a column: pass it as {test}.")
    if given["formula"] is not None and given["adjust"]:
        raise InputError.saying("{formula} is the whole model: move {adjust} into it.")
    if given["welch"] and given["equal_var"]:
        raise InputError("--welch and --equal-var contradict each other: pass one of them.")


def columns_asked(given: dict[str, Any]) -> list[str]:
    """Return the names that the sheet's header should hold. Any word of a formula may be one."""
    flags = [given[flag] for flag in _NAME_COLUMNS if flag != "adjust"]
    words = re.findall(r"`([^`]+)`|([^\W\d][\w.]*)", given["formula"] or "")
    return [*filter(None, flags), *given["adjust"], *map("".join, words)]


def choices_of(given: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments that say how to test."""
    said = {name: given[name] for name in ("scheme", "draws", "kind", "factors", "moderated")} | {
        "rng": given["seed"],
        "shift": 0 if given["shift"] == "0" else given["shift"],
        "equal_var": False if given["welch"] else given["equal_var"] or None,
        "drop_missing": given["drop_missing"] or None,
    }
    return {name: value for name, value in said.items() if value is not None}


def question_of(given: dict[str, Any], sheet: SampleSheet) -> dict[str, Any]:
    """Return the arguments that state the design, for a sheet in the order of the samples."""
    test, strata, subject, sizes = (
        given[flag] and sheet.name_of(given[flag], flag)
        for flag in ("test", "strata", "subject", "size_factors")
    )
    adjust = [sheet.name_of(name, "adjust") for name in given["adjust"]]
    formula, contrast = given["formula"], given["contrast"]
    used = {test, sizes, *adjust, *columns_asked(given)} - {strata, subject}
    data = {name: sheet.column(name, is_used=name in used) for name in sheet.names if name}
    for name in filter(None, [subject, contrast and test]):
        data[name] = sheet.labels(name)
    said = {
        "data": data,
        "design": formula or test,
        "coef": None if contrast else formula and test,
        "contrast": contrast and (test, *map(tidy, contrast)),
        "covariates": adjust or None,
        "strata": strata,
        "subject": subject,
        "size_factors": sizes and data[sizes],
    }
    return {name: value for name, value in said.items() if value is not None}
