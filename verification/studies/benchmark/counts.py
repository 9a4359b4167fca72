"""From counts to their bound, against the same call on logged values and DESeq2's fit."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from sparsest._lib.arrays import Ints
from verification.studies.benchmark.measuring import (
    Row,
    Setting,
    UnavailableError,
    best_of,
    within_memory,
    within_ratio,
)
from verification.studies.benchmark.samples import faster, peak_megabytes, whole_call

_FEATURES, _SAMPLES = 20_000, 100
_FIT = """
counts <- as.matrix(read.table(commandArgs(TRUE)))
group <- factor(seq_len(ncol(counts)) %% 2)
dds <- suppressMessages(DESeq2::DESeqDataSetFromMatrix(counts, data.frame(group), ~group))
cat(system.time(DESeq2::DESeq(dds, quiet = TRUE))[["elapsed"]])
"""


def _deseq2_seconds(counts: Ints) -> float:
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder, "counts"), counts.T, "%d")
        Path(folder, "fit.R").write_text(_FIT)
        words = ["Rscript", str(Path(folder, "fit.R")), str(path)]
        done = (
            subprocess.run(words, capture_output=True, text=True)
            if shutil.which("Rscript")
            else None
        )
    if done is None or done.returncode:
        raise UnavailableError("to compare with DESeq2, install it in R")
    return float(done.stdout)


def from_counts(setting: Setting) -> Iterator[Row]:
    rng, labels, n = np.random.default_rng(0), np.arange(_SAMPLES) % 2, setting.size(_FEATURES)
    means = np.outer(rng.lognormal(0, 0.3, _SAMPLES) * 1.5**labels, rng.lognormal(4, 2, n))
    means[:, ::10] *= rng.choice([0.5, 2], means[0, ::10].shape) ** labels[:, None]
    counts = rng.negative_binomial(10, 10 / (10 + means))
    logged = np.log2((counts + 0.5) / counts.sum(axis=1, keepdims=True))
    job = f"counts of {n:,} genes by {_SAMPLES} samples, a tenth changed"
    call = partial(whole_call, counts, labels)
    yield within_memory(f"{job}, extra memory", peak_megabytes(call), 300)
    seconds, plain = best_of(
        3, call, partial(whole_call, logged, labels, kind="measurements", equal_var=True)
    )
    yield within_ratio(job, seconds, plain, "the same on measurements", 12)
    yield faster(f"{job}, against DESeq2's fit", seconds, _deseq2_seconds(counts), 5)
