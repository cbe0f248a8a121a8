"""The three estimators of an approximation to the renewal function."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import heavytail as ht

# At t = 4: the limit, and sqrt(n) times the standard error as published and by the delta method.
REFERENCE = {
    (2 / 3, "teugels"): (2.2222, 2.62, 12.63),
    (3 / 4, "teugels"): (1.7087, 2.44, 10.15),
    (2 / 3, "sgibnev"): (2.0556, 6.98, 6.10),
    (3 / 4, "sgibnev"): (1.6462, 10.60, 9.71),
}


def ideal_pareto(xi, n):
    return stats.pareto(1 / xi).ppf(np.arange(0.5, n) / n)


@pytest.mark.parametrize(("design", "expected"), REFERENCE.items())
def test_limit_and_both_variances(design, expected):
    (xi, method), n = design, 1_000_000
    result = ht.estimate_renewal(ideal_pareto(xi, n), 4, method=method)
    published = np.ptp(result.confidence_interval(method="published")) / 2 / stats.norm.isf(0.025)
    assert result.value == approx(expected[0], abs=2e-4)
    assert np.sqrt(n) * np.array([published, result.standard_error]) == approx(
        expected[1:], abs=0.01
    )


@pytest.mark.parametrize("xi", [2 / 3, 3 / 4])
def test_standard_error_matches_simulation_at_large_n(xi):
    def both(x):
        results = {m: ht.estimate_renewal(x, 4, method=m) for m in ("teugels", "sgibnev")}
        return results | {(m, "error"): result.standard_error for m, result in results.items()}

    def pareto(rng, shape):
        return np.exp(xi * rng.standard_exponential(shape))

    study = ht.simulate(pareto, both, n=25_000, replicates=5000, rng=1, workers=2)
    for method in ("teugels", "sgibnev"):
        spread = stats.iqr(study[method], scale="normal")
        assert np.median(study[method, "error"]) == approx(spread, rel=0.05)


@pytest.mark.parametrize(("design", "expected"), REFERENCE.items())
def test_default_interval_covers_the_approximation(design, expected):
    def interval(x):
        return ht.estimate_renewal(x, 4, method=design[1]).confidence_interval()

    study = ht.simulate(stats.pareto(1 / design[0]), interval, n=5000, replicates=1000, rng=2)
    assert 0.92 < study.coverage(expected[0]).loc["interval", "coverage"] < 0.98


@pytest.mark.parametrize(("xi", "method"), [(0.4, "teugels"), (1.2, "teugels"), (1.2, "sgibnev")])
def test_undefined_outside_its_range_unless_as_published(xi, method):
    x = ideal_pareto(xi, 5000)
    with pytest.warns(ht.UndefinedEstimateWarning, match="fitted xi is not .*1.*NaN"):
        result = ht.estimate_renewal(x, 4, method=method)
    with pytest.warns(ht.UndefinedEstimateWarning):
        assert np.isnan([result.value, result.standard_error, *result.confidence_interval()]).all()

    fit, short = ht.fit_tail(x, threshold=4), x * (x <= 4)
    xi, p, excess = fit.xi, fit.k / 5000, fit.beta / (1 - fit.xi)
    mean = short.mean() + p * (4 + excess)
    second = {
        "teugels": xi**2 * 16 * p / ((1 - xi) * (2 * xi - 1)),
        "sgibnev": 4 * (2 * p + np.mean(short**2) / 8 + p * excess),
    }
    with pytest.warns(ht.UndefinedEstimateWarning, match="no meaning"):
        raw = ht.estimate_renewal(x, 4, method=method, as_published=True)
    assert raw.value == approx(4 / mean + second[method] / mean**2)


def test_bebbington_has_a_value_and_no_interval():
    result = ht.estimate_renewal([1, 2, 9], [0, 4], method="bebbington")
    assert result.value == approx([0, 4 / 4 + ((1 + 4 + 16) / 6 + 4 * 5 / 3) / 16])
    assert np.isnan(result.standard_error).all()
    with pytest.raises(ValueError, match="stable, not normal"):
        result.confidence_interval()
