"""Each step of the proof in docs/resampling.md, against brute force."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

from sparsest.methods.resampling import ranks
from sparsest.methods.resampling.exceedances import SLACK, JointCounts, Leads, count_exceedances
from sparsest.methods.resampling.statistics import CELLS, EDGES, bands, statistics_for

seeds = st.integers(0, 2**32)


def tables_from(cells):
    """The first row of cells is the data."""
    pairs = CELLS * cells[0] + cells[1:]
    counts = [np.bincount(row, minlength=CELLS**2) for row in pairs]
    return JointCounts(np.reshape(counts, (-1, CELLS, CELLS)))


def random_cells(rng, vectors, n, signal=0):
    """Draws of varied width, often heavily tied, with signal in the data's first features."""
    z = rng.normal(size=(vectors, n)) * rng.uniform(0.7, 1.6, (vectors, 1))
    z[0, :signal] += rng.uniform(2, 7)
    step = rng.choice([1e-9, 1.0, 3.0])
    return np.searchsorted(EDGES, np.abs(step * np.round(z / step)))


def value_of(statistic, cells):
    return np.log(statistic.offset + statistic.tail[cells].sum(-1)) - statistic.shoulder[cells].sum(
        -1
    )


def statistics_at(n, k):
    return statistics_for(n, next(band for band in bands(n) if k in band))


@given(seeds, st.integers(1, 9))
@settings(max_examples=60)
def test_no_removal_brings_the_lead_below_its_bound(seed, n):
    rng = np.random.default_rng(seed)
    cells, k = random_cells(rng, 8, n, rng.integers(n + 1)), int(rng.integers(n))
    kept = [list(s) for size in range(n - k, n + 1) for s in combinations(range(n), size)]
    for statistic in statistics_at(n, k):
        values = np.array([value_of(statistic, cells[:, subset]) for subset in kept])
        worst = (values[:, :1] - values[:, 1:]).min(axis=0)
        leads = Leads(tables_from(cells), statistic, k)
        tight = leads.tight(np.arange(7))
        assert np.all(tight <= worst + 1e-12)
        assert np.all(leads.rough() <= tight + 1e-12)
        if k == 0:
            assert tight == pytest.approx(worst, abs=1e-12)
        elif statistic.offset > 20:  # Nearly linear, so that the chord and the tangent lose little.
            assert tight == pytest.approx(worst, abs=0.02)


@given(seeds, st.integers(1, 40), st.integers(2, 30))
@settings(max_examples=60)
def test_level_by_letting_each_vector_be_the_data(seed, n, vectors):
    """Given the null values, each vector is equally likely to be the data: this is the level.

    The non-null features are chosen anew for each, as huge in the data and harmful in the draws.
    """
    rng = np.random.default_rng(seed)
    nulls, k = random_cells(rng, vectors, n), int(rng.integers(8))
    nulls[rng.integers(vectors)] = nulls[0]
    needed = []
    for turn in range(vectors):
        free = rng.choice([0, 6, 9, CELLS - 1], (vectors, k))
        free[0] = CELLS - 1
        needed.append(ranks.rank_needed(tables_from(np.c_[np.roll(nulls, turn, 0), free]), k))
    assert all(np.count_nonzero(np.array(needed) <= rank) <= rank for rank in range(vectors))


def test_the_whole_level_is_spent_with_one_place():
    cells = np.searchsorted(EDGES, np.abs(np.random.default_rng(1).normal(size=(20, 300))))
    bounds = [ranks.lower_bound(tables_from(np.roll(cells, turn, 0)), 1)[0] for turn in range(20)]
    assert np.count_nonzero(bounds) == 1


@given(seeds, st.integers(1, 60), st.integers(2, 50))
def test_bound_and_pvalue_are_those_of_the_definition(seed, n, vectors):
    rng = np.random.default_rng(seed)
    tables = tables_from(random_cells(rng, vectors, n, rng.integers(n + 1)))
    everyone = np.arange(vectors - 1)
    exceedances = [
        [np.sum(Leads(tables, each, k).tight(everyone) <= SLACK) for each in statistics_at(n, k)]
        for k in range(n)
    ]
    dealt = np.array([ranks.shares(rank) for rank in range(vectors)])
    own = [vectors - (counts < dealt).any(axis=1).sum() for counts in exceedances]
    needed = np.maximum.accumulate([*own, vectors])
    assert [ranks.rank_needed(tables, k0) for k0 in range(n + 1)] == needed.tolist()
    for rank in {1, vectors // 4, vectors // 2, vectors - 1}:
        assert ranks.lower_bound(tables, rank)[0] == np.argmax(needed > rank)


@given(seeds, st.integers(0, 400), st.integers(0, 600), st.integers(0, 600))
def test_clipping_changes_no_count_within_the_limits(seed, k, least, width):
    tables = tables_from(random_cells(np.random.default_rng(seed), 601, 500, 150))
    statistic = statistics_at(500, k)[seed % 3]
    count = np.sum(Leads(tables, statistic, k).tight(np.arange(600)) <= SLACK)
    clipped = count_exceedances(tables, statistic, k, least, least + width)
    assert clipped == np.clip(count, least, least + width)


def test_a_guard_draw_that_matches_the_data_stops_the_bound():
    cells = random_cells(np.random.default_rng(0), 40, 200)
    cells[0, :60] = CELLS - 1
    cells[-1, :30] = CELLS - 1
    plain = tables_from(cells[:-1])
    guarded = JointCounts(plain.counts, guard=tables_from(cells[[0, -1]]))
    bound = ranks.lower_bound(guarded, 5)[0]
    assert 0 < bound < 40 < ranks.lower_bound(plain, 5)[0]
    assert ranks.rank_needed(guarded, bound - 1) <= 5 < ranks.rank_needed(guarded, bound)


def test_a_tie_counts_against_the_data():
    """Each draw holds the data's values in another order."""
    rng = np.random.default_rng(0)
    cells = rng.permuted(np.tile(rng.integers(CELLS, size=5000), (40, 1)), axis=1)
    assert ranks.rank_needed(tables_from(cells), 0) == 40


@pytest.mark.parametrize("n", [10, 10**4, 10**7, 10**10])
def test_rounding_error_is_far_below_the_slack(n):
    rng = np.random.default_rng(n)
    observed = rng.multinomial(n, rng.dirichlet(np.ones(CELLS)))
    counts = rng.multinomial(observed, rng.dirichlet(np.exp(-EDGES[np.r_[0, :25]])))
    for band in bands(n)[:: 1 + len(bands(n)) // 5]:
        for statistic in statistics_for(n, band):
            found = Leads(JointCounts(counts[None]), statistic, band[-1]).tight(np.arange(1))[0]
            with mp.workdps(40):
                assert abs(found - precise_lead(counts.tolist(), statistic, band[-1])) < 1e-12


def precise_lead(counts, statistic, k):
    tail, shoulder = (
        [mp.mpf(x) for x in weights] for weights in (statistic.tail, statistic.shoulder)
    )
    pairs = [(i, j, counts[i][j]) for i in range(CELLS) for j in range(CELLS) if counts[i][j]]

    def most(cost):
        total, left = 0, k
        for value, count in sorted(((cost(i, j), count) for i, j, count in pairs), reverse=True):
            total, left = total + max(value, 0) * min(count, left), left - min(count, left)
        return total

    data = statistic.offset + sum(count * tail[i] for i, _, count in pairs)
    draw = statistic.offset + sum(count * tail[j] for _, j, count in pairs)
    removed = most(lambda i, _: tail[i])
    chord = mp.log(data / (data - removed)) / removed if removed else 0
    whole = mp.log(data / draw) + sum(count * (shoulder[j] - shoulder[i]) for i, j, count in pairs)
    return whole - most(lambda i, j: chord * tail[i] - shoulder[i] + shoulder[j] - tail[j] / draw)


@pytest.mark.parametrize("n", [1, 2, 3, 50, 12_625, 10**9])
def test_statistics_meet_the_conditions_of_the_proof(n):
    assert [band.start for band in bands(n)] + [n] == [0] + [band.stop for band in bands(n)]
    for statistic in (each for band in bands(n) for each in statistics_for(n, band)):
        assert statistic.offset > 0
        assert np.all(np.diff(statistic.tail, prepend=0) >= 0)
        assert n * np.abs(statistic.shoulder).max() < 100


def test_places_are_dealt_whole_and_never_taken_back():
    dealt = np.array([ranks.shares(rank) for rank in range(200)])
    assert dealt.sum(axis=1).tolist() == list(range(200))
    assert np.all(np.diff(dealt, axis=0, prepend=0) >= 0)


@given(st.integers(1, 10**5), st.integers(1, 10**5))
def test_places_agree_with_the_comparison_of_floats(rank, more):
    alpha, draws = rank / (rank + more), rank + more - 1
    assert ranks.critical_rank(alpha, draws) == rank
    assert ranks.critical_rank(alpha * (1 - 1e-14), draws) == rank - 1
    fewest = ranks.fewest_draws(alpha)
    assert ranks.critical_rank(alpha, fewest) > 0 == ranks.critical_rank(alpha, fewest - 1)
