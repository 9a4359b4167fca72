"""Certify the bound of a data set, in ball arithmetic.

The files and the flags are those of `sparsest estimate`.
"""

import json
from pathlib import Path
from typing import Any, cast

import click
import numpy as np

from sparsest import InputError
from sparsest.analysis import Request, prepare, settle
from sparsest.cli import flags
from sparsest.cli.jobs import options_of
from sparsest.data import scores_of
from sparsest.io.interpret.draws_file import read_draws
from sparsest.io.interpret.files import read_files
from sparsest.io.interpret.options import ReadOptions
from sparsest.io.interpret.reading import read_together
from sparsest.methods.resampling.method import draws_of
from sparsest.methods.resampling.statistics import TAILS
from sparsest.posthoc import Discoveries
from sparsest.posthoc.calibrated import tails_of
from sparsest.posthoc.fit import discoveries_of
from verification import certificates
from verification.checker import AnyCertificate, check, recount, sets
from verification.checker.__main__ import describe
from verification.proofs.balls import NotProvedError
from verification.recounting import recounted


def _settled(y: Any, options: dict[str, Any]) -> Request:
    """Return the request of `estimate_sparsity`, with any null draws read once."""
    return settle(Request(y, **options))


def certificate_of(y: object, **options: Any) -> AnyCertificate:
    """Return the evidence for the bound that `estimate_sparsity` gives, not yet checked."""
    return certificates.evidence_for(*prepare(_settled(y, options)))


def certify(y: Any, **options: Any) -> AnyCertificate:
    """Return the certificate of an array's bound, or raise NotProvedError.

    The options are those of `estimate_sparsity`. The counts are compared with `y` itself, and
    with any `null_draws` or the residuals of `from_samples`.

    >>> certify([9.0] * 3 + [0.5, -1.0, 0.1], resolution=0)["lower_bound"]
    3
    """
    request = _settled(y, options)
    analysis, row = prepare(request)
    certificate: Any = certificates.evidence_for(analysis, row)
    if row.name == "resampling":
        recounted(draws_of(analysis), TAILS)
    else:
        recount(certificate, scores_of(request.y).values)
    check(certificate)
    return cast(AnyCertificate, certificate)


def certify_discoveries(y: Any, **options: Any) -> Discoveries:
    """Return what `discoveries` does, once the allowances behind all its bounds are proved.

    >>> certify_discoveries([5.2, 0.3, -4.8, 1.1], dependence="any").among([0, 1])
    1
    """
    labels = options.pop("labels", None)
    request = _settled(y, options)
    found, analysis = discoveries_of(request, labels), prepare(request)[0]
    tested = ~np.isnan(found.values)
    if found.draws is None:
        floors = analysis.data.reading.floors(scores_of(request.y))
        recorded = found.values if found.kind == "one_sided_p" else np.abs(found.values)
        setting = certificates.setting_of(analysis, found.lower_bound)
        sizes = np.minimum(floors, recorded)[tested]
        proved = sets.closed_allowances(sizes, setting, found.dependence)
    else:
        draws, tails = draws_of(analysis), tails_of(found.n, found.alpha)
        cells = draws.cells(tails)
        guard = None if draws.guard is None else draws.guard.tables(tails, cells, len(tails) + 1)
        tables = recounted(draws, tails)
        proved = sets.drawn_allowances(cells[tested], tails.tolist(), tables, guard, found.alpha)
    claimed = found.allowances if found.case_allowances is None else found.case_allowances[0]
    sets.check_allowances(claimed[tested].astype(np.int64), found.lower_bound, proved)
    return found


def _certify_files(given: dict[str, Any]) -> AnyCertificate:
    reading, options = ReadOptions.of(given), options_of(given)
    if given["null_draws"] is not None:
        scores = read_together(given["files"], reading)
        options.pop("resolution", None)
        return certify(scores, null_draws=read_draws(given["null_draws"], scores), **options)
    with read_files(given["files"], reading, keep_values=True) as read:
        if read.values is None:
            raise InputError("a sketch has no values to count again: pass the data files.")
        if all(record.carries_resolution for record in read.records):
            options.pop("resolution", None)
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
