"""The Hill, moment and Pickands estimators."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

import heavytail as ht

ESTIMATORS = [ht.hill_index, ht.moment_index, ht.pickands_index]
every_estimator = pytest.mark.parametrize("estimator", ESTIMATORS)
quietly = pytest.mark.filterwarnings("ignore::heavytail.HeavytailWarning")


def test_danish_values_from_the_r_package_reins(danish):
    ks = [50, 109, 200, 500]
    assert ht.hill_index(danish, ks).value == approx(
        [0.536051, 0.631218, 0.734206, 0.703836], abs=1e-6
    )
    assert ht.moment_index(danish, ks).value == approx(
        [0.601665, 0.540869, 0.594541, 0.665495], abs=1e-6
    )


@quietly
@given(st.lists(st.integers(1, 60), min_size=12, max_size=60), st.sampled_from([1e-9, 1, 1e9]))
def test_a_path_matches_the_definitions_with_ties_and_negative_values(values, unit):
    x, ks = np.array([*values, 0, -3]), np.arange(1, len(values))
    hill, moment = ht.hill_index(x * unit, ks), ht.moment_index(x * unit, ks)
    for j, threshold in enumerate(np.sort(x)[::-1][ks]):
        logs = np.log(x[x > threshold] / threshold)
        assert hill.k[j] == logs.size
        assert_allclose(hill.value[j], logs.mean() if logs.size else np.nan)
        expected = np.nan
        if np.unique(logs).size > 1:
            expected = logs.mean() + 1 - 0.5 * np.mean(logs**2) / logs.var()
        assert_allclose(moment.value[j], expected, 1e-6, 1e-9)


@pytest.mark.parametrize("xi", [-1, -0.2, 0, 0.7])
def test_pickands_is_exact_on_gpd_quantiles(xi):
    x = stats.genpareto(xi, loc=-50).isf(np.arange(1, 401) / 400)
    assert ht.pickands_index(x, [1, 7, 100]).value == approx([xi] * 3, abs=1e-9)


@pytest.mark.parametrize(
    ("estimator", "law", "xi"),
    [
        (ht.hill_index, stats.pareto(2), 0.5),
        (ht.moment_index, stats.pareto(1), 1),
        (ht.moment_index, stats.genpareto(-0.5, loc=1000), -0.5),
        (ht.pickands_index, stats.genpareto(0.5), 0.5),
        (ht.pickands_index, stats.expon(), 0),
        (ht.pickands_index, stats.uniform(), -1),
    ],
)
def test_errors_and_coverage(estimator, law, xi):
    found = estimator(law.rvs((4000, 2001), random_state=1), 500)
    low, high = found.confidence_interval()
    assert found.standard_error.mean() == approx(found.value.std(), rel=0.05)
    assert 0.93 < np.mean((low < xi) & (xi < high)) < 0.965


def test_hills_interval_is_exact_for_a_few_values():
    low, high = ht.hill_index(
        stats.pareto(2).rvs((40_000, 9), random_state=2), 3
    ).confidence_interval(0.9)
    assert [np.mean(low > 0.5), np.mean(high < 0.5)] == approx([0.05, 0.05], abs=0.004)


@every_estimator
@pytest.mark.parametrize("law", [stats.pareto(2), stats.invweibull(2), stats.t(2)])
def test_a_chosen_k_lands_near_the_truth_and_matches_row_by_row(estimator, law):
    x = law.rvs((200, 3000), random_state=3)
    found = estimator(x)
    assert np.median(np.abs(found.value - 0.5)) < (0.2 if estimator is ht.pickands_index else 0.08)
    assert estimator(x[7]).value == approx(found.value[7]) == estimator(x[7], found.k[7]).value


@pytest.mark.parametrize("estimator", ESTIMATORS[:2])
def test_a_threshold_that_is_not_positive(estimator):
    x = np.arange(-10, 10)
    for k in (9, 12, [5, 12]):
        with pytest.raises(ValueError, match="9 positive values"):
            estimator(x, k)
    with pytest.warns(ht.UndefinedEstimateWarning, match="In 2 of 3 cases"):
        assert list(np.isnan(estimator([x, x + 20, x - 20], 12).value)) == [True, False, True]


@every_estimator
def test_a_constant_sample_and_a_bad_k(estimator):
    with pytest.warns(ht.UndefinedEstimateWarning):
        assert np.isnan(estimator(np.ones(40), 5).value)
    for k in (0, 2.5, 40):
        with pytest.raises(ValueError, match="k must be"):
            estimator(np.arange(1, 41), k)


@pytest.mark.parametrize("estimator", [*ESTIMATORS, ht.fit_tail])
def test_coarse_rounding_is_reported(estimator):
    x = np.round(stats.pareto(2).rvs(2000, random_state=4))
    with pytest.warns(ht.HeavytailWarning, match="look rounded"):
        estimator(x, k=200)


@pytest.mark.parametrize("estimator", ESTIMATORS[:2])
def test_no_positive_values_to_choose_from(estimator):
    with pytest.raises(ValueError, match="0 different positive"):
        estimator(-np.arange(50))


@pytest.mark.parametrize(("rows", "n"), [(1, 2**15 + 1), (1, 2**15 + 2), (3, 11_000), (70, 600)])
def test_a_path_is_right_across_its_blocks(rows, n):
    x, ks = stats.pareto(1).rvs((rows, n), random_state=n), np.arange(2, n)
    logs = np.log(np.sort(x)[:, ::-1].astype(np.longdouble))
    level = logs[:, 2:]
    mean, square = (np.cumsum(logs**order, axis=1)[:, 1:-1] / ks for order in (1, 2))
    first, second = mean - level, square - 2 * mean * level + level**2
    assert_allclose(ht.hill_index(x, ks).value, first.astype(float), 1e-9)
    expected = first + 1 - 0.5 / (1 - first**2 / second)
    assert_allclose(ht.moment_index(x, ks).value[:, 3:], expected[:, 3:].astype(float), 1e-6, 1e-8)


def test_hills_standard_error_is_unmoved_by_later_changes_to_the_inputs():
    x, ks = 2.0 ** np.arange(10), np.array([1, 4, 9])
    found = ht.hill_index(x, ks)
    x[:], ks[:] = 1, 2
    assert found.standard_error == approx(np.log(2) * np.array([1 / 1, 2.5 / 2, 5 / 3]))
    assert not found.standard_error.flags.writeable
