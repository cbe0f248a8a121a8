"""The near-extreme estimators, against direct counts, closed forms and simulation."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx
from scipy import optimize, stats

import heavytail as ht

quietly = pytest.mark.filterwarnings("ignore::heavytail.HeavytailWarning")
TRUNCATED = stats.truncexpon(b=2, scale=5)  # rate 0.2, endpoint 10


def power_law(xi, endpoint=10):
    return stats.genpareto(xi, scale=-xi * endpoint)


def ideal(law, n=200_000):
    return law.ppf(np.arange(1, n + 1) / n)


def test_the_window_is_open_below_and_closed_above():
    x = [1, 6, 7, 8, 10]
    assert list(ht.count_near_extremes(x, [0, 0, 2, 2], [2, 3, 4, 5])) == [1, 2, 2, 3]
    assert ht.count_near_extremes(x, 0, 2, m=2) == 2


@given(
    st.lists(st.integers(-500, 500), min_size=3, max_size=50),
    st.integers(0, 300),
    st.integers(1, 300),
    st.integers(1, 3),
    st.sampled_from([1, 0.1, 1 / 3, 1e-9, 1e9]),
)
def test_counts_match_whole_number_arithmetic_in_any_unit(values, a, width, m, unit):
    anchor = sorted(values)[-m]
    expected = sum(anchor - a - width < value <= anchor - a for value in values)
    found = ht.count_near_extremes(np.array(values) * unit, a * unit, (a + width) * unit, m)
    assert found == expected


@quietly
@pytest.mark.parametrize("xi", [-2, -1, -0.75, -0.25])
@pytest.mark.parametrize(("a", "b", "tau"), [(0, 3, 3), (0.5, 3, 2), (2, 3, 2.5)])
def test_an_ideal_sample_gives_the_parameters_and_the_variance(xi, a, b, tau):
    law = power_law(xi)
    x, index = ideal(law), ht.near_extreme_index(ideal(law), a, b, tau)
    assert index.value == approx(xi, rel=2e-3)
    assert ht.near_extreme_endpoint(x, a, b, tau).value == approx(10, rel=2e-3)

    def p(near, far):
        return law.cdf(10 - near) - law.cdf(10 - far)

    assert ht.near_extreme_probability(x, a, b).value == approx(p(a, b), abs=1e-5)
    first, second = p(a, b), p(tau * a, tau * b)
    printed = (second - first + 2 * p(a, min(tau * a, b))) / (first * second)
    printed *= (np.log(tau) / np.log(first / second) ** 2) ** 2
    assert ht.near_extreme_variance(xi, a, b, tau, endpoint=10) == approx(printed)
    assert x.size * index.standard_error**2 == approx(printed, rel=0.01)


@quietly
def test_the_truncated_exponential_from_an_ideal_sample():
    fit = ht.fit_truncated_exponential(ideal(TRUNCATED), a=1, width=2, tau=6)
    assert (fit.rate.value, fit.endpoint.value) == approx((0.2, 10), rel=1e-3)


def check_errors_and_coverage(law, estimators, truth):
    def everything(x):
        found = estimators(x)
        results = {(name, "value"): each for name, each in found.items()}
        results |= {(name, "error"): each.standard_error for name, each in found.items()}
        return results | {name: each.confidence_interval() for name, each in found.items()}

    study = ht.simulate(law, everything, n=5000, replicates=3000, rng=4)
    assert study.coverage(truth)["coverage"].between(0.92, 0.98).all()
    for name in truth:
        assert study[name, "error"].mean() == approx(study[name, "value"].std(), rel=0.05)


@pytest.mark.parametrize("xi", [-1, -0.75])
def test_errors_and_coverage_on_power_laws(xi):
    def estimators(x):
        return {
            "share": ht.near_extreme_probability(x, 0.5, 3),
            "index": ht.near_extreme_index(x, 0.5, 3, 2),
            "endpoint": ht.near_extreme_endpoint(x, 0.5, 3, 2),
        }

    share = 0.3 ** (-1 / xi) - 0.05 ** (-1 / xi)
    check_errors_and_coverage(power_law(xi), estimators, dict(share=share, index=xi, endpoint=10))


@pytest.mark.parametrize(("width", "tau"), [(2, 6), (5, 4)])
def test_errors_and_coverage_on_the_truncated_exponential(width, tau):
    def estimators(x):
        return ht.fit_truncated_exponential(x, a=1, width=width, tau=tau)._asdict()

    check_errors_and_coverage(TRUNCATED, estimators, dict(rate=0.2, endpoint=10))


def test_the_probability_has_wilsons_interval():
    found = ht.near_extreme_probability(np.arange(200), 0, 12).confidence_interval(0.9)
    assert found == approx(stats.binomtest(12, 200).proportion_ci(0.9, method="wilson"))


@given(st.floats(-3, -0.2), st.sampled_from([0, 0.01, 0.3, 1, 2, 5]))
def test_no_windows_in_the_trusted_range_beat_the_chosen_ones(xi, skip):
    chosen = ht.near_extreme_windows(xi, 6, skip=skip)
    assert chosen.a == skip and chosen.tau * chosen.b == approx(6)
    reach, a, b = np.sort(np.random.default_rng(0).uniform(skip, 6, (3, 3000)), axis=0)[[2, 0, 1]]
    best = ht.near_extreme_variance(xi, *chosen, endpoint=10)
    for a_, reach_ in [(a, reach), (skip, 6)]:
        others = ht.near_extreme_variance(xi, a_, b, reach_ / b, endpoint=10)
        assert best <= others.min() * (1 + 1e-7)


def test_the_best_ratio_with_nothing_skipped():
    ratio = optimize.brentq(lambda q: np.log(q) - 2 * (1 - 1 / q), 2, 9)
    assert ht.near_extreme_windows(-0.75, 6).tau == approx(ratio**0.75)


@quietly
@pytest.mark.parametrize(
    ("estimator", "power"),
    [
        (lambda x, a, b: ht.near_extreme_probability(x, a, b), 0),
        (lambda x, a, b: ht.near_extreme_index(x, a, b, 2, 2), 0),
        (lambda x, a, b: ht.near_extreme_endpoint(x, a, b, 2), 1),
        (lambda x, a, b: ht.fit_truncated_exponential(x, a=a, width=b, tau=5).rate, -1),
        (lambda x, a, b: ht.fit_truncated_exponential(x, a=a, width=b, tau=5).endpoint, 1),
    ],
)
@given(st.integers(0, 1000), st.integers(2, 200), st.sampled_from([1e-9, 1e9]))
def test_a_batch_and_a_path_equal_their_parts_in_any_unit(estimator, power, seed, n, unit):
    def numbers(result):
        return np.array([result.value, result.standard_error, *result.confidence_interval()])

    x = TRUNCATED.rvs((3, n), random_state=seed)
    whole = numbers(estimator(x, 0.5, [2, 3]))
    part = numbers(estimator(x[1, ::-1] * unit, 0.5 * unit, 3 * unit))
    assert_allclose(part / unit**power, whole[:, 1, 1], rtol=1e-9, atol=1e-7)


@pytest.mark.parametrize("estimator", [ht.near_extreme_index, ht.near_extreme_endpoint])
@pytest.mark.parametrize(
    ("x", "windows", "message"),
    [
        ([0, 1, 2, 10], (1, 2, 2), "is empty"),
        ([0, 9.5, 10], (0, 1, 2), "count is equal"),
        (np.arange(10), (0, 5, 2), "reaches below the smallest"),
    ],
)
def test_an_undefined_estimate_is_nan_and_says_why(estimator, x, windows, message):
    with pytest.warns(ht.UndefinedEstimateWarning, match=message):
        assert np.isnan(estimator(x, *windows).value)


@pytest.mark.parametrize(("xi", "message"), [(-0.6, "unreliable"), (-0.4, "not valid")])
@pytest.mark.parametrize(
    "call",
    [
        lambda x: ht.near_extreme_probability(x, 0.5, 3),
        lambda x: ht.near_extreme_index(x, 0.5, 3, 2),
        lambda x: ht.near_extreme_endpoint(x, 0.5, 3, 2),
    ],
)
def test_a_slow_maximum_is_reported(call, xi, message):
    with pytest.warns(ht.HeavytailWarning, match=message):
        call(ideal(power_law(xi)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: ht.near_extreme_endpoint(x + 5000, 0, 100, 5), "below the sample's maximum"),
        (lambda x: ht.near_extreme_probability(x, 0.2, 0.7), "is empty"),
        (lambda x: ht.near_extreme_probability([*x, 9999], 0, 100), "may be isolated"),
        (lambda x: ht.near_extreme_probability(x, 0, 1200), "reaches below"),
        (lambda x: ht.fit_truncated_exponential(x, a=10, width=50, tau=9), "rate is not positive"),
        (lambda x: ht.fit_truncated_exponential(x, a=10, width=50, tau=99), "reaches below"),
        (lambda x: ht.fit_truncated_exponential(x, a=0.2, width=0.5, tau=9), "is empty"),
    ],
)
def test_nothing_doubtful_passes_silently(call, message):
    with pytest.warns(ht.HeavytailWarning, match=message):
        call(np.arange(1000))


def test_one_warning_counts_the_failed_rows():
    x = [np.arange(100), np.arange(100) / 100]
    with pytest.warns(ht.UndefinedEstimateWarning, match="In 1 of 2 cases") as caught:
        assert_allclose(ht.near_extreme_index(x, 0, 10, 5).value, [-1, np.nan])
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: ht.count_near_extremes(x, 3, 3), "needs a < b"),
        (lambda x: ht.count_near_extremes(x, -1, 3), "a must lie"),
        (lambda x: ht.count_near_extremes(x, 0, 3, m=11), "m must be"),
        (lambda x: ht.count_near_extremes([*x, np.nan], 0, 3), "1 missing"),
        (lambda x: ht.near_extreme_index(x, 0, 3, 1), "tau must lie"),
        (lambda x: ht.near_extreme_index(x, [0, 1], [2, 3, 4], 2), "do not broadcast"),
        (lambda x: ht.fit_truncated_exponential(x, a=0, width=1, tau=2), "a must lie"),
        (lambda x: ht.near_extreme_variance(-1, 0, 6, 2, endpoint=10), "wider than the law"),
        (lambda x: ht.near_extreme_windows(0.5, 6), "xi must lie"),
        (lambda x: ht.near_extreme_windows(-1, 6, skip=6), "skip must lie"),
        (lambda x: ht.plots.window_stability(x, [50, 60]), "no window gives"),
        (lambda x: ht.plots.window_stability([1, 1, 1]), "too narrow"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call(np.arange(10))


def test_the_plot_across_windows():
    ax = ht.plots.window_stability(ideal(power_law(-0.8)))
    reach, index = ax.lines[0].get_data()
    assert 9.8 < reach.max() < 10 and index == approx(-0.8, abs=0.002)
    plt.close(ax.figure)
