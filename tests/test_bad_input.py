import numpy as np
import pandas as pd
import pytest
from scipy import stats

import heavytail as ht

GOOD = stats.pareto(3).ppf(np.arange(0.5, 100) / 100)
FIT = ht.fit_tail(GOOD, k=50)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: ht.fit_tail(x, k=20),
        lambda x: ht.hill_ph_premium(x, 1.1, 20),
        lambda x: ht.estimate_renewal(x, 4, k=20),
    ],
    ids=["fit_tail", "hill_ph_premium", "estimate_renewal"],
)
@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([*GOOD, np.nan, None, np.inf], "2 missing .* 1 infinite .* remove or replace"),
        (pd.Series([*GOOD, None], dtype="Float64"), "1 missing"),
        (np.ma.masked_greater(GOOD, GOOD[-2]), "1 missing"),
        ([*GOOD, "12"], "1 value.* text .* '12'"),
        (GOOD + 0j, "complex"),
        (GOOD > 2, "bool"),
        ([], "empty"),
        (3.0, "single number"),
        ([[1, 2], [3]], "unequal length"),
        (pd.DataFrame({"loss": GOOD}), "DataFrame.*axis=0"),
        (GOOD * 1e200, "change the units"),
        (GOOD[:10], "below the sample size, 10, but got 20"),
        ([1] * 50 + [7] * 20, "threshold 1 leaves 20 exceedance.*all equal.*maximum is 7"),
        ([1] * 50 + [7, 8], "threshold 1 leaves 2 exceedance.*maximum is 8"),
    ],
)
def test_bad_samples(function, x, message):
    with pytest.raises(ValueError, match=message):
        function(x)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ht.fit_tail(GOOD, k=10, threshold=2), "only one of"),
        (lambda: ht.fit_tail(GOOD, k=10.5), "whole number.*10.5"),
        (lambda: ht.fit_tail(GOOD, threshold=np.nan), "threshold must lie"),
        (lambda: ht.fit_tail(GOOD, threshold=99), "leaves 0 exceedance"),
        (lambda: ht.fit_tail(GOOD, k=10, axis=1), "axis must be"),
        (lambda: ht.fit_tail(np.ones((5000, 9)), threshold=np.ones(5000)), "limit is 10,000,000"),
        (lambda: ht.mean(GOOD), "result of fit_tail"),
        (lambda: FIT.ppf(1.5), r"p must lie in \[0, 1\], but got 1.5"),
        (lambda: FIT.sf(np.nan), "x must lie"),
        (lambda: ht.value_at_risk(FIT, 99), r"p must lie in \(0, 1\), but got 99"),
        (lambda: ht.expected_shortfall(FIT, 1), "p must lie"),
        (lambda: ht.ph_premium(FIT, 0.9), "rho must lie.*0.9"),
        (lambda: ht.ph_premium(FIT, "1.1"), "rho holds .* text"),
        (lambda: ht.layer_premium(FIT, -1), "retention must lie"),
        (lambda: ht.layer_premium(FIT, 1, 0), "limit must lie"),
        (lambda: ht.layer_premium(FIT, [1, 2], [1, 2, 3]), "do not broadcast"),
        (lambda: ht.hill_ph_premium(GOOD - 2, 1.1, 50), "needs a positive one"),
        (lambda: ht.distortion_premium(FIT, 1.1), "g must be a function"),
        (lambda: ht.distortion_premium(FIT, lambda v: v / 2), r"g\(1\) = 1, but has 0 and 0.5"),
        (lambda: ht.distortion_premium(FIT, lambda v: 2 * v), "result of g must lie"),
        (lambda: ht.distortion_premium(FIT, lambda v: 0.5), "one value for each"),
        (lambda: ht.distortion_premium(FIT, lambda v: np.sin(4.712389 * v) ** 2), "not decrease"),
        (lambda: ht.distortion_premium(FIT, lambda v: 1.0 * (v > 0.01)), "jumps at 0.01"),
        (lambda: ht.wang_distortion(-1), "shift must lie"),
        (lambda: ht.tvar_distortion([0.9, 0.99]), "one number"),
        (lambda: ht.mean(FIT).confidence_interval(95), "confidence_level must lie"),
        (lambda: ht.mean(FIT).confidence_interval(method="published"), "choose from 'default'"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_hill_rows_with_a_threshold_below_zero_are_nan():
    with pytest.warns(ht.UndefinedEstimateWarning, match="In 1 of 2 cases.*not positive"):
        premium = ht.hill_ph_premium([GOOD, GOOD - 2], 1.1, 50)
    assert np.isnan(premium.value).tolist() == [False, True]


def test_later_changes_to_an_input_do_not_reach_a_result():
    x, rho = GOOD.copy(), np.array([1.1, 1.2])
    premium = ht.ph_premium(ht.fit_tail(x, k=50), rho)
    before = premium.confidence_interval()
    x[:], rho[:] = 0, 9
    assert np.array_equal(premium.confidence_interval(), before)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: ht.fit_tail(np.arange(200)[:, None], k=100), r"shape \(200, 1\)"),
        (lambda fit: ht.distortion_premium(fit, ht.wang_distortion), "needs its parameter"),
        (lambda fit: ht.simulate(stats.gamma, np.mean, n=2), r"needs its parameters \(a\)"),
        (lambda fit: ht.simulate(stats.expon([1, 2]), np.mean, n=2), "array-valued"),
        (lambda fit: ht.verdict("1e400", 1), "text as printed"),
        (lambda fit: ht.plots.mean_excess(pd.DataFrame({"a": [1], "b": [2]})), "select one"),
    ],
)
def test_a_common_slip_gets_its_own_remedy(danish_fit, call, message):
    with pytest.raises(ValueError, match=message):
        call(danish_fit)
