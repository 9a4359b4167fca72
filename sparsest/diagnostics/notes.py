"""Which doubts to raise, and in what words. One cause gets one note."""

import math
from collections.abc import Iterable, Iterator

from sparsest.diagnostics import centre, selection
from sparsest.errors import Note, doubt, remark, say
from sparsest.io.interpret.plausibility import ENOUGH_VALUES
from sparsest.methods.checks.width import narrow_spread
from sparsest.methods.dataset import Dataset
from sparsest.methods.protocol import Analysis
from sparsest.model import Model, TopHits
from sparsest.model.dependence import Arbitrary, Positive, Resampled
from sparsest.model.law import PValues
from sparsest.model.scale import Known, Scale, Unknown
from sparsest.sketch import Sketch

_FINE_ROUNDING = 0.01
_TOTAL_TESTS = say("use every test, or give the number of tests as {total_tests}.")


def notes_on(analysis: Analysis, *, needs_shape: bool) -> Iterator[Note]:
    """Yield what the reader of a result should know about the data.

    `needs_shape` says that the method assumes a law for every value, and not only for the nulls.
    """
    data, model, sketch = analysis.data, analysis.model, analysis.data.sketch
    if features := correlated_features(analysis):
        yield _correlation_note(features, isinstance(model.dependence, Arbitrary))
    yield from analysis.notes
    if analysis.alpha > 0.5:
        yield doubt(
            "large_alpha",
            "{alpha} is the chance of a bound that is too high, here {:g}. For {:g}% confidence, "
            "pass {:g}.",
            analysis.alpha,
            100 * analysis.alpha,
            1 - analysis.alpha,
        )
    if sketch.n_missing and not any(each.code.startswith("left_out") for each in sketch.remarks):
        counted = "value was" if sketch.n_missing == 1 else "values were"
        yield remark("missing_values", "{:,} missing {} left out.", sketch.n_missing, counted)
    if needs_shape and (isinstance(model.law, PValues) or data.were_pvalues):
        yield doubt(
            "needs_exact_pvalues",
            "These values come from p-values, and this result needs each to be an exact "
            "two-sided Gaussian p-value; {method=counts} needs only valid ones.",
        )
    elif data.were_pvalues and isinstance(model.law, PValues):
        yield remark(
            "read_as_pvalues", "These values are the z-scores of p-values, and were read as such."
        )
    yield from sketch.remarks
    # Draws from samples tie wherever the statistics do, which is no sign of rounding.
    if analysis.claim is None or not isinstance(model.dependence, Resampled):
        yield from data.reading.notes
    # Draws show the law of the null values, and correlation widens, narrows or shifts a histogram.
    if not isinstance(model.dependence, Resampled):
        yield from doubts(data, model)


def merged(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Return the notes with a failed check of fit told within the narrowness that caused it."""
    notes = tuple(notes)
    misfit = next((note for note in notes if note.code == "misfit"), None)
    if misfit is None or all(note.code != "narrow" for note in notes):
        return notes
    return tuple(
        Note(say("{} {}", note, misfit), note.code, True, note.facts)
        if note.code == "narrow"
        else note
        for note in notes
        if note is not misfit
    )


def correlated_features(analysis: Analysis) -> str | None:
    """Return what the features are, if they are correlated and no dependence is stated."""
    return None if analysis.model.dependence.is_stated else analysis.data.sketch.features


def _correlation_note(features: str, is_allowed_for: bool) -> Note:
    remedy = say(
        "give the raw samples to {from_samples}, or statistics from shuffled labels as "
        "{null_draws}{}",
        say(", or set {block_size}") if features in ("variants", "voxels") else "",
    )
    cause = " (linkage disequilibrium)" * (features == "variants")
    if is_allowed_for:
        return remark(
            "any_dependence",
            "The {} are correlated{}, so the bound allows for any dependence; one that assumes "
            "independence is often far too high. For a tighter bound that is valid, {}.",
            features,
            cause,
            remedy,
        )
    return doubt(
        "correlated",
        "This result assumes independence, and so is often far too high on {}, which are "
        "correlated{}. For a valid bound, use {dependence=any}, or {}.",
        features,
        cause,
        remedy,
    )


def resembles_pvalues(sketch: Sketch) -> bool:
    """Say whether there are many values, all from 0 to 1, that were not converted from p-values."""
    plain = sketch.origin == "z" and not (sketch.n_negative or sketch.is_constant)
    return (
        plain and sketch.n >= ENOUGH_VALUES and 0 < sketch.quantile(0.5) <= sketch.quantile(1) <= 1
    )


def doubts(data: Dataset, model: Model) -> Iterator[Note]:
    """Yield a few sentences on each way in which the data look unlike means plus noise."""
    sketch, reading, scale, df = data.sketch, data.reading, model.scale, model.law.noise.df
    if isinstance(model.coverage, TopHits):  # A declared selection is not meant to look like that.
        return
    if sketch.n == 1 and not isinstance(scale, Known):
        yield doubt(
            "one_value",
            "One value cannot tell its mean from its noise: state {sigma} if you know it.",
        )
        return
    if sketch.n > 1 and sketch.is_constant:
        yield doubt(
            "constant",
            "The values are constant, which noise never is: check that this is the right column.",
        )
        return
    if resembles_pvalues(sketch):
        yield doubt(
            "like_pvalues",
            "All the values lie between 0 and 1. If they are p-values, this result means nothing: "
            "use {from_pvalues}.",
        )
        return
    if (unlike_noise := _selection_note(data, scale, df)) is not None:
        yield unlike_noise
        return
    left_out = sketch.n_zero if data.surplus_zeros else 0
    if left_out:
        yield _spike_note(sketch)
    if left_out == sketch.n:
        return
    spread = centre.central_spread(sketch, df, left_out)
    # The zeros left out include those of the noise, which coarse rounding makes many.
    if left_out and reading.zero_edge > _FINE_ROUNDING * spread:
        return
    if not isinstance(scale, Unknown) and (width := _width_note(data, model, left_out)):
        yield width
    spread = min(spread, scale.high)
    share = centre.lopsided_share(sketch, reading, spread) if 0 < spread < math.inf else None
    if share is not None:
        yield (
            doubt(
                "shifted",
                "The centre is shifted: {:.0%} of the values within {:.2g} of 0 are {}. A common "
                "bias makes every mean non-zero, and the bound counts it as signal: remove it at "
                "its source, unless many small effects truly share that sign.",
                max(share, 1 - share),
                spread,
                "positive" if share > 0.5 else "negative",
            )
        )


def _selection_note(data: Dataset, scale: Scale, df: float | None) -> Note | None:
    sketch, reading = data.sketch, data.reading
    values = "values" if sketch.origin == "z" else "z-scores of these p-values"
    if selection.looks_like_top_hits(sketch, reading, scale):
        code, template = (
            "top_hits",
            (
                "The {} start abruptly at a size of {:.3g}, as in a table of top hits. A bound "
                "that ignores the selection is invalid: {}"
            ),
        )
    elif isinstance(scale, Known):
        if not selection.has_only_large_values(sketch, reading, scale.low, df):
            return None
        code, template = (
            "all_large",
            (
                "All {} are large: the least size is {:.3g}. If they are the top hits of a larger "
                "study, the bound is invalid: {}"
            ),
        )
    elif sketch.origin != "one_sided_p" and selection.is_hollow(sketch, reading):
        code, template = (
            "hollow",
            (
                "The {} do not peak at 0: they are bimodal or mostly signal. Too few zero means "
                "may remain to show the noise level, so the bound can be far below the truth: "
                "state {sigma} if you know it."
            ),
        )
    else:
        return None
    return doubt(code, template, values, selection.smallest_size(sketch), _TOTAL_TESTS)


def _spike_note(sketch: Sketch) -> Note:
    count = f"{sketch.n_zero:,} of {sketch.n:,}"
    if sketch.origin == "p":
        return doubt(
            "spike",
            "{} p-values are 1, more than rounding explains. Discrete or capped p-values do this, "
            "and only {method=counts} with a known sigma stays valid on them.",
            count,
        )
    return doubt(
        "spike",
        "{} values are exactly 0, more than rounding explains. If they stand for masked "
        "or missing values, leave them out: they are not noise, and they distort the "
        "bound.",
        count,
    )


def _width_note(data: Dataset, model: Model, left_out: int) -> Note | None:
    sketch, reading, scale, df = data.sketch, data.reading, model.scale, model.law.noise.df
    # Correlated values cannot reveal their noise level.
    other = say(
        "a range for {sigma}"
        if isinstance(model.dependence, Arbitrary | Positive)
        else "{sigma=unknown}"
    )
    spread = narrow_spread(data, scale.low, df, left_out)
    if spread is not None and sketch.origin != "z":
        code, template = (
            "conservative",
            (
                "There are too few small p-values for {}, so they are conservative or adjusted. "
                "{method=counts} stays valid on such values, but its bound may be far too low: use "
                "raw p-values."
            ),
        )
    elif spread is not None:
        code, template = (
            "narrow",
            (
                "The values are too narrow for {}: their spread is about {:.3g}, and signal can "
                "only widen it. The guarantee needs the true noise level: check sigma, or use "
                "{}."
            ),
        )
    elif sketch.origin != "one_sided_p" and centre.is_wide(
        sketch, reading, scale.high, df, left_out
    ):
        spread = centre.wide_spread(sketch, reading, scale.high, df, left_out)
        code, template = (
            "wide",
            (
                "The centre of the data is much wider than {} gives: its spread is about {:.3g}. "
                "The bound counts the extra width as many effects, and may vanish if it is noise: "
                "compare {}."
            ),
        )
    else:
        return None
    return doubt(code, template, scale.label, spread, other)
