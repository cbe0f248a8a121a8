"""The default 95% interval covers between 92% and 98% of the time."""

import pytest
from scipy import stats

import heavytail as ht

TRUE_PREMIUMS = {
    2 / 3: {1.1: 3.439564, 1.2: 4.699343},
    3 / 4: {1.1: 5.350429, 1.2: 9.645887},
}


@pytest.mark.parametrize("n", [1000, 2000])
@pytest.mark.parametrize(("xi", "truth"), TRUE_PREMIUMS.items())
def test_premium_in_the_frechet_designs(xi, truth, n):
    def intervals(x):
        fit = ht.fit_tail(x, k=n // 10)
        return {rho: ht.ph_premium(fit, rho).confidence_interval() for rho in truth}

    study = ht.simulate(stats.invweibull(1 / xi), intervals, n=n, replicates=2500, rng=1)
    assert study.coverage(truth)["coverage"].between(0.92, 0.98).all()


@pytest.mark.parametrize(
    "law", [stats.expon(), stats.gamma(3), stats.lognorm(0.5), stats.genpareto(0.2)]
)
def test_mean_and_quantiles_on_lighter_tails(law):
    levels = [0.5, 0.9, 0.91, 0.95, 0.99]
    truth = {"mean": law.mean(), "shortfall": law.expect(lb=law.median(), conditional=True)}
    truth |= {p: law.ppf(p) for p in levels}

    def intervals(x):
        fit = ht.fit_tail(x, k=100)
        results = {"mean": ht.mean(fit), "shortfall": ht.expected_shortfall(fit, 0.5)}
        results |= {p: ht.value_at_risk(fit, p) for p in levels}
        return {name: result.confidence_interval() for name, result in results.items()}

    study = ht.simulate(law, intervals, n=1000, replicates=2500, rng=2)
    assert study.coverage(truth)["coverage"].between(0.92, 0.98).all()


def test_endpoint_and_layer_on_a_tail_that_ends():
    def intervals(x):
        fit = ht.fit_tail(x, k=300)
        layer = ht.layer_premium(fit, 0.2, 0.4)
        return {"end": ht.endpoint(fit).confidence_interval(), "layer": layer.confidence_interval()}

    study = ht.simulate(stats.beta(1, 4), intervals, n=1000, replicates=2500, rng=3)
    truth = {"end": 1, "layer": (0.8**5 - 0.4**5) / 5}
    assert study.coverage(truth)["coverage"].between(0.92, 0.98).all()
