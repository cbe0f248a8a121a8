"""The estimators of an exponential tail coefficient, and the tail bootstrap."""

import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

import heavytail as ht

METHODS = ["geometric", "vertical", "horizontal", "hill"]
every_method = pytest.mark.parametrize("method", METHODS)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("geometric", 1.466727),
        ("vertical", 1.478328),
        ("horizontal", 1.455217),
        ("hill", 1 / 0.734206),
    ],
)
def test_danish_reference_values(danish, method, expected):
    assert ht.tail_coefficient(np.log(danish), 200, method=method).value == approx(expected, 1e-6)


@given(st.integers(0, 1000), st.sampled_from([1e-9, 1, 1e9]), st.sampled_from([0, 1e8]))
def test_a_path_of_a_batch_matches_regressions_in_any_unit_and_far_from_zero(seed, unit, shift):
    z, ks = np.random.default_rng(seed).gamma(2, size=(2, 60)) + shift, [5, 17, 59]
    found = {m: ht.tail_coefficient(z * unit, ks, method=m).value[1] * unit for m in METHODS}
    for j, k in enumerate(ks):
        top, positions = np.sort(z[1])[::-1] - shift, np.log(60 / np.arange(1, k + 1))
        first, third = (
            1 / np.polyfit(positions, top[:k], 1)[0],
            np.polyfit(top[:k], positions, 1)[0],
        )
        expected = [np.sqrt(first * third), first, third, 1 / np.mean(top[:k] - top[k])]
        assert [found[m][j] for m in METHODS] == approx(expected, rel=1e-6)


@every_method
@pytest.mark.parametrize(("k", "replicates"), [(5, 40_000), (37, 40_000), (1500, 8000)])
def test_the_default_interval_is_exact_for_exponential_data(method, k, replicates):
    z = np.random.default_rng(k).exponential(1 / 3, (replicates, k + 1))
    low, high = ht.tail_coefficient(z, k, method=method).confidence_interval(0.9)
    slack = 4 * np.sqrt(0.05 * 0.95 * (1 / replicates + 1 / 20_000))
    assert [np.mean(low > 3), np.mean(high < 3)] == approx([0.05, 0.05], abs=slack)


@pytest.mark.parametrize("n", [1000, 5000, 10_000])
@pytest.mark.parametrize("loading", [1.4, 0.2, 0.1])
def test_default_coverage_on_cohens_law(n, loading):
    study = ht.simulate(
        ht.cohen_distribution(1, loading),
        lambda z: ht.tail_coefficient(z).confidence_interval(),
        n=n,
        replicates=2000,
        rng=n,
    )
    assert 0.92 < study.coverage(loading / (1 + loading)).loc["interval", "coverage"] < 0.98


def test_k_keeps_clear_of_an_atom():
    z = np.append(np.zeros(9970), np.arange(1, 31))
    assert ht.tail_coefficient(z).k == 15
    assert ht.tail_coefficient(z, 500).k == 30
    assert ht.tail_coefficient(np.arange(10_000)).k == 84


def test_the_published_interval_inverts_the_pivot():
    found = ht.tail_coefficient(np.arange(300), 200)
    ends = np.array(found.confidence_interval(method="published"))
    assert 10 * (found.value - ends) / ends == approx([1.959964, -1.959964])


@pytest.mark.filterwarnings("ignore::heavytail.InfiniteEstimateWarning")
def test_the_bootstrap_matches_a_full_enumeration():
    excesses = np.array([1, 2, 4, 9, 11, 20])
    every = excesses[np.array(list(itertools.product(range(6), repeat=6)))]
    result = ht.tail_bootstrap([-5, 0, *excesses], 6, n_resamples=50_000, rng=1)
    spreads = np.log(np.arange(1, 7)).std() / result.replicates
    assert stats.ks_2samp(spreads.round(9), every.std(axis=1).round(9)).pvalue > 0.01
    assert result.pivots == approx(np.sqrt(3) * (result.replicates / result.estimate - 1))


def test_the_bound_is_where_the_pivot_meets_the_bootstrap_quantile():
    result = ht.tail_bootstrap(
        stats.expon.rvs(size=999, random_state=1), 200, n_resamples=999, rng=2
    )
    bound = result.lower_bound(0.95)
    assert 10 * (result.estimate - bound) / bound == approx(np.sort(result.pivots)[949])


def test_equal_samples_in_a_batch_get_unrelated_resamples():
    z = stats.expon.rvs(size=500, random_state=3)
    result = ht.tail_bootstrap([z] * 20, [100, 200], n_resamples=2000, rng=4)
    assert result.replicates.shape == (20, 2, 2000)
    assert np.corrcoef(result.replicates[:, 1])[np.triu_indices(20, 1)].mean() == approx(
        0, abs=0.02
    )
    again = ht.tail_bootstrap([z] * 20, [100, 200], n_resamples=2000, rng=4, workers=1)
    assert_allclose(again.replicates, result.replicates)


def test_the_bootstrap_needs_little_memory():
    tracemalloc.start()
    ht.tail_bootstrap(np.arange(3000), 2000, n_resamples=10_000, rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000 * 2000 * 8 / 10


def test_mostly_equal_excesses_bound_nothing():
    with pytest.warns(ht.InfiniteEstimateWarning, match="repeat one value"):
        assert ht.tail_bootstrap([0] * 50 + [1] * 9 + [2], 10, rng=1).lower_bound() == 0


def test_a_failed_row_is_nan():
    z = [np.arange(100), np.zeros(100)]
    for call in (lambda: ht.tail_coefficient(z).value, lambda: ht.tail_bootstrap(z, 50).estimate):
        with pytest.warns(ht.UndefinedEstimateWarning, match="In 1 of 2 cases"):
            assert list(np.isnan(call())) == [False, True]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda z: ht.tail_coefficient(z, method="best"), "method must be one of"),
        (lambda z: ht.tail_coefficient(z, 100), "below the sample size"),
        (lambda z: ht.tail_coefficient(z[:8]), "only 7 of 8 values"),
        (lambda z: ht.tail_coefficient([*z, np.nan], 9), "z holds 1 missing"),
        (lambda z: ht.tail_bootstrap(z, 50, n_resamples=10**10), "n_resamples must be"),
        (lambda z: ht.tail_bootstrap(z, 50, n_resamples=19).lower_bound(95), "p must lie"),
        (lambda z: ht.tail_bootstrap(z, 50, n_resamples=50).lower_bound(0.99), "needs 99"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call(np.arange(100))
