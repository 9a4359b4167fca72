import math
import pickle
import tracemalloc

import numpy as np
import pytest
from mpmath import mp

from sparsest import InputError, minimax
from sparsest.data import ChunkSource, as_source
from sparsest.minimax import known, procedures, tuning
from sparsest.minimax.digest import Digester, thinned
from sparsest.minimax.kernels import Kernel
from verification.reference import minimax_adaptive, minimax_known

# Both sides of each edge between the ways in which a value is stored.
EDGES = [0.0, 0.73, 1.0, 2.9, 31.999, 32.0, 700.1, 2047.9, 2048.0, 1e5, 1e18, math.inf]


def lattice_sample(outlier, n=2000, count=30):
    """Noise on a coarse lattice, whose few distinct values keep the twins quick."""
    y = np.round(np.random.default_rng(0).normal(size=n) * 3) * 0.337
    y[:count] = outlier
    return y.tolist()


@pytest.mark.parametrize("s", [1.0, 3.0, 9.0])
def test_bulk_statistic_matches_its_twin(s):
    expected = float(minimax_known.bulk_statistic(EDGES, s))
    # Measured: 2e-13 of the kernel's peak, at s = 9 where the cells are made finer.
    tolerance = 2e-12 * minimax.bulk_kernel(0, s)
    assert minimax.bulk_statistic(EDGES, s) == pytest.approx(expected, abs=tolerance)


def test_intermediate_statistic_matches_its_twin():
    expected = float(minimax_known.intermediate_statistic(EDGES, 2.0, 2.5, sigma=0.5))
    # Measured: 5e-15.
    found = minimax.intermediate_statistic(EDGES, 2.0, 2.5, sigma=0.5)
    assert found == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("n", [10**4, 10**8, 10**11])
@pytest.mark.parametrize("value", [0.0, 0.5 + 2**-11, 1.1, 40.3])
def test_error_is_below_1e_8_of_the_margin_when_every_value_errs_alike(n, value):
    """One block of equal values stands for n of them: the worst case, as no errors cancel."""
    block = np.full(2**16, value)
    hypotheses = list(tuning.estimator_log_shares(n))[-2:]
    _, found = known.read_statistics(as_source(block), 0, 1.0, known.kernels_for(n, hypotheses))
    for k0 in hypotheses:
        pairs = [(Kernel.bulk(tuning.bulk_frequency(n, k0)), tuning.bulk_threshold(n, k0))] + [
            (
                Kernel.intermediate(*tuning.intermediate_tuning(n, k0, scale)),
                tuning.intermediate_threshold(n, k0, scale),
            )
            for scale in tuning.intermediate_scales(n, k0)
        ]
        for kernel, threshold in pairs:
            error = n * abs(found[kernel] / block.size + kernel(block[:1]).item())
            # Measured: 1e-10 of the margin, at n = 1e11.
            assert error <= 1e-8 * threshold.margin(math.log(0.05))


@pytest.mark.parametrize(("centre", "spread"), [(0, 1), (1e3, 1), (1e7, 1), (0, 3e3), (0, 1e9)])
def test_one_pass_equals_the_sum_value_by_value(centre, spread):
    y = np.random.default_rng(1).normal(centre, spread, 150_000)
    expected = math.fsum(1 - minimax.intermediate_kernel(y, 2.0, 2.5))
    # Measured: 5e-13, where a margin is in the thousands.
    assert minimax.intermediate_statistic(y, 2.0, 2.5) == pytest.approx(expected, abs=1e-8)


def test_crowded_cells_are_thinned_and_lone_values_kept():
    points, weights = thinned(np.append(np.linspace(5000, 5000.9, 100), 7e9))
    assert (points.size, weights.sum()) == (21, pytest.approx(101))


def test_tail_counts_are_exact_at_their_edges():
    y = np.repeat(0.1 * 2.0 ** np.arange(-1, 8), 3)
    counts = Digester(0.1, np.sum).read(as_source(y)).tail_counts()
    assert counts.tolist() == [minimax.tail_count(y / 0.1, t) for t in range(1, 129)]
    assert minimax.tail_count([1, -2, 2 - 1e-15, math.inf], 2) == 2


class TreeSource:
    """Uneven chunks, empty ones among them, merged backwards through pickles as Dask may do."""

    def __init__(self, y):
        self.chunks = np.split(y, [0, 1, 1, 200, y.size // 2])

    def reduce(self, summarise, merge):
        summarise, merge = pickle.loads(pickle.dumps((summarise, merge)))
        a, b, c, d, e, f = (pickle.loads(pickle.dumps(summarise(chunk))) for chunk in self.chunks)
        return merge(merge(merge(f, a), merge(e, b)), merge(d, c))


@pytest.mark.parametrize("sigma", [1.0, (0.9, 1.1), "unknown"])
def test_chunks_and_the_order_of_merging_do_not_matter(sigma):
    y = np.random.default_rng(2).normal(size=30_000)
    y[:3000] += 6
    y[:300] = np.geomspace(1e4, 1e8, 300)
    (whole, bound), (parts, same) = (
        procedures.test(source, y.size, 3500, sigma=sigma, alpha=0.05, rng=0)
        for source in (as_source(y), TreeSource(y))
    )
    assert bound.value == same.value >= 300
    for first, second in zip(whole.checks, parts.checks, strict=True):
        assert first.statistic == pytest.approx(second.statistic, abs=1e-8)


def test_a_dask_array_gives_the_same_bound():
    import dask.array

    y = np.random.default_rng(3).normal(size=20_000) + 4 * (np.arange(20_000) < 2000)
    found = minimax.rejected_hypotheses(dask.array.from_array(y, chunks=3000))
    assert found == minimax.rejected_hypotheses(y) != range(0)


def test_memory_does_not_grow_with_the_number_of_scattered_values():
    def peak(chunks):
        rng = np.random.default_rng(4)
        source = ChunkSource(lambda: (rng.uniform(1e4, 1e12, 50_000) for _ in range(chunks)))
        tracemalloc.start()
        minimax.bulk_statistic(source, 2.0)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(24) < 1.2 * peak(6)


@pytest.mark.parametrize(("outlier", "count"), [(0.0, 0), (4.1, 60), (40.3, 30)])
def test_adaptive_statistics_match_their_twins(outlier, count):
    y = lattice_sample(outlier, count=count)
    for name, args in [
        ("adaptive_bulk_statistic", (2.0,)),
        ("adaptive_intermediate_statistic", (6.0, 1.5)),
        ("variance_estimate", (100,)),
    ]:
        expected = float(getattr(minimax_adaptive, name)(y, *args, sigma_high=1.1))
        # Measured: 1e-12, where the least margin is 500.
        assert getattr(minimax, name)(y, *args, sigma_high=1.1) == pytest.approx(
            expected, abs=1e-10
        )
    expected = float(minimax_adaptive.characteristic_function(y, 0.7))
    assert minimax.characteristic_function(y, 0.7) == pytest.approx(expected, abs=1e-15)


def test_the_logarithm_is_followed_through_a_deep_dip():
    y = [0.0] * 5001 + [5.0] * 4999
    with mp.workdps(20):
        expected = 1e4 * mp.quad(
            lambda xi: (4 * xi - 3) * mp.log(0.5001 + 0.4999 * mp.cos(5 * xi)),
            [0, *(mp.pi / 5 + step for step in (-0.1, -0.01, 0, 0.01, 0.1)), 1],
        )
    found = minimax.adaptive_bulk_statistic(y, 1.0, sigma_high=1.0)
    # Measured: 1e-10.
    assert found == pytest.approx(float(expected), abs=1e-7)


@pytest.mark.parametrize("zeros", [0, 4999, 5000])
def test_a_characteristic_function_that_reaches_zero_is_refused(zeros):
    y = [0.0] * zeros + [5.0] * (10_000 - zeros)
    with pytest.raises(InputError, match="not positive"):
        minimax.adaptive_bulk_statistic(y, 1.0, sigma_high=1.0)
    with pytest.raises(InputError, match="not positive"):
        minimax.adaptive_intermediate_statistic(y, 5.0, 1.0, sigma_high=1.0)


@pytest.mark.parametrize(
    ("outlier", "count", "loss"), [(2047.0, 20, 1e-8), (2049.0, 1, 0.05), (3000.0, 100, 8)]
)
def test_far_values_can_only_lower_the_adaptive_statistics(outlier, count, loss):
    y = np.array(lattice_sample(outlier, count=count))
    nodes, weights = np.polynomial.legendre.leggauss(12)
    xi = ((np.arange(4000)[:, None] + (nodes + 1) / 2) / 4000).ravel()
    sizes, times = np.unique(np.abs(y), return_counts=True)
    weighted_log = np.log(np.cos(np.outer(1.3 * xi, sizes)) @ times / y.size)
    weighted_log *= y.size * np.tile(weights, 4000) / 8000
    kappa, zeta, gamma, _ = map(float, minimax_adaptive.adaptive_intermediate_constants(5))
    weight = 10 * gamma * (zeta * 25 * xi**2 - kappa) * np.exp(-12.5 * xi**2) / (2 * np.pi) ** 0.5
    for found, exact in [
        (minimax.adaptive_bulk_statistic(y, 1.3, sigma_high=1), weighted_log @ (4 * xi - 3)),
        (minimax.adaptive_intermediate_statistic(y, 5, 1.3, sigma_high=1), weighted_log @ weight),
    ]:
        assert exact - loss <= found <= exact + 1e-8
