"""Point estimates against direct integration of the fitted distribution."""

from itertools import pairwise

import mpmath
import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.integrate import quad

import heavytail as ht


def integral(x, fit, g, start=0.0, stop=np.inf):
    """The integral of g(survival), step by step over the body and by quadrature above it."""
    cuts = np.clip(np.unique([0, *x[x < fit.threshold], fit.threshold]), start, stop)
    body = sum(g(np.mean(x > a)) * (b - a) for a, b in pairwise(cuts))
    excess = stats.genpareto(fit.xi, loc=fit.threshold, scale=fit.beta)
    low, high = max(start, fit.threshold), min(stop, excess.support()[1])
    if low >= high:
        return body
    return body + quad(lambda y: g(fit.k / fit.n * excess.sf(y)), low, high, limit=500)[0]


@pytest.fixture(scope="module", params=[-0.3, 0.05, 0.4])
def fitted(request):
    x = stats.genpareto(request.param).rvs(600, random_state=1)
    return x, ht.fit_tail(x, k=200)


def test_mean(fitted):
    assert ht.mean(fitted[1]).value == approx(integral(*fitted, lambda v: v))


def test_mean_of_a_sample_with_negative_values(danish):
    assert ht.mean(ht.fit_tail(danish - 50, threshold=-40)).value == approx(3.374302 - 50)


@pytest.mark.parametrize("p", [0.3, 2 / 3, 0.95])
def test_expected_shortfall(fitted, p):
    expected = integral(*fitted, lambda v: min(v / (1 - p), 1))
    assert ht.expected_shortfall(fitted[1], p).value == approx(expected)
    assert ht.distortion_premium(fitted[1], ht.tvar_distortion(p)).value == approx(expected)


@pytest.mark.parametrize("rho", [1, 1.3])
@pytest.mark.parametrize("layer", [(0, np.inf), (0.2, 0.3), (0.5, 2), (2, 1), (2, np.inf), (9, 1)])
def test_layer(fitted, layer, rho):
    expected = integral(*fitted, lambda v: v ** (1 / rho), layer[0], sum(layer))
    assert ht.layer_premium(fitted[1], *layer, rho).value == approx(expected)


@pytest.mark.parametrize(
    ("distortion", "formula"),
    [
        (ht.ph_distortion(1.3), lambda v: v ** (1 / 1.3)),
        (ht.dual_power_distortion(3), lambda v: 1 - (1 - v) ** 3),
        (ht.wang_distortion(0.5), lambda v: stats.norm.cdf(stats.norm.ppf(v) + 0.5)),
        (ht.tvar_distortion(0.9), lambda v: min(v / 0.1, 1)),
        (None, lambda v: np.clip((v - 0.01) / 0.04, 0, 1)),
    ],
)
def test_distortions_ready_made_and_as_functions(fitted, distortion, formula):
    expected = integral(*fitted, formula)
    assert ht.distortion_premium(fitted[1], formula).value == approx(expected)
    if distortion is not None:
        assert ht.distortion_premium(fitted[1], distortion).value == approx(expected)
        assert distortion(0.03) == approx(formula(0.03))


@pytest.mark.parametrize("xi", [0.7, 0.9, 0.97])
def test_quadrature_on_tails_with_barely_a_mean(xi):
    fit = ht.fit_tail(stats.genpareto(xi).ppf(np.arange(0.5, 2000) / 2000), threshold=0)
    largest_of_two = fit.beta * (2 / (1 - fit.xi) - 1 / (2 - fit.xi))
    assert ht.distortion_premium(fit, ht.dual_power_distortion(2)).value == approx(largest_of_two)
    cancelling = ht.distortion_premium(fit, lambda v: 1 - (1 - v) ** 2)
    assert cancelling.value == approx(largest_of_two)

    def quantile_times_density(z):
        return (mpmath.ncdf(-z) ** -fit.xi - 1) * fit.beta / fit.xi * mpmath.npdf(z, 0.3)

    wang = float(mpmath.quad(quantile_times_density, np.arange(-10, 90, 5)))
    assert ht.distortion_premium(fit, ht.wang_distortion(0.3)).value == approx(wang)


def test_endpoint():
    fit = ht.fit_tail(stats.beta(1, 3).rvs(2000, random_state=2), k=800)
    end = stats.genpareto(fit.xi, loc=fit.threshold, scale=fit.beta).support()[1]
    assert ht.endpoint(fit).value == approx(end)


def test_quantile_in_the_body_is_an_order_statistic_with_a_binomial_interval():
    x = np.concatenate([np.arange(1.0, 91), 90 + 1.7 ** np.arange(10)])
    median = ht.value_at_risk(ht.fit_tail(x, k=10), 0.5)
    assert (median.value, median.standard_error) == (50, 5)
    assert median.confidence_interval() == (40, 61)  # the tabulated ranks for n = 100
    with pytest.warns(ht.UndefinedEstimateWarning, match="does not depend on the tail"):
        assert np.isnan(median.confidence_interval(method="profile")).all()


@pytest.mark.parametrize(
    ("quantity", "condition"),
    [
        (ht.mean, "xi is at least 1"),
        (ht.endpoint, "xi is at least 0"),
        (lambda fit: ht.expected_shortfall(fit, 0.5), "xi is at least 1"),
        (lambda fit: ht.ph_premium(fit, 1.1), "[Rr]ho times the fitted xi is at least 1"),
        (lambda fit: ht.layer_premium(fit, 3), "no limit"),
        (lambda fit: ht.distortion_premium(fit, ht.wang_distortion(0.1)), "xi reaches 1"),
        (lambda fit: ht.distortion_premium(fit, ht.dual_power_distortion(2)), "xi reaches 1"),
        (lambda fit: ht.distortion_premium(fit, np.sqrt), "xi reaches 0.5"),
    ],
)
def test_an_infinite_quantity_is_inf_with_its_condition(quantity, condition):
    fit = ht.fit_tail(stats.pareto(1 / 1.1).ppf(np.arange(0.5, 200) / 200), k=100)
    with pytest.warns(ht.InfiniteEstimateWarning, match=condition):
        result = quantity(fit)
    assert result.value == result.confidence_interval().high == np.inf
    assert np.isnan(result.standard_error)
    assert 0 < ht.layer_premium(fit, 3, 100).value < 100


def test_as_published_gives_the_formula_past_its_pole(danish, danish_fit):
    fit, rho = danish_fit, 2.5
    body = integral(danish, fit, lambda v: v ** (1 / rho), stop=10)
    formula = body + (109 / 2167) ** (1 / rho) * rho * fit.beta / (1 - rho * fit.xi)
    with pytest.warns(ht.InfiniteEstimateWarning, match="no meaning"):
        premium = ht.ph_premium(fit, rho, as_published=True)
    assert premium.value == approx(formula)
    assert np.mean(premium.confidence_interval(method="published")) == approx(formula)
    with pytest.warns(ht.InfiniteEstimateWarning, match="no meaning"):
        assert ht.hill_ph_premium(danish, 1.7, 109, as_published=True).value < 0


def test_an_estimate_is_frozen_and_prints_a_summary(danish):
    batch = ht.mean(ht.fit_tail([danish, 2 * danish], k=109))
    with pytest.raises(AttributeError):
        batch.value = 0
    with pytest.raises(ValueError, match="read-only"):
        batch.value[0] = 0
    assert repr(batch).startswith("Mean\n  shape      (2,)")
    assert "estimate        3.374" in repr(ht.mean(ht.fit_tail(danish, threshold=10)))
