"""Formulas, which are data: they name columns and a few transforms, and run no other code.

formulaic expands the operators and codes the factors. It evaluates none of the user's text: the
transforms are worked out here, and it is handed their results under names of our own.
"""

import ast
import re
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.wording import quoted, quoted_list
from sparsest.errors import InputError, Message, say
from sparsest.samples.design.terms import INTERCEPT, ModelMatrix, ModelTerm, of_formula
from sparsest.samples.design.variables import Sheet, Variable

_FACTORS = ("C", "factor", "as.factor")
_NUMBERS: dict[str, Callable[[Floats], Floats]] = {
    "I": np.positive,
    "as.numeric": np.positive,
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "log1p": np.log1p,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "center": lambda values: values - values.mean(),
    "scale": lambda values: (values - values.mean()) / values.std(ddof=1),
}
_ARITHMETIC: dict[type, Callable[..., Floats]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
_TRANSFORMS = ", ".join([*_FACTORS, *_NUMBERS, "poly"])
_LONGEST, _MOST_CROSSINGS = 2000, 8
# A name in backticks or in Q(""), or a word that is not that of a function.
_NAME = r"""`([^`]+)`|\bQ\(\s*["']([^"']+)["']\s*\)|(?<![\w.])({}[^\W\d][\w.]*(?!\s*\())(?![\w.])"""


def is_formula(design: Any, sheet: Sheet) -> bool:
    """Say whether a design is a formula, and not the name of a column."""
    return isinstance(design, str) and design not in sheet.own and bool(set("~+*") & set(design))


class Formula:
    """A formula whose `variables` have been read. Those named in `as_labels` are factors."""

    def __init__(self, text: str, sheet: Sheet, as_labels: str | None = None) -> None:
        self.text, self.as_labels = text, as_labels
        self.variables: list[Variable] = []
        if not sheet.own and re.search(r"[^\W\d]", text):
            raise self._refusal(say("pass the sheet that has its columns as {data}"))
        # Names with spaces or brackets need no backticks, unless they hold an operator.
        odd = [name for name in sheet.own if re.fullmatch(r"[^\W\d][^~+*:`]*[^\s~+*:`]", name)]
        odd = sorted((name for name in odd if re.search(r"[^\w.]", name)), key=len, reverse=True)
        pattern = _NAME.format("".join(f"{re.escape(name)}|" for name in odd))
        if re.match(r"[^`~]*[^\s`~][^`~]*~", text):
            raise self._refusal("start it with ~, since the features are its left side")
        coded = re.sub(pattern, lambda match: self._coded(match, sheet), text)
        self.terms = self._parsed(coded.replace("as.", "as_").replace("^", "**"))

    def _refusal(self, remedy: str) -> InputError:
        return InputError.saying("{design} is the formula {}: {}.", quoted(self.text), remedy)

    def _unknown(self) -> InputError:
        return self._refusal(
            f"write it with columns, the operators + - * : / and no functions but {_TRANSFORMS}"
        )

    def _coded(self, match: re.Match[str], sheet: Sheet) -> str:
        name = match[1] or match[2] or match[3]
        if name not in sheet.own:
            template = "{} is no column of {}, which has {}"
            raise self._refusal(say(template, quoted(name), sheet.title, quoted_list(sheet.own)))
        if name not in (known := [each.column for each in self.variables]):
            self.variables.append(of_formula(sheet.variables(name, "design")[0]))
            known.append(name)
        return f"v{known.index(name)}"

    def _parsed(self, coded: str) -> list[tuple[str, ...]]:
        """Return the factors of each term. The intercept's is "1"."""
        if "|" in coded:
            raise self._refusal(say("leave out its random effect, and name that as {subject}"))
        powers = re.findall(r"\)\s*\*\*\s*(\d+)", coded)
        crossings = len(re.findall(r"(?<!\*)\*(?!\*)", coded)) + sum(int(p[:9]) for p in powers)
        if len(coded) > _LONGEST or crossings > _MOST_CROSSINGS:
            raise self._refusal("it has too many terms, so cross fewer variables")
        if not re.fullmatch(r"[\w\s.,~+\-*/:(){}]*", coded):
            raise self._unknown()
        formulaic = import_module("formulaic")
        try:
            terms = [tuple(each.expr for each in term.factors) for term in formulaic.Formula(coded)]
        # What it raises on bad syntax differs between its releases, and is not always its own.
        except Exception:
            raise self._unknown() from None
        if not terms:
            raise self._refusal("name a column in it")
        return terms

    def model(self, rows: Ints) -> ModelMatrix:
        """Return the model for these samples."""
        read = {f"v{at}": each.taken(rows) for at, each in enumerate(self.variables)}
        factors: dict[str, list[Variable]] = {}
        for text in (text for term in self.terms if term != ("1",) for text in term):
            try:
                factors[text] = self._factor(ast.parse(text, mode="eval").body, read)
            except (SyntaxError, RecursionError, OverflowError):
                raise self._unknown() from None
        return _expanded(
            [each for each in self.terms if each != ("1",)],
            factors,
            len(rows),
            ("1",) in self.terms,
        )

    def _factor(self, node: ast.expr, read: dict[str, Variable]) -> list[Variable]:
        """Return the variable that a factor of a term stands for, or a polynomial's several."""
        name = re.sub(
            r"\bv\d+\b",
            lambda at: read[at[0]].column or "",
            ast.unparse(node).replace("as_", "as."),
        )
        title = Message(f"the variable {quoted(name)}")
        match node:
            case ast.Name(id=key) if key in read:
                return [read[key].as_labels() if name == self.as_labels else read[key]]
            case ast.Call(func=ast.Name(id=call), args=[ast.Name(id=key)], keywords=[]) if (
                call.replace("_", ".") in _FACTORS and key in read
            ):
                return [replace(read[key].as_labels(), column=name)]
            case ast.Call(
                func=ast.Name(id="poly"), args=[inner, ast.Constant(value=int(degree))], keywords=[]
            ):
                values = self._finite(inner, read, name)
                if not 0 < degree < len(np.unique(values)):
                    raise self._refusal(f"{name} needs more distinct values than its degree")
                powers = np.vander(_NUMBERS["scale"](values), degree + 1, increasing=True)
                basis, triangle = np.linalg.qr(powers)
                columns = (basis * np.sign(np.diag(triangle))).T[1:]
                # Equal values get equal rows to the last bit, so that they can change places.
                first, codes = np.unique(values, return_index=True, return_inverse=True)[1:]
                return [Variable(name, title, each[first[codes]], None, True) for each in columns]
        return [Variable(name, title, self._finite(node, read, name), None, True)]

    def _finite(self, node: ast.expr, read: dict[str, Variable], name: str) -> Floats:
        with np.errstate(all="ignore"):
            values = self._number(node, read)
        if np.ndim(values) == 0:
            raise self._unknown()
        if (count := np.count_nonzero(~np.isfinite(values))) > 0:
            raise self._refusal(f"{name} has no finite value for {count:,} of the samples")
        return values

    def _number(self, node: ast.expr, read: dict[str, Variable]) -> Floats:
        match node:
            case ast.Name(id=key) if key in read:
                if read[key].levels is not None:
                    raise self._refusal(
                        f"{quoted(read[key].column or '')} holds labels, not numbers"
                    )
                return read[key].values
            case ast.Constant(value=int(number) | float(number)):
                return np.array(float(number))
            case ast.UnaryOp(op=ast.USub(), operand=inner):
                return -self._number(inner, read)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _ARITHMETIC:
                return _ARITHMETIC[type(op)](self._number(left, read), self._number(right, read))
            case ast.Call(func=ast.Name(id=call), args=[inner], keywords=[]) if (
                call.replace("_", ".") in _NUMBERS
            ):
                return _NUMBERS[call.replace("_", ".")](self._number(inner, read))
        raise self._unknown()


def _expanded(
    terms: list[tuple[str, ...]], factors: dict[str, list[Variable]], count: int, has_ones: bool
) -> ModelMatrix:
    """Have formulaic code the terms. Its columns are named as "group[T.b]:dose"."""
    formulaic, pandas = import_module("formulaic"), import_module("pandas")
    keys = {text: f"f{at}" for at, text in enumerate(factors)}
    by_key = {keys[text]: parts for text, parts in factors.items()}
    frame, context = pandas.DataFrame(index=range(count)), {}
    for key, parts in by_key.items():
        if parts[0].levels is not None:
            frame[key] = pandas.Categorical(parts[0].values.astype(int))
        elif len(parts) == 1:
            frame[key] = parts[0].values
        else:
            context[key] = {str(at): each.values for at, each in enumerate(parts, 1)}
    stated = [":".join(keys[text] for text in term) for term in terms]
    formula = formulaic.Formula(" + ".join(["1" if has_ones else "0", *stated]))
    matrix = formula.get_model_matrix(frame, context=context, output="numpy")

    def spelled(match: re.Match[str]) -> str:
        variable = by_key[match[1]][0]
        if match[3] is None:
            return variable.column or ""
        level = match[3] if variable.levels is None else variable.levels[int(match[3])]
        return f"{variable.column}[{match[2] or ''}{level}]"

    def name_of(text: str) -> str:
        return (
            INTERCEPT
            if text == "Intercept"
            else re.sub(r"(f\d+)(?:\[(T\.)?(\d+)\])?", spelled, text)
        )

    found = [
        ModelTerm(
            name_of(str(term)),
            tuple(columns),
            tuple(part for each in term.factors for part in by_key[each.expr]),
        )
        for term, columns in matrix.model_spec.term_indices.items()
        if term.degree
    ]
    names = tuple(map(name_of, matrix.model_spec.column_names))
    return ModelMatrix(np.array(matrix, dtype=float), names, tuple(found))
