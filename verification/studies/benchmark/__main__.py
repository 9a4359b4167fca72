"""Run the jobs, and print a Markdown table of each measurement against its target."""

import os
import platform
import tempfile
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path

import click
from tqdm import tqdm

from verification.studies.benchmark import (
    calls,
    counts,
    discoveries,
    factors,
    from_r,
    gwas,
    in_memory,
    matrices,
    samples,
    streams,
    summaries,
)
from verification.studies.benchmark.measuring import Row, Setting, UnavailableError

JOBS: dict[str, Callable[[Setting], Iterator[Row]]] = {
    "calls": calls.calls,
    "command": calls.command,
    "memory": in_memory.in_memory,
    "r": from_r.beside_r_packages,
    "gwas": gwas.gwas_table,
    "samples": samples.from_sample_matrices,
    "counts": counts.from_counts,
    "factors": factors.less_factors,
    "matrix": matrices.matrix_files,
    "discoveries": discoveries.discoveries,
    "stream": streams.streamed,
    "dask": streams.on_dask,
    "summary": summaries.huge_summary,
}


def hardware() -> str:
    """Describe the machine and the versions."""
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (
        f"{next(models, platform.machine())}, {cores} cores, {platform.system()}, "
        f"Python {platform.python_version()}, NumPy {version('numpy')}, SciPy {version('scipy')}."
    )


@click.command(epilog=f"Jobs: {', '.join(JOBS)}.")
@click.argument("jobs", nargs=-1, type=click.Choice(list(JOBS)), metavar="[JOB]...")
@click.option("--quick", is_flag=True, help="Use a hundredth of the values, to try the jobs out.")
def main(jobs: tuple[str, ...], quick: bool) -> None:
    """Measure speed and memory against their targets. With no JOB, run them all."""
    click.echo(f"{hardware()}\n\n| job | measured | target | met |\n|---|---|---|---|")
    for name in tqdm(jobs or JOBS, unit="job", disable=None, leave=False):
        with tempfile.TemporaryDirectory() as folder:
            try:
                for row in JOBS[name](Setting(Path(folder), quick)):
                    verdict = "not judged" if quick else "yes" if row.met else "**no**"
                    tqdm.write(f"| {row.job} | {row.measured} | {row.target} | {verdict} |")
            except UnavailableError as reason:
                tqdm.write(f"| {name} | not run: {reason} | | |")


if __name__ == "__main__":
    main()
