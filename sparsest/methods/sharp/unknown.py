"""The test of each k when sigma is unknown: the largest p-value over every stretch of sigma.

Stretch i is sigma from 2^(i / 1024) to 2^((i + 1) / 1024). There are millions, so the largest is
found by branch and bound: between two stretches, each guard is at most its value at one of them.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from sparsest._lib.arrays import Floats, Ints
from sparsest._lib.tally import STEPS_PER_OCTAVE, Tally, grid_value
from sparsest.methods.sharp.guards import Guards
from sparsest.methods.sharp.plan import Band, Setting
from sparsest.methods.sharp.search import Hypotheses, Part, spread
from sparsest.methods.sharp.sweep import Sweep

# Every positive float lies within these stretches.
WHOLE_LINE = (-1100 * STEPS_PER_OCTAVE, 1100 * STEPS_PER_OCTAVE)
# Kernels are consulted within these octaves of the guards' centre. Leaving a part out only raises
# a p-value, and further off the guards have long been decisive.
_KERNEL_OCTAVES = (-3, 4)
_FAN = np.unique(np.rint(40 * np.sinh(np.linspace(-5.4, 5.4, 33)))).astype(np.int64)


def stretches_covering(low: float, high: float) -> tuple[int, int]:
    """Return the first and last stretch of a range of sigma, erring outwards."""
    first, last = (STEPS_PER_OCTAVE * math.log2(end) for end in (low, high))
    return math.floor(first - 1e-6), math.floor(last + 1e-6)


@dataclass
class _Peak:
    """The largest log p-value so far, which starts as the floor. `enough` ends the search."""

    value: float
    enough: float
    centre: int
    place: int

    def offer(self, values: Floats, stretches: Ints) -> None:
        top = float(values.max())
        if top > self.value:
            ties = stretches[values == top]
            self.value, self.place = top, int(ties[np.argmin(np.abs(ties - self.centre))])

    @property
    def done(self) -> bool:
        return self.value > self.enough


def _shaped_like_k(part: Part, k: Hypotheses) -> Floats:
    return np.resize(part(k), np.shape(k))


class UnknownSigma:
    """The tests of "at most k non-zero means, for some sigma in these stretches".

    `trust_shape` False leaves only the parts that reject a small sigma, for data that are plainly
    not Gaussian.
    """

    def __init__(
        self,
        tally: Tally,
        setting: Setting,
        stretches: tuple[int, int],
        *,
        trust_shape: bool = True,
    ) -> None:
        self.n, self._setting, self._tally, self._ends = setting.n, setting, tally, stretches
        self._trust_shape = trust_shape and self.n > 1
        self._sweep = Sweep(tally, setting) if setting.kernels and self._trust_shape else None
        self._guards: dict[Band, Guards] = {}
        self._windows: dict[tuple[Band, float], tuple[int, int]] = {}

    def peak(self, band: Band, k: int, floor: float) -> tuple[float, int]:
        found = self._search(band, k, floor, math.inf)
        return min(found.value, 0.0), found.place

    def rejects(self, band: Band, k: int, level: float) -> bool:
        return self._search(band, k, level, level).value <= level

    def parts(self, band: Band, place: int) -> dict[str, Part]:
        guards, stretch = self._guards_of(band), np.array([place])
        parts = {
            "largest_values": partial(guards.extremes, steps=stretch + 1),
            "tail_counts": partial(guards.width, steps=stretch + 1),
            "narrowness": partial(guards.narrowness, steps=stretch),
        }
        if self._setting.kernels:
            parts["kernels"] = partial(self._kernels_of_each, band, stretch)
        return {name: partial(_shaped_like_k, part) for name, part in parts.items()}

    def _kernels_of_each(self, band: Band, stretch: Ints, k: Hypotheses) -> Floats:
        return np.array([self._kernels(band, each, stretch) for each in np.ravel(k).tolist()])

    def sigma(self, place: int) -> float | None:
        middle = float(grid_value(place)) * 2 ** (0.5 / STEPS_PER_OCTAVE)
        return middle if 0 < middle < math.inf else None

    def _guards_of(self, band: Band) -> Guards:
        if band not in self._guards:
            self._guards[band] = Guards(self._tally, self._setting, band, self._trust_shape)
        return self._guards[band]

    def _kernel_reach(self, band: Band) -> tuple[int, int]:
        """Return the first and last stretch on which kernels are consulted; there may be none."""
        centre = self._guards_of(band).centre
        if self._sweep is None or centre is None:
            return WHOLE_LINE[1] + 1, WHOLE_LINE[1]
        below, above = (centre + STEPS_PER_OCTAVE * octaves for octaves in _KERNEL_OCTAVES)
        return below, above

    def _kernels(self, band: Band, k: int, stretches: Ints) -> Floats:
        near, far = self._kernel_reach(band)
        within = (stretches >= near) & (stretches <= far)
        found = np.full(len(stretches), np.inf)
        if self._sweep is not None and within.any():
            found[within] = self._sweep.log_pvalues(band, k, stretches[within])
        return found

    def _fence(self, band: Band, k: int, nodes: Ints) -> tuple[Floats, Floats]:
        """Return the guards' log p-value at each node, and a bound on it between neighbours."""
        guards = self._guards_of(band)
        rising = np.minimum(guards.extremes(k, nodes + 1), guards.width(k, nodes + 1))
        falling = guards.narrowness(k, nodes)
        return np.minimum(rising, falling), np.minimum(rising[1:], falling[:-1])

    def _search(self, band: Band, k: int, floor: float, enough: float) -> _Peak:
        centre = min(max(self._guards_of(band).centre or 0, self._ends[0]), self._ends[1])
        peak = _Peak(floor, enough, centre, centre)
        near, far = self._kernel_reach(band)
        if floor == -math.inf:
            # Any stretch's own p-value is a floor that shortens the window.
            first, last = self._window(band, k, math.log(0.5))
            for start in (centre, (first + last) // 2):
                self._among(band, k, np.clip([start], *self._ends), peak)
            first, last = self._window(band, k, peak.value)
        else:
            # The window of the band's last k holds that of every other k.
            if (band, floor) not in self._windows:
                self._windows[band, floor] = self._window(band, band.last, floor)
            first, last = self._windows[band, floor]
        self._among(band, k, np.arange(max(first, near), min(last, far) + 1), peak)
        self._guards_alone(band, k, first, min(last, near - 1), peak)
        self._guards_alone(band, k, max(first, far + 1), last, peak)
        return peak

    def _window(self, band: Band, k: int, floor: float) -> tuple[int, int]:
        """Return first and last stretches outside which the guards are at most `floor`."""
        first, last = self._ends
        centre = self._guards_of(band).centre or 0
        nodes = np.unique(np.clip(np.r_[first, centre + _FAN, last], first, last))
        # A closer window is worth a second look where each run of stretches is certified anew.
        for _ in range(1 if self._sweep is None or self._sweep.aligned else 2):
            if first >= last:
                break
            live = np.flatnonzero(self._fence(band, k, nodes)[1] > floor)
            if len(live) == 0:
                return first, first - 1
            first, last = int(nodes[live[0]]), int(nodes[live[-1] + 1])
            nodes = np.unique(np.r_[spread(first, last), nodes[live]])
        return first, last

    def _among(self, band: Band, k: int, stretches: Ints, peak: _Peak) -> None:
        """Raise the peak to the largest p-value on these sorted stretches, kernels included."""
        if len(stretches) == 0 or peak.done:
            return
        kernels = self._kernels(band, k, stretches)
        alive = kernels > peak.value
        while alive.any() and not peak.done:
            stretches, kernels = stretches[alive], kernels[alive]
            chosen = np.union1d(spread(0, len(stretches) - 1), np.argmax(kernels))
            at_nodes, between = self._fence(band, k, stretches[chosen])
            peak.offer(np.minimum(at_nodes, kernels[chosen]), stretches[chosen])
            bounds = np.repeat(np.r_[between, -np.inf], np.diff(chosen, append=len(stretches)))
            alive = np.minimum(bounds, kernels) > peak.value
            alive[chosen] = False

    def _guards_alone(self, band: Band, k: int, first: int, last: int, peak: _Peak) -> None:
        """Raise the peak to the largest p-value from `first` to `last`, where no kernel is used."""
        while first <= last and not peak.done:
            nodes = spread(first, last)
            at_nodes, between = self._fence(band, k, nodes)
            peak.offer(at_nodes, nodes)
            live = np.flatnonzero(between > peak.value)
            if len(live) == 0:
                return
            first, last = int(nodes[live[0]]) + 1, int(nodes[live[-1] + 1]) - 1
