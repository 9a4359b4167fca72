"""Find the best kernel against one alternative. A poor answer here costs power, never validity.

Against cell probabilities q, a kernel f is expected to give the evidence

    n q.f - (n - k) log M0(f) - k log M*(f),

which is concave in f. Newton steps maximise it, while the alternative's share of signal is moved
until the evidence is just enough to reject. Each step is a quadratic programme whose dual is a
nearest point in a convex hull, which non-negative least squares solves.
"""

import math

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import nnls

from sparsest._lib.arrays import Floats
from sparsest.methods.sharp.shapes import Alternative
from sparsest.model.noise import Noise, cell_probabilities

# z^2 / 2 for a one-sided level near 0.007. Other levels use multiples of the same kernel.
EVIDENCE = 3.0
_MOST_STEPS = 14
# Keeps the kernel moderate in cells that neither hypothesis expects to be occupied.
_RIDGE = 0.004
# The dual's linear term enters as one more least-squares row, 1 / _SLACK + _SLACK * term.
_SLACK = 0.2
_STEP_LENGTHS = np.array([1.0, 0.6, 0.3, 0.1, 0.02])


class Designer:
    """Designs kernels on fixed cells."""

    def __init__(self, noise: Noise, edges: Floats) -> None:
        self._noise, self._edges = noise, edges
        top = noise.reach(float(edges[-1]))
        far = 4.0 * 1.03 ** np.arange(math.ceil(math.log(top / 4.0, 1.03)))
        means = noise.size + np.r_[0.0, np.arange(0.1, 4.0, 0.06), far]
        inner = np.arange(0.0, noise.size, 0.06)
        self._first = len(inner)
        self._cells = cell_probabilities(noise.tails(np.r_[inner, means], edges))

    def kernel(self, n: float, k: float, alternative: Alternative) -> Floats:
        """Return a kernel, one value a cell, for at most `k` non-null means among `n`."""
        cells, first = self._cells, self._first
        share = alternative.share or min(
            1.25 * k / n
            + 2 / math.sqrt(n) / (1 + math.hypot(alternative.size, alternative.spread) ** 3),
            0.98,
        )
        scale = alternative.scale or 1.0
        kernel = np.zeros(cells.shape[1])
        mixture = np.zeros(len(cells) - first)
        mixture[np.argmin(np.abs(cells[first:] - self._pair(alternative, 1.0)[1]).sum(1))] = 1.0
        pair = self._pair(alternative, scale)
        evidence = 0.0
        for _ in range(_MOST_STEPS):
            shares = np.array([1 - share, share])
            target, drift = n * shares @ pair, None
            if alternative.scale is None:
                nudged = self._pair(alternative, scale * (1 + 1e-6))
                drift = n * shares @ (nudged - pair) * 1e6
            try:
                step, mixture, move = self._newton_step(kernel, mixture, target, drift, n, k)
            except RuntimeError:  # The solver ran out of iterations; any kernel is valid.
                break
            if drift is not None:
                target = target + move * drift
                scale = min(max(scale * math.exp(min(max(move, -0.08), 0.08)), 0.3), 1.1)
                pair = self._pair(alternative, scale)
            before = kernel
            kernel, evidence = self._line_search(kernel, step, target, n, k)
            settled = float((kernel - before) ** 2 @ np.abs(target)) < 0.03 * max(evidence, 0.1)
            if alternative.share is None:
                slope = n * float((pair[1] - pair[0]) @ kernel)
                moved = _next_share(share, k / n, evidence, slope)
                settled = settled and (abs(evidence - EVIDENCE) < 0.1 * EVIDENCE or moved == share)
                share = moved
            if evidence > EVIDENCE:
                kernel, evidence = kernel * math.sqrt(EVIDENCE / evidence), EVIDENCE
            if settled:
                break
        # Where even the strongest alternative is undetectable, the kernel comes out too small.
        growth = math.sqrt(EVIDENCE / max(evidence, 1e-6))
        return kernel * max(min(growth, 3 / (np.abs(kernel).max() + 1e-300)), 1.0)

    def _pair(self, alternative: Alternative, scale: float) -> Floats:
        """Return the cell probabilities of a zero mean and of the alternative's mean."""
        # Nodes half a sigma apart are close enough for the noise to blur them into a smooth law.
        nodes = np.linspace(-3.5, 3.5, 1 + 2 * math.ceil(7 * alternative.spread + 1))
        weights = np.exp(-(nodes**2) / 2)
        signal = self._noise.size + np.abs(alternative.size + alternative.spread * nodes)
        tails = self._noise.tails(np.r_[0.0, signal], self._edges / scale)
        return cell_probabilities(np.array([tails[0], weights @ tails[1:] / weights.sum()]))

    def _newton_step(
        self,
        kernel: Floats,
        mixture: Floats,
        target: Floats,
        drift: Floats | None,
        n: float,
        k: float,
    ) -> tuple[Floats, Floats, float]:
        """Return the step, the least favourable mixture of means, and the move of log scale."""
        first = self._first
        tilted = self._cells * np.exp(kernel)
        moments = tilted.sum(1)
        tilted /= moments[:, None]
        log_moments = np.log(moments)
        weights = k * mixture
        weights[0] += n - k
        used = np.flatnonzero(weights)
        rows = tilted[first + used]
        diagonal = np.maximum(weights[used] @ rows, target / 2) + _RIDGE
        hessian = np.diag(diagonal) - (rows.T * weights[used]) @ rows
        factor, failed = lapack.dpotrf(hessian + np.outer(diagonal, diagonal) / n, lower=True)
        if failed:
            raise RuntimeError("the Hessian is singular to working precision")

        # Columns: the gradient that each non-null mean leaves, then directions free of the hull.
        residual = target - (n - k) * tilted[first] - _RIDGE * kernel
        gradients = [residual - k * tilted[first:], (n - k) * (tilted[first] - tilted[:first])]
        gaps = [
            1 / _SLACK + _SLACK * k * (log_moments[first:].max() - log_moments[first:]),
            _SLACK * (n - k) * (log_moments[first] - log_moments[:first]),
        ]
        if drift is not None:
            gradients.append(np.array([drift, -drift]))
            gaps.append(_SLACK * float(drift @ kernel) * np.array([1.0, -1.0]))
        whitened, _ = lapack.dtrtrs(factor, np.concatenate(gradients).T, lower=True)
        in_hull = np.arange(whitened.shape[1]) < len(mixture)
        system = np.vstack([whitened, np.concatenate(gaps), 10.0 * in_hull])
        goal = np.zeros(len(system))
        goal[-1] = 10.0
        lengths = np.sqrt((system**2).sum(0)) + 1e-300
        solution = nnls(system / lengths, goal, maxiter=2000)[0] / lengths
        total = solution[in_hull].sum()
        if not total > 0:
            raise RuntimeError("no mixture found")
        solution /= total
        step, _ = lapack.dtrtrs(factor, whitened @ solution, lower=True, trans=True)
        move = 0.0 if drift is None else float(solution[-2] - solution[-1])
        return step, solution[in_hull], move

    def _line_search(
        self, kernel: Floats, step: Floats, target: Floats, n: float, k: float
    ) -> tuple[Floats, float]:
        """Return the best kernel along the step, and its expected evidence."""
        trials = kernel + np.clip(_STEP_LENGTHS[:, None] * step, -3.0, 3.0)
        log_moments = np.log1p(np.maximum(np.expm1(trials) @ self._cells.T, 1e-15 - 1))
        null = log_moments[:, : self._first + 1].max(1)
        evidence = trials @ target - (n - k) * null - k * log_moments.max(1)
        best = int(np.argmax(evidence))
        return trials[best] - null[best], float(evidence[best])


def _next_share(share: float, least: float, evidence: float, slope: float) -> float:
    """Take a Newton step on the root of the evidence, which is nearly linear in the share."""
    if evidence < 0.02 or slope <= 0:
        wanted = math.inf
    else:
        wanted = share + 2 * (math.sqrt(evidence * EVIDENCE) - evidence) / slope
    return min(max(wanted, least + (share - least) / 8), least + 4 * (share - least), 0.999)
