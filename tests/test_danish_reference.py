"""The Danish fire losses, against R (evd 2.3-6.1, mev 2.0, evir 1.7-4) and scipy."""

import numpy as np
import pytest
from pytest import approx

import heavytail as ht

REFERENCE = {
    10: {
        "k": 109,
        "parameters": (0.496986, 6.975468),
        "errors": (0.13628, 1.1135),
        "log_likelihood": -374.892990,
        "xi_profile": (0.27453, 0.81889),
        "quantiles": (27.2900, 94.3394),
        "shortfalls": (58.2401, 191.535),
        "quantile_profile": (63.169, 189.098),
    },
    20: {
        "k": 36,
        "parameters": (0.684152, 9.635133),
        "errors": (0.27507, 2.8976),
        "log_likelihood": -142.184458,
        "xi_profile": (0.27243, 1.41112),
        "quantiles": (25.8474, 102.2273),
        "shortfalls": (69.0188, 310.844),
        "quantile_profile": (63.134, 310.777),
    },
}


@pytest.mark.parametrize(("threshold", "expected"), REFERENCE.items())
def test_fit(danish, threshold, expected):
    fit = ht.fit_tail(danish, threshold=threshold)
    assert (fit.k, fit.n) == (expected["k"], 2167)
    assert (fit.xi, fit.beta) == approx(expected["parameters"], abs=1e-6)
    assert np.sqrt(np.diag(fit.covariance)) == approx(expected["errors"], rel=5e-5)
    assert fit.log_likelihood == approx(expected["log_likelihood"], abs=1e-6)
    index = ht.tail_index(fit)
    assert index.standard_error == approx(expected["errors"][0], abs=1e-5)
    assert index.confidence_interval(method="profile") == approx(expected["xi_profile"], abs=1e-5)


@pytest.mark.parametrize(("threshold", "expected"), REFERENCE.items())
def test_risk_measures(danish, threshold, expected):
    fit = ht.fit_tail(danish, threshold=threshold)
    assert ht.value_at_risk(fit, [0.99, 0.999]).value == approx(expected["quantiles"], abs=1e-4)
    assert fit.ppf([0.99, 0.999]) == approx(expected["quantiles"], abs=1e-4)
    assert ht.expected_shortfall(fit, [0.99, 0.999]).value == approx(expected["shortfalls"], 3e-6)
    profile = ht.value_at_risk(fit, 0.999).confidence_interval(method="profile")
    assert profile == approx(expected["quantile_profile"], abs=1e-3)


def test_mean_and_premiums(danish, danish_fit):
    assert danish.sum() == approx(7335.486380, abs=1e-6)
    assert ht.mean(danish_fit).value == approx(3.374302, abs=1e-6)
    assert ht.ph_premium(danish_fit, [1.1, 1.2]).value == approx([4.006088, 4.813515], abs=1e-6)
    assert ht.layer_premium(danish_fit, 50, 150).value == approx(0.131792, abs=1e-6)
    hill = ht.hill_ph_premium(danish, [1.1, 1.2], 109)
    assert hill.value == approx([4.362965, 5.642134], abs=1e-6)
