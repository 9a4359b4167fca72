"""R keeps no draws. It keeps their recipe: the arguments of `from_samples`, seed included."""

from dataclasses import replace
from typing import Any

import numpy as np

import sparsest
from sparsest.data.scores import Scores
from sparsest.errors import InputError, remark

_DEFAULTS_OF_0_2: dict[str, Any] = {"kind": "measurements", "equal_var": True, "moderated": False}
_RECOMPUTED = remark(
    "recomputed",
    "An earlier version saved these scores, and treated such samples otherwise, so this result was "
    "computed afresh from the samples. Call {from_samples} again to bring the scores up to date.",
)


def with_draws(stored: Scores, recipe: dict[str, Any], version: str | None) -> Scores:
    """Return the scores with their draws. Those of another `version` get today's analysis."""
    is_current = version == sparsest.__version__
    try:
        remade = sparsest.from_samples(**recipe)
    except InputError:
        if version is not None:
            raise
        remade = sparsest.from_samples(**(_DEFAULTS_OF_0_2 | recipe))
    fits = len(remade) == len(stored)
    # Another machine may round otherwise.
    is_same = fits and np.allclose(remade.values, stored.values, equal_nan=True)
    if not fits or (is_current and not is_same):
        raise InputError.saying(
            "the values in {y} are no longer those of its samples, so its draws do not fit them: "
            "select or change the samples, and call {from_samples} again."
        )
    if is_current:
        return replace(stored, draws=remade.draws)
    is_same = is_same and not (remade.draws and remade.draws.cases)
    notes = remade.notes if is_same else (*remade.notes, _RECOMPUTED)
    return replace(remade, labels=stored.labels, features=stored.features, notes=notes)
