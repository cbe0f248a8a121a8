"""The two estimators of the renewal function itself."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

import heavytail as ht

EXACT = {
    2 / 3: {4: 1.566199, 100: 37.085336, 1000: 346.689440},
    3 / 4: {4: 1.442773, 100: 31.622458, 1000: 280.222506},
}


def by_recursion(pmf, t):
    """The renewal equation on the whole numbers, one term at a time."""
    pmf, counts = np.pad(pmf, (0, t + 1)), []
    for s in range(t + 1):
        earlier = sum(pmf[j] * counts[s - j] for j in range(1, s + 1))
        counts.append((pmf[: s + 1].sum() + earlier) / (1 - pmf[0]))
    return counts[t]


def count_arrivals(draw, t, paths=400_000):
    clock, total = np.zeros(paths), 0
    while clock.size:
        clock = clock + draw(clock.size)
        clock = clock[clock <= t]
        total += clock.size
    return total / paths


@pytest.mark.parametrize("unit", [1, 7, 0.1, 1 / 365.25])
@given(st.lists(st.integers(0, 12), min_size=2, max_size=30).filter(any), st.integers(0, 25))
@settings(max_examples=25)
def test_whole_days_and_zeros_are_exact_in_any_unit(unit, days, t):
    expected = by_recursion(np.bincount(days) / len(days), t)
    found = ht.estimate_renewal(
        np.array(days) * unit, [t * unit, (t + 0.9) * unit], method="empirical"
    )
    assert found.value == approx([expected] * 2, abs=1e-9)


def test_standard_error_is_that_of_the_influence_function():
    days = np.random.default_rng(1).poisson(2, 60)
    pmf, size = np.bincount(days) / 60, days.max() + 1
    slopes = [
        (
            by_recursion(pmf + 1e-6 * np.eye(size)[x], 9)
            - by_recursion(pmf - 1e-6 * np.eye(size)[x], 9)
        )
        / 2e-6
        for x in days
    ]
    result = ht.estimate_renewal(days, 9, method="empirical")
    assert result.standard_error == approx(np.std(slopes) / np.sqrt(60))


@pytest.mark.parametrize("zeros", [0, 100])
def test_continuous_waits_against_simulated_arrivals(zeros):
    rng = np.random.default_rng(2)
    waits = np.append(stats.lomax(1.5).rvs(400, random_state=rng), np.zeros(zeros))
    fit = ht.fit_tail(waits, k=100)
    for t in (0.5, 20):
        resampled = count_arrivals(lambda size: rng.choice(waits, size), t)
        fitted = count_arrivals(lambda size: fit.ppf(rng.random(size)), t)
        assert ht.estimate_renewal(waits, t, method="empirical").value == approx(resampled, 0.005)
        assert ht.estimate_renewal(waits, t, k=100).value == approx(fitted, 0.005)


def test_plugin_on_whole_days_rounds_its_tail():
    days = np.random.default_rng(3).geometric(0.25, 500) - 1
    fit = ht.fit_tail(days, threshold=5.5)
    pmf = np.diff(fit.cdf(np.arange(-0.5, 31)))
    found = ht.estimate_renewal(days, [0, 5, 6, 30], threshold=5)
    assert found.value == approx([by_recursion(pmf, t) for t in (0, 5, 6, 30)])


def test_plugin_is_empirical_up_to_the_threshold():
    waits = stats.pareto(1.5).rvs(1000, random_state=4)
    plugin = ht.estimate_renewal(waits, [2, 5], threshold=5)
    empirical = ht.estimate_renewal(waits, [2, 5], method="empirical")
    assert plugin.value == approx(empirical.value, rel=1e-5)
    assert plugin.standard_error == approx(empirical.standard_error, rel=1e-4)


def test_plugin_error_for_exponential_waits():
    """Both parameters are fitted, but the mean has the sample mean's error: t / sqrt(n)."""
    waits = stats.expon.ppf(np.arange(0.5, 10_000) / 10_000)
    result = ht.estimate_renewal(waits, 1000, threshold=0)
    assert (result.value, result.standard_error) == approx((1000, 10), rel=0.005)


@pytest.mark.parametrize(("xi", "exact"), EXACT.items())
def test_accuracy_and_coverage_on_pareto_waits(xi, exact):
    def statistic(x):
        results = {t: ht.estimate_renewal(x, t) for t in exact}
        return {t: r.confidence_interval() for t, r in results.items()} | {"value": results[4]}

    study = ht.simulate(stats.pareto(1 / xi), statistic, n=1000, replicates=2500, rng=5)
    assert study.summary({"value": exact[4]}).loc["value", "rmse"] <= 0.04
    assert study.coverage(exact)["coverage"].between(0.92, 0.98).all()


@pytest.mark.parametrize("method", ["plugin", "empirical"])
def test_coverage_on_whole_days_with_zeros(method):
    exact = {t: (t + 1) / 4 for t in (0, 3, 60)}

    def intervals(x):
        return {t: ht.estimate_renewal(x, t, method=method).confidence_interval() for t in exact}

    study = ht.simulate(stats.geom(0.2, loc=-1), intervals, n=500, replicates=2000, rng=6)
    assert study.coverage(exact)["coverage"].between(0.92, 0.98).all()


@pytest.mark.filterwarnings("ignore::heavytail.HeavytailWarning")
@pytest.mark.parametrize("method", ["plugin", "empirical", "teugels", "sgibnev", "bebbington"])
@settings(max_examples=10)
@given(st.integers(0, 10**6), st.floats(0.2, 1.3), st.sampled_from([1e-9, 1e9]))
def test_units_and_order_do_not_matter_and_a_batch_equals_its_rows(method, seed, xi, unit):
    def numbers(result):
        ends = () if method == "bebbington" else result.confidence_interval()
        return np.array([result.value, result.standard_error, *ends])

    x, t = stats.pareto(1 / xi).rvs((3, 300), random_state=seed), np.array([1.3, 1.7])
    t = t if method in ("teugels", "sgibnev") else t**9
    row = ht.estimate_renewal(x[1, ::-1] * unit, t * unit, method=method)
    assert_allclose(numbers(row), numbers(ht.estimate_renewal(x, t, method=method))[:, 1], 1e-4)


@pytest.mark.parametrize("method", ["plugin", "empirical"])
def test_a_horizon_below_every_wait_has_a_binomial_bound(method):
    result = ht.estimate_renewal(stats.pareto(2).rvs(300, random_state=7), [0, 0.9], method=method)
    chance = stats.binomtest(0, 300).proportion_ci().high
    assert result.value.tolist() == [0, 0]
    assert result.confidence_interval().high == approx([chance / (1 - chance)] * 2)


def test_ties_off_a_lattice_warn():
    waits = np.append(stats.expon.rvs(size=100, random_state=8), np.ones(50))
    with pytest.warns(ht.AccuracyWarning, match="round them"):
        ht.estimate_renewal(waits, 2, method="empirical")


@pytest.mark.parametrize("method", ["empirical", "bebbington"])
def test_waits_that_are_all_zero(method):
    with pytest.warns(ht.InfiniteEstimateWarning, match="In 1 of 2 cases, every wait is zero"):
        assert ht.estimate_renewal([[0, 0], [1, 2]], 3, method=method).value[0] == np.inf


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x": [1, -2, 3]}, "1 negative wait.*-2"),
        ({"t": -1}, "t must lie"),
        ({"method": "frees"}, "one of 'plugin'"),
        ({"method": "teugels", "k": 10}, "only method=.plugin."),
        ({"method": "sgibnev", "t": 999}, "leaves 0 exceedance.*lower t"),
        ({"x": [1, 2, 3]}, "3 wait.*empirical"),
        ({"x": [1, 2] * 50}, "exceedance.*empirical"),
        ({"threshold": -1}, "threshold must lie"),
        ({"t": np.ones(2_000_000)}, "limit is 1,000,000"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        ht.estimate_renewal(**{"x": np.arange(100.0), "t": 4} | arguments)


@pytest.mark.parametrize("method", ["empirical", "plugin"])
@pytest.mark.parametrize("t", [120, 125])
def test_the_interval_does_not_collapse_for_regular_waits(method, t):
    law = stats.gamma(100)

    def interval(x):
        return ht.estimate_renewal(x, t, method=method).confidence_interval()

    study = ht.simulate(law, interval, n=30, replicates=400, rng=5)
    assert study.coverage(law.cdf(t)).loc["interval", "coverage"] > 0.92  # two waits take 200


def test_waits_in_single_precision():
    days = np.tile(np.arange(1, 41), 5)
    with pytest.warns(ht.AccuracyWarning, match="In 1 of 2 cases"):
        found = ht.estimate_renewal((days / 10).astype("f4"), [0.1, 0.5], method="empirical")
    assert found.value == approx([1 / 40, (41 / 40) ** 5 - 1], rel=0.02)


@pytest.mark.parametrize(
    ("waits", "t"), [([1, np.pi], 2), ([1, np.pi], 1 + np.pi), ([10_000, 20_001], 20_000)]
)
def test_a_smoothed_jump_is_reported(waits, t):
    with pytest.warns(ht.AccuracyWarning, match="jumps at t"):
        ht.estimate_renewal(waits, t, method="empirical")


@pytest.mark.filterwarnings("ignore::heavytail.IrregularFitWarning")
def test_the_default_tail_steps_down_through_ties():
    found = ht.estimate_renewal(np.tile(np.arange(1, 7), 100), 10)
    assert found.k == 200
    assert found.value == approx(by_recursion(np.arange(7).clip(max=1) / 6, 10), rel=0.02)


def test_an_infinite_count_keeps_its_lower_end():
    with pytest.warns(ht.InfiniteEstimateWarning):
        found = ht.estimate_renewal(np.zeros(10), 1, method="empirical")
    zero_share = stats.binomtest(10, 10).proportion_ci().low
    assert found.confidence_interval() == approx((zero_share / (1 - zero_share), np.inf))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"t": 1e20}, "same unit"), ({"t": 1, "as_published": True}, "no published form")],
)
def test_senseless_requests_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        ht.estimate_renewal(np.arange(100), **arguments)
