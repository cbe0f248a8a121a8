"""What must hold for every estimator on every sample."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import heavytail as ht

pytestmark = pytest.mark.filterwarnings("ignore::heavytail.HeavytailWarning")

WANG = ht.wang_distortion(0.3)
QUANTITIES = {
    "mean": lambda x, k, unit: ht.mean(ht.fit_tail(x, k=k)),
    "endpoint": lambda x, k, unit: ht.endpoint(ht.fit_tail(x, k=k)),
    "quantile": lambda x, k, unit: ht.value_at_risk(ht.fit_tail(x, k=k), 0.9),
    "shortfall": lambda x, k, unit: ht.expected_shortfall(ht.fit_tail(x, k=k), 0.8),
    "premium": lambda x, k, unit: ht.ph_premium(ht.fit_tail(x, k=k), 1.2),
    "hill": lambda x, k, unit: ht.hill_ph_premium(x, 1.2, k),
    "wang": lambda x, k, unit: ht.distortion_premium(ht.fit_tail(x, k=k), WANG),
    "layer": lambda x, k, unit: ht.layer_premium(ht.fit_tail(x, k=k), unit, 3 * unit, 1.1),
}
every_quantity = pytest.mark.parametrize("quantity", QUANTITIES.values(), ids=QUANTITIES)
ranks = st.integers(5, 100)


@st.composite
def batches(draw):
    rng, xi = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.floats(-1.2, 2))
    xi = xi if abs(xi) > 1e-6 else 1e-6
    return np.expm1(xi * rng.exponential(size=(3, 120))) / xi


def numbers(result):
    return np.array([result.value, result.standard_error, *result.confidence_interval()])


@given(batches(), ranks, st.floats(-9, 9))
def test_the_fit_ignores_units_and_order(x, k, power):
    fit, rescaled = ht.fit_tail(x, k=k), ht.fit_tail(x[:, ::-1] * 10**power, k=k)
    assert_allclose(rescaled.xi, fit.xi, atol=1e-6)
    assert_allclose(rescaled.beta, fit.beta * 10**power, rtol=1e-6)


@every_quantity
@settings(max_examples=12)
@given(batches(), ranks, st.sampled_from([1e-9, 1e9]))
def test_results_rescale_and_a_batch_equals_its_rows(quantity, x, k, unit):
    original = x.copy()
    batch = numbers(quantity(x, k, 1))
    assert_allclose(numbers(quantity(x[1] * unit, k, unit)) / unit, batch[:, 1], 1e-4, 1e-9)
    assert np.array_equal(x, original)


@every_quantity
@settings(max_examples=12)
@given(batches(), ranks)
def test_intervals_hold_the_estimate_and_widen_with_their_level(quantity, x, k):
    result = quantity(x, k, 1)
    narrow, wide = result.confidence_interval(0.8), result.confidence_interval(0.99)
    ladder = np.array([wide.low, narrow.low, result.value, narrow.high, wide.high])
    assert np.all(ladder[:-1] <= ladder[1:] + 1e-9)


@given(batches(), ranks, st.floats(0.01, 3), st.floats(0.01, 3), st.floats(1, 3))
def test_layers_add_up(x, k, first, second, rho):
    fit = ht.fit_tail(x, k=k)
    layers = ht.layer_premium(fit, [0, first, first + second], [first, second, np.inf], rho)
    assert_allclose(layers.value.sum(axis=1), ht.ph_premium(fit, rho).value, rtol=1e-9)


@given(st.lists(st.floats(-1e9, 1e9).map(lambda v: round(v, 9)), min_size=1, max_size=60), ranks)
def test_any_sample_gives_an_ordered_interval_or_a_clear_error(values, k):
    try:
        result = ht.mean(ht.fit_tail(values, k=min(k, len(values) - 1)))
    except ValueError as error:
        assert "threshold" in str(error) or "k must" in str(error)
    else:
        low, high = result.confidence_interval()
        assert low - 1e-5 <= result.value <= high + 1e-5
