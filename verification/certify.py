"""Certify the sharp or counts bound of a data set, in ball arithmetic.

The files and the flags are those of `sparsest estimate`.
"""

import json
import math
import sys
from pathlib import Path
from typing import Any

import click
import numpy as np

from sparsest import InputError
from sparsest.analysis import prepare
from sparsest.cli import flags
from sparsest.io import files
from sparsest.io.options import ReadOptions
from sparsest.methods.sharp import plan, search
from sparsest.methods.sharp.method import Sharp
from sparsest.methods.sharp.unknown import WHOLE_LINE, stretches_covering
from sparsest.model.scale import Known, Sigma, Unknown
from verification import witnesses
from verification.checker import Certificate, check, recount
from verification.checker.__main__ import describe
from verification.checker.certificate import Band
from verification.proofs.balls import NotProvedError

_PASSED_ON = ("sigma", "alpha", "method", "block_size", "resolution", "total_tests")


def certificate_of(
    y: object,
    *,
    sigma: Sigma = 1.0,
    alpha: float = 0.05,
    method: str = "auto",
    nan_policy: str = "raise",
    df: float | None = None,
    block_size: int = 1,
    resolution: float | None = None,
    total_tests: int | None = None,
) -> Certificate:
    """Return the evidence for the bound that `estimate_sparsity` gives, not yet checked."""
    analysis, row = prepare(locals())
    method_used, model, n = row.method, analysis.model, analysis.data.n
    if not isinstance(method_used, Sharp):
        raise InputError.saying('{method=minimax} has no certificate: use "sharp" or "counts".')
    bound, scale = method_used.bound(analysis).value, model.scale
    problem, level = method_used.problem(analysis), search.log_level(analysis.alpha)

    def rejection(band: plan.Band) -> Band:
        k = min(band.last, bound - 1)
        if isinstance(scale, Known):
            return witnesses.for_known_sigma(problem, scale.low, band, k, level)
        ends = (
            WHOLE_LINE if isinstance(scale, Unknown) else stretches_covering(scale.low, scale.high)
        )
        return witnesses.for_stretches(problem, ends, band, k, level)

    return Certificate(
        lower_bound=bound,
        n=n,
        alpha=analysis.alpha,
        sigma=(max(scale.low, math.ulp(0.0)), min(scale.high, sys.float_info.max)),
        unit=scale.low if isinstance(scale, Known) else 1.0,
        df=model.law.noise.df,
        one_sided=model.law.noise.one_sided,
        block_size=min(model.dependence.block_size, n),
        blocks=[rejection(band) for band in plan.bands(n) if band.first < bound],
    )


def certify(y: Any, **options: Any) -> Certificate:
    """Return the certificate of an array's bound, or raise NotProvedError.

    The options are those of `estimate_sparsity`. The counts are compared with `y` itself.

    >>> certify([9.0] * 3 + [0.5, -1.0, 0.1], resolution=0)["lower_bound"]
    3
    """
    certificate = certificate_of(y, **options)
    recount(certificate, y)
    check(certificate)
    return certificate


def _certify_files(given: dict[str, Any]) -> Certificate:
    reading = ReadOptions.of(given)
    options = {name: given[name] for name in _PASSED_ON if given[name] is not None}
    with files.read_files(given["files"], reading, keep_values=True) as read:
        if read.values is None:
            raise InputError("a sketch has no values to count again: pass the data files.")
        certificate = certificate_of(read.sketch, **options)
        chunks = read.values.reduce(lambda chunk: [np.array(chunk)], list.__add__)
    recount(certificate, np.concatenate(chunks))
    check(certificate)
    return certificate


@click.command(help=__doc__)
@flags.reading
@flags.analysis
@click.option(
    "--save",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A new file for the certificate.",
)
def main(save: Path | None, **given: Any) -> None:
    """Certify the files' bound, and save its certificate if asked."""
    if given["plot"] is not None or given["seed"] is not None:
        raise click.UsageError("--plot and --seed have no use here: leave them out.")
    if save is not None and (save.exists() or not save.parent.is_dir()):
        raise click.UsageError(
            f"--save {save} exists, or its folder does not: choose another name."
        )
    try:
        certificate = _certify_files(given)
    except InputError as error:
        raise click.UsageError(flags.in_flags([error.message])[0]) from None
    except NotProvedError as error:
        raise click.ClickException(f"not certified: {error}.") from None
    if save is not None:
        save.write_text(json.dumps(certificate))
    click.echo(json.dumps(certificate) if given["as_json"] else describe(certificate))


if __name__ == "__main__":
    main()
