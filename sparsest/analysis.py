"""From a request to its data, its model and its method, once."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sparsest._lib.arguments import (
    generator,
    is_several,
    one_of,
    probability,
    real_number,
    rounding_step,
)
from sparsest.data import Scores, Source, WithoutMissing, as_floats, scores_of
from sparsest.data.given_draws import given_draws
from sparsest.diagnostics.notes import resembles_pvalues
from sparsest.errors import InputError, Note, doubt
from sparsest.io.interpret.objects import recognised, with_each_df
from sparsest.methods.choice import choose
from sparsest.methods.dataset import Dataset, dataset_of
from sparsest.methods.protocol import Analysis
from sparsest.methods.table import METHODS, Entry
from sparsest.model import Model, TopHits, Whole
from sparsest.model.dependence import ARBITRARY, Resampled, dependence_of
from sparsest.model.law import law_of
from sparsest.model.scale import Known, Scale, Sigma, scale_of
from sparsest.sketch import Sketch

_DRAWS_UNUSED = doubt(
    "draws_unused",
    "This result does not use the null draws, and so lacks their allowance for a common shift or "
    "for unequal variances. It can be far too high: quote {estimate_sparsity} without "
    "{dependence}.",
)


@dataclass(frozen=True)
class Sketched:
    """A `y` that has been sketched already, and whose values can still be read again."""

    sketch: Sketch
    values: Source


@dataclass(frozen=True)
class Request:
    """What Python, R and the command line ask for, in the words of `estimate_sparsity`.

    `uses_draws` is False for an analysis that has no use for the draws of Scores, and
    `needs_independence` marks one that has no form for any dependence. `settle` fills in `data`
    and `notes`.
    """

    y: Any
    sigma: Sigma = 1.0
    alpha: float = 0.05
    method: str = "auto"
    nan_policy: str = "raise"
    df: Any = None
    block_size: int = 1
    resolution: float | None = None
    total_tests: int | None = None
    rng: object = None
    dependence: str | None = None
    null_draws: object = None
    uses_draws: bool = True
    needs_independence: bool = False
    data: Dataset | None = None
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        # What needs no data is checked before the data are read.
        scale_of(self.sigma)
        probability(self.alpha, "alpha")
        one_of(self.method, "method", METHODS)
        dependence_of(self.dependence, self.block_size, None)
        if self.rng is not None:
            generator(self.rng)


def settle(request: Request) -> Request:
    """Return the request with its data read, after which it serves any number of analyses.

    `y` is taken for what it is, and a vector of `df` and `null_draws` move into it.
    """
    if request.data is not None:
        return request
    y, notes = recognised(request.y, request.df, request.resolution, request.total_tests)
    request = replace(request, y=y, notes=notes)
    for name in ("resolution", "total_tests"):
        if getattr(request, name) is None and isinstance(y, Scores) and getattr(y, name):
            request = replace(request, **{name: getattr(y, name)})
    request = _with_one_df(request)
    if request.null_draws is not None:
        request = replace(request, y=_with_draws(request), null_draws=None)
    y = request.y
    y, values = (y.sketch, y.values) if isinstance(y, Sketched) else (y, None)
    data = dataset_of(y, request.nan_policy, request.resolution, request.total_tests)
    if values is not None:
        data = replace(data, source=WithoutMissing(values) if data.sketch.n_missing else values)
    return replace(request, data=data)


def prepare(request: Request) -> tuple[Analysis, Entry]:
    """Return the analysis, and its method's entry in the table.

    Features of a correlated kind, such as genes, get the model of any dependence, unless the
    request states another or can be served only under independence.
    """
    request = settle(request)
    y, data, df, scale = request.y, request.data, request.df, scale_of(request.sigma)
    assert data is not None
    sketch, kind = data.sketch, data.sketch.origin
    if df is not None and sketch.df not in (None, df):
        template = "{df} is {:g} but {y} was made with df = {:g}: leave {df} out."
        raise InputError.saying(template, df, sketch.df)
    df = sketch.df if df is None else df
    if not (isinstance(y, Scores | Sketch | Sketched) or hasattr(y, "to_scores")):
        _refuse_pvalues(sketch, scale)
    # Conservative p-values would pass for narrow noise, even after a container lost their kind.
    is_auto = request.method == "auto"
    if is_auto and not isinstance(scale, Known) and df is None and data.were_pvalues:
        kind = "p"
    draws, claim = (y.draws, y.claim) if isinstance(y, Scores) else (None, None)
    dependence = dependence_of(
        request.dependence, request.block_size, draws if request.uses_draws else None
    )
    model = Model(law_of(kind, df), scale, dependence, TopHits() if data.n > sketch.n else Whole())
    if sketch.features and not (dependence.is_stated or request.needs_independence):
        cautious = replace(model, dependence=replace(ARBITRARY, is_stated=False))
        with suppress(InputError):
            choose(request.method, cautious)
            model = cautious
    # A sketch sorts its notes, and those of Scores have an order of their own.
    notes = (*(y.notes if isinstance(y, Scores) else ()), *request.notes)
    if draws is not None and draws.cases and not isinstance(dependence, Resampled):
        notes = (*notes, _DRAWS_UNUSED)
    rng = None if request.rng is None else generator(request.rng)
    analysis = Analysis(data, model, probability(request.alpha, "alpha"), rng, notes, claim)
    return analysis, choose(request.method, model)


def _with_one_df(request: Request) -> Request:
    df = request.df
    if is_several(df):
        each = as_floats(df, "df").ravel()
        distinct = np.unique(each[~np.isnan(each)])
        df = distinct[0] if distinct.size == 1 else None
        if df is None:
            if request.null_draws is not None or scale_of(request.sigma).sigma != 1:
                raise InputError.saying(
                    "{df} differs between the values, which goes with neither {sigma} nor "
                    "{null_draws}: convert the statistics with {from_pvalues}."
                )
            y = with_each_df(_positioned(request), each, rounding_step(request.resolution))
            request = replace(request, y=y, resolution=None)
    return replace(request, df=None if df is None else real_number(df, "df"))


def _positioned(request: Request) -> Scores:
    """Return `y` as Scores, after the checks that plain values get."""
    y = request.y
    scores = scores_of(y)
    if not isinstance(y, Scores):
        sketch = Sketch.from_values(y, nan_policy=request.nan_policy)
        if not hasattr(y, "to_scores"):
            _refuse_pvalues(sketch, scale_of(request.sigma))
    return scores


def _with_draws(request: Request) -> Scores:
    scores = _positioned(request)
    if scores.draws or dependence_of(request.dependence, request.block_size, None).is_stated:
        raise InputError.saying(
            "{null_draws} describe the dependence themselves: leave out {dependence} and "
            "{block_size}, and pass a {y} that has no draws of its own."
        )
    law = law_of(scores.kind, scores.df or request.df)
    sigma = scale_of(request.sigma).low or 1.0
    draws = given_draws(request.null_draws, replace(scores, df=law.noise.df), sigma)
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
