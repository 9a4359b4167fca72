"""The kernels' p-values over stretches of sigma (Lemma 7).

Stretch i is sigma from 2^(i / 1024) to 2^((i + 1) / 1024). The cell edges lie on the same grid, so
in units of sigma every stretch has the same cells, and one set of moment bounds serves them all.
Rounded data move the edges; then each run of a few stretches is certified by itself.
"""

import math

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.tally import STEPS_PER_OCTAVE, Cut, Tally, grid_value
from sparsest.methods.sharp import plan
from sparsest.methods.sharp.kernels import Kernels, certified_kernels, distinct_edges
from sparsest.methods.sharp.plan import Band, Setting

_LOG_STEP = math.log(2) / STEPS_PER_OCTAVE
_PAGE = 128


class Sweep:
    """Evaluates a sample's kernels on any stretches, remembering the counts that it has cut."""

    def __init__(self, tally: Tally, setting: Setting) -> None:
        self._tally, self._setting = tally, setting
        self._indices = plan.cell_indices(setting)
        self._planned = grid_value(self._indices)
        self.aligned = tally.cut(self._indices).shifts is None
        # A run may be about as long as the sample's own uncertainty about sigma.
        uncertainty = math.sqrt(setting.block_size / setting.n) / _LOG_STEP
        self.run = 1 if self.aligned else int(min(max(uncertainty / 2, 3), 32))
        self._pages: dict[int, Cut] = {}
        self._page_sums: dict[tuple[Band, int], Floats] = {}
        self._run_sums: dict[tuple[Band, int], tuple[Kernels, Floats] | None] = {}

    def log_pvalues(self, band: Band, k: int, stretches: Ints) -> Floats:
        """Return the kernels' weighted log p-value of k on each of these sorted stretches."""
        if self.aligned:
            return self._aligned(band, k, stretches)
        runs, places = np.unique(stretches // self.run, return_inverse=True)
        return np.array([self._moved(band, k, int(run)) for run in runs])[places]

    def _aligned(self, band: Band, k: int, stretches: Ints) -> Floats:
        kernels = certified_kernels(self._setting, band, self._planned, self._planned, _LOG_STEP)
        pages, places = np.unique(stretches // _PAGE, return_inverse=True)
        for page in pages.tolist():
            if page not in self._pages:
                starts = page * _PAGE + np.arange(_PAGE)
                self._pages[page] = self._tally.cut(starts[:, None] + self._indices)
            if (band, page) not in self._page_sums:
                cut = self._pages[page]
                self._page_sums[band, page] = kernels.statistics(cut.fewest, cut.most)
        sums = np.concatenate([self._page_sums[band, page] for page in pages.tolist()])
        return kernels.log_pvalue(sums[places * _PAGE + stretches % _PAGE], k)

    def _moved(self, band: Band, k: int, run: int) -> float:
        if (band, run) not in self._run_sums:
            self._run_sums[band, run] = self._certify_run(band, run)
        found = self._run_sums[band, run]
        return math.inf if found is None else float(found[0].log_pvalue(found[1], k))

    def _certify_run(self, band: Band, run: int) -> tuple[Kernels, Floats] | None:
        cut = self._tally.cut(self._indices + run * self.run)
        with np.errstate(over="ignore"):
            edges = self._planned * (1.0 if cut.shifts is None else np.exp2(cut.shifts))
        kept = distinct_edges(edges, self._planned)
        if len(kept) < 2:
            return None
        width = self.run * _LOG_STEP
        kernels = certified_kernels(self._setting, band, self._planned, edges[kept], width)
        return kernels, kernels.statistics(cut.fewest[kept], cut.most[kept])
