"""From the arguments of a public function to its data, its model and its method, once."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sparsest.arguments import generator, one_of, probability, real_number
from sparsest.data import Scores, scores_of
from sparsest.dataset import dataset_of
from sparsest.errors import InputError
from sparsest.methods.protocol import Analysis
from sparsest.methods.table import METHODS, Row, choose
from sparsest.model import Model, TopHits, Whole
from sparsest.model.dependence import dependence_of
from sparsest.model.law import law_of
from sparsest.model.scale import Known, scale_of


def prepare(arguments: Mapping[str, Any]) -> tuple[Analysis, Row]:
    """Return the analysis and its method's row, from the arguments of a public function by name.

    Taking them whole means that no option can be lost on the way. Those that a function lacks
    have their defaults, and what needs no data is checked before the data are read.
    """
    y, given = arguments["y"], arguments.get
    scale = scale_of(given("sigma", 1.0))
    # A function without the argument null_draws has no use for the draws of Scores either.
    draws = y.draws if isinstance(y, Scores) and "null_draws" in arguments else None
    dependence = dependence_of(given("dependence"), given("block_size", 1), draws)
    if given("null_draws") is not None and (draws is not None or dependence.is_stated):
        raise InputError.saying(
            "{null_draws} describe the dependence themselves: leave out {dependence} and "
            "{block_size}, and pass a {y} that has no draws of its own."
        )
    alpha = probability(given("alpha", 0.05), "alpha")
    method = one_of(given("method", "auto"), "method", METHODS)
    degrees = None if given("df") is None else real_number(given("df"), "df")
    rng = None if given("rng") is None else generator(given("rng"))
    resolution, total_tests = (
        getattr(y, name) if given(name) is None and isinstance(y, Scores) else given(name)
        for name in ("resolution", "total_tests")
    )
    data = dataset_of(y, given("nan_policy", "raise"), resolution, total_tests)

    sketch, kind = data.sketch, data.sketch.origin
    if degrees is not None and sketch.df not in (None, degrees):
        template = "{df} is {:g} but {y} was made with df = {:g}: leave {df} out."
        raise InputError.saying(template, degrees, sketch.df)
    degrees = sketch.df if degrees is None else degrees
    # Conservative p-values would pass for narrow noise, even after a container lost their kind.
    if method == "auto" and not isinstance(scale, Known) and degrees is None:
        kind = "p" if data.were_pvalues else kind
    if given("null_draws") is not None:
        from sparsest.data.given_draws import given_draws

        draws = given_draws(given("null_draws"), replace(scores_of(y), df=degrees), scale.low)
        dependence = dependence_of(None, 1, draws)
    coverage = TopHits() if data.n > sketch.n else Whole()
    model = Model(law_of(kind, degrees), scale, dependence, coverage)
    return Analysis(data, model, alpha, rng), choose(method, model)
