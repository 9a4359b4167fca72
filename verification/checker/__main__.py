"""Check a filed certificate. The exit status is 0 only if it proves its bound."""

import json
from typing import Any, TextIO

import click

from verification.checker import AnyCertificate, check
from verification.proofs.balls import NotProvedError

_DEPENDENCE = {"markov": "any dependence", "simes": "positive dependence"}


def _setting(certificate: Any) -> str:
    method = certificate.get("method")
    if method == "resampling":
        return f"the null features are exchangeable with {len(certificate['tables']):,} draws"
    low, high = certificate["sigma"]
    sigma = f"= {low:g}" if low == high else f"from {low:g} to {high:g}"
    law = "normal" if certificate["df"] is None else f"t with {certificate['df']:g} df"
    size = certificate.get("block_size")
    dependence = _DEPENDENCE.get(method) or (f"block size {size:,}" if size > 1 else "independence")
    return f"{law}, sigma {sigma}, {dependence}"


def describe(certificate: AnyCertificate) -> str:
    """Return what a certificate that has passed its check proves, with the whole setting."""
    return (
        f"Certified: at least {certificate['lower_bound']:,} of {certificate['n']:,} means are "
        f"non-zero at alpha = {certificate['alpha']:g}.\n"
        f"Setting: {_setting(certificate)}."
    )


@click.command(help=__doc__)
@click.argument("file", type=click.File())
def main(file: TextIO) -> None:
    """Read the certificate and check it."""
    try:
        certificate = json.load(file)
        check(certificate)
    except NotProvedError as error:
        raise click.ClickException(f"not certified: {error}.") from None
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        raise click.UsageError(
            f"{file.name} is not a certificate ({error!r:.80}): "
            "write one with python -m verification.certify."
        ) from None
    click.echo(describe(certificate))


if __name__ == "__main__":
    main()
