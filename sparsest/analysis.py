"""From the arguments of a public function to its data, its model and its method, once."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sparsest.arguments import (
    generator,
    is_several,
    one_of,
    probability,
    real_number,
    rounding_step,
)
from sparsest.data import Scores, Source, WithoutMissing, as_floats, scores_of
from sparsest.data.given_draws import given_draws
from sparsest.dataset import dataset_of
from sparsest.diagnostics.notes import resembles_pvalues
from sparsest.errors import InputError
from sparsest.io.objects import recognised, with_each_df
from sparsest.methods.protocol import Analysis
from sparsest.methods.table import METHODS, Row, choose
from sparsest.model import Model, TopHits, Whole
from sparsest.model.dependence import dependence_of
from sparsest.model.law import law_of
from sparsest.model.scale import Known, Scale, scale_of
from sparsest.sketch import Sketch


@dataclass(frozen=True)
class Sketched:
    """A `y` that has been sketched already, and whose values can still be read again."""

    sketch: Sketch
    values: Source


def prepare(arguments: Mapping[str, Any]) -> tuple[Analysis, Row]:
    """Return the analysis and its method's row, from the arguments of a public function by name.

    Taking them whole means that no option can be lost on the way. Those that a function lacks
    have their defaults, and what needs no data is checked before the data are read.
    """
    scale = scale_of(arguments.get("sigma", 1.0))
    alpha = probability(arguments.get("alpha", 0.05), "alpha")
    method = one_of(arguments.get("method", "auto"), "method", METHODS)
    rng = None if arguments.get("rng") is None else generator(arguments["rng"])
    stated = arguments.get("dependence"), arguments.get("block_size", 1)
    dependence = dependence_of(*stated, None)
    settled, notes = settle(arguments)
    y, given = settled["y"], settled.get
    # A function without the argument null_draws has no use for the draws of Scores either.
    if isinstance(y, Scores) and "null_draws" in arguments:
        dependence = dependence_of(*stated, y.draws)
    y, values = (y.sketch, y.values) if isinstance(y, Sketched) else (y, None)
    data = dataset_of(y, given("nan_policy", "raise"), given("resolution"), given("total_tests"))
    if values is not None:
        data = replace(data, source=WithoutMissing(values) if data.sketch.n_missing else values)

    sketch, kind, df = data.sketch, data.sketch.origin, given("df")
    if df is not None and sketch.df not in (None, df):
        template = "{df} is {:g} but {y} was made with df = {:g}: leave {df} out."
        raise InputError.saying(template, df, sketch.df)
    df = sketch.df if df is None else df
    if not (isinstance(y, Scores | Sketch) or hasattr(y, "to_scores")):
        _refuse_pvalues(sketch, scale)
    # Conservative p-values would pass for narrow noise, even after a container lost their kind.
    if method == "auto" and not isinstance(scale, Known) and df is None and data.were_pvalues:
        kind = "p"
    model = Model(law_of(kind, df), scale, dependence, TopHits() if data.n > sketch.n else Whole())
    return Analysis(data, model, alpha, rng, notes), choose(method, model)


def settle(arguments: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[str, ...]]:
    """Return the arguments with `y` read for what it is, and any notes on that.

    A vector of `df` and `null_draws` move into `y`, which then serves any number of analyses.
    """
    y, notes = recognised(arguments["y"], arguments)
    settled = {**arguments, "y": y}
    for name in ("resolution", "total_tests"):
        if settled.get(name) is None and getattr(y, name, None) and isinstance(y, Scores):
            settled[name] = getattr(y, name)
    df: Any = arguments.get("df")
    if is_several(df):
        each = as_floats(df, "df").ravel()
        distinct = np.unique(each[~np.isnan(each)])
        df = distinct[0] if distinct.size == 1 else None
        if df is None:
            if (
                arguments.get("null_draws") is not None
                or scale_of(arguments.get("sigma", 1)).sigma != 1
            ):
                raise InputError.saying(
                    "{df} differs between the values, which goes with neither {sigma} nor "
                    "{null_draws}: convert the statistics with {from_pvalues}."
                )
            step = rounding_step(settled.get("resolution"))
            settled["y"] = with_each_df(_positioned(settled), each, step)
            settled["resolution"] = None
    if df is not None:
        settled["df"] = real_number(df, "df")
    elif "df" in settled:
        settled["df"] = None
    if arguments.get("null_draws") is not None:
        settled |= {"y": _with_draws(settled), "null_draws": None}
    return settled, notes


def _positioned(arguments: Mapping[str, Any]) -> Scores:
    """Return `y` as Scores, after the checks that plain values get."""
    y = arguments["y"]
    scores = scores_of(y)
    if not isinstance(y, Scores):
        sketch = Sketch.from_values(y, nan_policy=arguments.get("nan_policy", "raise"))
        if not hasattr(y, "to_scores"):
            _refuse_pvalues(sketch, scale_of(arguments.get("sigma", 1.0)))
    return scores


def _with_draws(arguments: Mapping[str, Any]) -> Scores:
    given, scores = arguments.get, _positioned(arguments)
    if scores.draws or dependence_of(given("dependence"), given("block_size", 1), None).is_stated:
        raise InputError.saying(
            "{null_draws} describe the dependence themselves: leave out {dependence} and "
            "{block_size}, and pass a {y} that has no draws of its own."
        )
    law = law_of(scores.kind, scores.df or given("df"))
    sigma = scale_of(given("sigma", 1.0)).low or 1.0
    draws = given_draws(given("null_draws"), replace(scores, df=law.noise.df), sigma)
    return replace(scores, draws=draws)


def _refuse_pvalues(sketch: Sketch, scale: Scale) -> None:
    """Refuse plain values from 0 to 1, unless they may be magnitudes with a small sigma."""
    if not resembles_pvalues(sketch):
        return
    if scale.low >= 0.5 or (scale.high >= 0.5 and sketch.quantile(0.99) > 0.8):
        raise InputError.saying(
            "all {:,} values in {y} lie between 0 and 1, as p-values do: convert unadjusted "
            "p-values with {from_pvalues}. Adjusted ones (FDR, q-values) give no bound. If these "
            "are measurements, state their {sigma}.",
            sketch.n,
        )
