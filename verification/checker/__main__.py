"""Check a filed certificate. The exit status is 0 only if it proves its bound."""

import json
from typing import TextIO

import click

from verification.checker import Certificate, check
from verification.proofs.balls import NotProvedError


def describe(certificate: Certificate) -> str:
    """Return what a certificate that has passed its check proves, with the whole setting."""
    low, high = certificate["sigma"]
    sigma = f"= {low:g}" if low == high else f"from {low:g} to {high:g}"
    law = "normal" if certificate["df"] is None else f"t with {certificate['df']:g} df"
    kinds = [witness["kind"] for band in certificate["blocks"] for witness in band["witnesses"]]
    return (
        f"Certified: at least {certificate['lower_bound']:,} of {certificate['n']:,} means are "
        f"non-zero at alpha = {certificate['alpha']:g}.\n"
        f"Setting: {law}, sigma {sigma}, block size {certificate['block_size']:,}.\n"
        f"Checked: {kinds.count('kernel')} kernels and {len(kinds) - kinds.count('kernel')} other "
        f"tests, in {len(certificate['blocks'])} bands of k."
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
    except (LookupError, OverflowError, TypeError, ValueError) as error:
        raise click.UsageError(
            f"{file.name} is not a certificate ({error!r:.80}): "
            "write one with python -m verification.certify."
        ) from None
    click.echo(describe(certificate))


if __name__ == "__main__":
    main()
