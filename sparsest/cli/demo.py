"""`sparsest demo`: the main job on simulated data, with the truth beside the bound."""

import click
import numpy as np
from scipy.special import ndtri

from sparsest.analysis import Request
from sparsest.cli.analysis import analyse
from sparsest.cli.output import print_json

_N, _NON_ZERO, _SIZE = 10_000, 1_000, 2.5


def run_demo(seed: int, as_json: bool) -> None:
    """Simulate many modest signals in unit noise, and print the report on them."""
    y = np.random.default_rng(seed).normal(size=_N)
    y[:_NON_ZERO] += _SIZE * (-1.0) ** np.arange(_NON_ZERO)
    report = analyse(Request(y), None, has_sigma=False)
    if as_json:
        truth = {"n": _N, "non_zero": _NON_ZERO, "size": _SIZE, "sigma": 1.0, "seed": seed}
        print_json({**report.to_dict(), "simulated": truth})
        return
    singly = np.count_nonzero(np.abs(y) > -ndtri(report.result.alpha / (2 * _N)))
    click.echo(
        f"Simulated example (seed {seed}): {_N:,} z-scores, of which {_NON_ZERO:,} have a mean of "
        f"+-{_SIZE:g}.\n\n"
        f"  true number of non-zero means:    {_NON_ZERO:>6,}\n"
        f"  lower bound from sparsest:        {report.result.lower_bound:>6,}\n"
        f"  found one by one (Bonferroni):    {singly:>6,}\n\n"
        f"{report}\n\n"
        "For your own data, run `sparsest estimate FILE`."
    )
