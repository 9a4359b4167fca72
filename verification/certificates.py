"""Write down the evidence behind a bound, for each method that has a certificate.

Nothing here needs to be trusted: `verification.checker` proves or refuses whatever it writes.
"""

import math
import sys
from dataclasses import replace

import numpy as np

from sparsest import InputError
from sparsest.data.given_draws import GivenDraws
from sparsest.methods.any_dependence import ladder
from sparsest.methods.protocol import Analysis
from sparsest.methods.ranked import Ranked, RankedMethod
from sparsest.methods.resampling import ranks
from sparsest.methods.resampling.cases import joint_counts
from sparsest.methods.resampling.exceedances import JointCounts
from sparsest.methods.resampling.method import draws_of
from sparsest.methods.resampling.statistics import TAILS, bands, statistics_for
from sparsest.methods.sharp import plan, search
from sparsest.methods.sharp.bounds import Problem
from sparsest.methods.sharp.fallback import misfit_of
from sparsest.methods.sharp.method import Sharp
from sparsest.methods.sharp.unknown import WHOLE_LINE, stretches_covering
from sparsest.methods.table import Entry
from sparsest.model.scale import Known, Unknown, scale_of
from verification import witnesses
from verification.checker.certificate import (
    AnyCertificate,
    Band,
    Certificate,
    Contest,
    Contests,
    Ladder,
    RankedCertificate,
    ResampledCertificate,
    Setting,
    Table,
)


def evidence_for(analysis: Analysis, row: Entry) -> AnyCertificate:
    """Return the certificate of the bound that this method gives."""
    method = row.method
    if row.name == "minimax":
        raise InputError.saying('{method=minimax} has no certificate: use "sharp" or "counts".')
    bound = method.bound(analysis).value
    if isinstance(method, Sharp):
        return _capped(analysis, method.problem(analysis), bound)
    if isinstance(method, RankedMethod):
        return _ranked(analysis, method, bound)
    return _resampled(analysis, bound)


def setting_of(analysis: Analysis, bound: int) -> Setting:
    """Return a bound with its level and the law of a null value."""
    scale, noise = analysis.model.scale, analysis.model.law.noise
    return Setting(
        lower_bound=bound,
        n=analysis.data.n,
        alpha=analysis.alpha,
        sigma=(max(scale.low, math.ulp(0.0)), min(scale.high, sys.float_info.max)),
        df=noise.df,
        one_sided=noise.one_sided,
    )


def _sharp(analysis: Analysis, problem: Problem, bound: int) -> Certificate:
    scale, n, level = analysis.model.scale, analysis.data.n, search.log_level(analysis.alpha)

    def rejection(band: plan.Band) -> Band:
        k = min(band.last, bound - 1)
        if isinstance(scale, Known):
            return witnesses.for_known_sigma(problem, scale.low, band, k, level)
        ends = (
            WHOLE_LINE if isinstance(scale, Unknown) else stretches_covering(scale.low, scale.high)
        )
        return witnesses.for_stretches(problem, ends, band, k, level)

    return Certificate(
        **setting_of(analysis, bound),  # type: ignore[typeddict-item]  # The cap is optional.
        unit=scale.low if isinstance(scale, Known) else 1.0,
        block_size=min(problem.block_size, n),
        blocks=[rejection(band) for band in plan.bands(n) if band.first < bound],
    )


def _capped(analysis: Analysis, problem: Problem, bound: int) -> Certificate:
    """Return the method's own tests, and after a failed check of fit the cautious count too."""
    certificate = _sharp(analysis, problem, bound)
    if (doubt := misfit_of(analysis, problem)) is not None:
        data = replace(analysis.data, n=doubt.tests(analysis, problem).n)
        model = replace(analysis.model, scale=scale_of(doubt.sigma))
        cautious = replace(problem, tally=data, kernels=False)
        certificate["cap"] = _sharp(replace(analysis, data=data, model=model), cautious, bound)
    return certificate


def _ranked(analysis: Analysis, method: RankedMethod, bound: int) -> RankedCertificate:
    data, model, alpha = analysis.data, analysis.model, analysis.alpha
    exact = method.exact_sizes(data)
    pvalues = Ranked.of(data.tally, model.law.noise, model.scale.high, alpha, exact)
    places: dict[int, int] = {}
    ladders = []
    if method.name == "markov":
        tests = ladder(data.n)
        logs = tests.log_thresholds + math.log(alpha)
        surpluses = np.rint(1 / tests.heights[:, ::-1].cumsum(axis=1)[:, ::-1])
        for band, first in enumerate(np.r_[0, tests.last[:-1] + 1].tolist()):
            if first > bound:
                break
            rows = zip(surpluses[band], logs[band], pvalues.count(logs[band]).tolist(), strict=True)
            rungs = [
                (int(surplus), math.exp(log), places.setdefault(count, len(places)))
                for (surplus, log, count), height in zip(rows, tests.heights[band], strict=True)
                if height > 0
            ]
            ladders.append(Ladder(first=first, last=int(tests.last[band]), rungs=rungs))
    else:
        kept = pvalues.ranks >= bound
        weighted = pvalues.logs[kept] - np.log(pvalues.ranks[kept] - bound + 1)
        places[int(pvalues.ranks[kept][weighted.argmin()])] = 0

    def value(count: int) -> float:
        if 0 < count <= len(exact):
            return float(exact[count - 1])
        return float(data.tally.floor_of_largest(np.array([count]))[0]) if count else 0.0

    return RankedCertificate(
        **setting_of(analysis, bound),
        method="markov" if ladders else "simes",
        reached=[(value(count), count) for count in places],
        ladders=ladders,
    )


def _listed(tables: JointCounts | None) -> list[Table]:
    return [
        [(i, j, int(table[i, j])) for i, j in np.argwhere(table).tolist()]
        for table in (() if tables is None else tables.counts)
    ]


def _resampled(analysis: Analysis, bound: int) -> ResampledCertificate:
    draws, n, one_sided = draws_of(analysis), analysis.data.n, analysis.model.law.noise.one_sided
    tables = joint_counts(draws, one_sided=one_sided)
    shares = ranks.shares(ranks.critical_rank(analysis.alpha, draws.count))

    def statistics(band: range) -> Contests:
        found = [
            Contest(tail=c.tail.tolist(), shoulder=c.shoulder.tolist(), offset=c.offset, places=r)
            for c, r in zip(
                statistics_for(n, band, one_sided, tables.is_normalised), shares, strict=True
            )
        ]
        return Contests(first=band[0], last=band[-1], contests=found)

    return ResampledCertificate(
        method="resampling",
        lower_bound=bound,
        n=n,
        alpha=analysis.alpha,
        one_sided=one_sided,
        edges=draws.edges(TAILS).tolist() if isinstance(draws, GivenDraws) else None,
        tables=_listed(tables),
        guard=_listed(tables.guard),
        bands=[statistics(band) for band in bands(n) if band[0] <= bound],
    )
