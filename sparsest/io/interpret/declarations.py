"""The kind of statistic that an image declares, in its header or in its name."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from sparsest.io.formats.extras import damage_reported
from sparsest.io.formats.table import Description, Table

_INTENTS = {"z score": "z", "t test": "t", "p value": "p", "log10 p value": "log10p", "f test": "F"}
# How BIDS, SPM, FSL and nilearn name their maps, which seldom carry an intent code.
_NAMED = {
    "adjusted": r"corrp|(?:fwe|fdr)p",
    "1 - p": r"_(?:vox|tfce)_p_|1-p",
    "z": r"stat-z(?![a-z])",
    "t": r"stat-t(?![a-z])",
    "z of F": r"(?<![a-z])zfstat",
    "F": r"spmF_|stat-F(?![a-z])|(?<![a-z])f[-_]?(?:stat|map)",
    "effect": r"(?<![a-z])(?:cope(?:\d|$)|(?:con|beta)_\d{4}|effect[-_]?size)|stat-(?:effect|beta)",
    "other": r"(?<![a-z])(?:varcope|ResMS|effect[-_]?variance|stat-(?!p(?![a-z]))[a-z]+_)",
}
_MARKED = {
    "t": r"spmT_|(?<![a-z])t[-_]?(?:stat|map)",
    "z": r"(?<![a-z])z(?:[-_]?(?:stat|map|score|val)|(?![a-z]))",
}


class _Declared(NamedTuple):
    kind: str | None
    df: float | None = None
    model_df: float | None = None


def with_declarations(table: Table) -> Table:
    """Return the table with the kind and the degrees of freedom that its description gives."""
    if table.description is None:
        return table
    with damage_reported("an image"):
        return replace(table, **_declared(table.description)._asdict())


def _declared(image: Description) -> _Declared:
    """Return the kind of statistic in a map, and its degrees of freedom if they are recorded."""
    intent, parameters, description, names = image
    if spm := re.match(r"SPM\{([TF])(?:_\[([\d.]+)(?:, ?([\d.]+))?\])?", description):
        intent = f"{spm[1].lower()} test" if intent == "none" or not any(parameters) else intent
        parameters = parameters if any(parameters) else [x for x in spm.groups()[1:] if x]
    dfs = [float(df) for df in parameters if 0 < float(df) < math.inf]
    if intent == "t test" and dfs:
        return _Declared("t", dfs[0])
    if intent == "f test" and len(dfs) == 2:
        return _Declared("F", dfs[1], dfs[0])
    if intent == "chi2" and dfs:
        return _Declared("chisq", None if dfs[0] == 1 else dfs[0])
    patterns = (*_NAMED.items(), *_MARKED.items())
    kinds = (kind for name in names for kind, form in patterns if re.search(form, name, re.I))
    named = next(kinds, None)
    # FSL gives the intent of the statistic to the maps that it derives from it.
    if intent == "none" or named in ("adjusted", "1 - p", "z of F"):
        return _Declared(named)
    return _Declared(_INTENTS.get(intent, "other"))
