"""What the methods do about exact zeros that neither noise nor rounding gives."""

from sparsest.errors import InputError
from sparsest.methods.dataset import Dataset
from sparsest.model.scale import Known, Scale

# A tally allows for surplus zeros, at a cost of a count or a few each. By these shares of all the
# values, nothing is left of the evidence for sigma, or for effects that hide in the noise.
_TOO_MANY_FOR_SIGMA, _TOO_MANY_FOR_SHAPE = 0.04, 0.25


def has_masked_zeros(data: Dataset, scale: Scale) -> bool:
    """Return whether there are many surplus zeros, which only a known sigma can live with."""
    share = 0.0 if data.sketch.is_constant else data.surplus_zeros / data.sketch.n
    if share > _TOO_MANY_FOR_SIGMA:
        refuse_stray_zeros(data, scale)
    return share > _TOO_MANY_FOR_SHAPE


def refuse_stray_zeros(data: Dataset, scale: Scale) -> None:
    """Refuse any surplus zeros unless sigma is known, for a method that reads the values."""
    sketch = data.sketch
    if data.surplus_zeros and not (sketch.is_constant or isinstance(scale, Known)):
        template = (
            "{:,} of the {:,} values in {y} are {} (zeros), which would make sigma look like 0 "
            "and all else like signal: leave out masked values, or pass a number for {sigma}."
        )
        what = "exactly 0" if sketch.origin == "z" else "p = 1"
        raise InputError.saying(template, sketch.n_zero, sketch.n, what)
