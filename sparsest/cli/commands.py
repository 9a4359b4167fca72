"""The commands and their help. The work is imported only when it is to be done."""

from typing import Any

import click

from sparsest import __version__
from sparsest.cli import flags, which


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="sparsest %(version)s")
def program() -> None:
    """At least how many of n noisy measurements are truly non-zero?

    Try `sparsest demo`, then `sparsest compare` on raw samples or `sparsest estimate` on results.
    """


program.command_class = flags.Noting


@program.command()
@flags.samples
@which.flags
def compare(**given: Any) -> None:
    """Bound the number of features that differ, from raw samples.

    MATRIX has features in rows and samples in columns, and is matched to SHEET by sample name.
    Images are one 4D file, or one file for each subject. The bound holds whatever the correlation
    between features.
    """
    from sparsest.cli.compare import compare_files

    compare_files(given)


@program.command()
@flags.reading
@flags.analysis
@which.flags
def estimate(**given: Any) -> None:
    """Bound the number of non-zero means from below.

    Each FILE is a table (text, Parquet or Excel), a .npy array, a NIfTI image or a sketch, and may
    be compressed. - is standard input. Together they form one sample.
    """
    from sparsest.cli.jobs import analyse_files

    analyse_files(None, given)


@program.command()
@click.option("--k0", type=flags.COUNT, required=True, metavar="K", help="The count to test.")
@flags.reading
@flags.analysis
def test(k0: int, **given: Any) -> None:
    """Test whether at most K means are non-zero.

    The files are those of `sparsest estimate`. The exit status is 0 whatever the verdict.
    """
    from sparsest.cli.jobs import analyse_files

    analyse_files(k0, given)


@program.command()
@click.option("-o", "--output", required=True, metavar="OUT", help="The sketch file to write.")
@flags.reading
@flags.as_json
def sketch(output: str, **given: Any) -> None:
    """Summarise files into one small sketch.

    `estimate`, `test` and `sketch` take sketches in place of the data, alone or with other files.
    """
    from sparsest.cli.jobs import sketch_files

    sketch_files(output, given)


@program.command()
@click.option("--seed", type=flags.COUNT, default=0, metavar="N", help="Seeds the simulation.")
@flags.as_json
def demo(seed: int, as_json: bool) -> None:
    """Run on simulated data, where the truth is known."""
    from sparsest.cli.demo import run_demo

    for note in flags.repeated():
        click.echo(f"sparsest: {note}", err=True)
    run_demo(seed, as_json)


@program.command()
@flags.as_json
@click.pass_context
def verify(context: click.Context, as_json: bool) -> None:
    """Check this installation against reference values.

    The exit status is 1 on a mismatch.
    """
    from sparsest import selfcheck
    from sparsest.cli.output import print_json

    outcome = selfcheck.verify()
    if as_json:
        print_json(outcome.to_dict())
    else:
        click.echo(outcome)
    context.exit(0 if outcome.passed else 1)


@program.command(name="r", context_settings={"allow_interspersed_args": False})
@click.argument("words", nargs=-1, type=click.UNPROCESSED, metavar="[SCRIPT.R] [ARGS]...")
@click.pass_context
def run_r(context: click.Context, words: tuple[str, ...]) -> None:
    """Open R, or run an R script, with sparsest attached.

    Everything after the script goes to the script, and its exit status is passed on.
    """
    from sparsest import r

    context.exit(r.run(words[0] if words else None, words[1:]))
