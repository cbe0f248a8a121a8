import io
import multiprocessing
import sys
import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import heavytail as ht
from heavytail.simulation import progress


def row_mean(x):
    return x.mean(axis=-1)


def uniform(rng, shape):
    return rng.random(shape)


def test_result_depends_on_the_seed_alone():
    def run(rng, workers):
        study = ht.simulate(uniform, row_mean, n=100_000, replicates=80, rng=rng, workers=workers)
        return study["estimate"]

    alone = run(1, 1)
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        assert np.array_equal(run(1, pool.map), alone)
    assert np.array_equal(run(1, 3), alone)
    assert np.array_equal(run(np.random.default_rng(1), -1), alone)
    assert np.unique([alone, run(2, 1)]).size == 160


def test_memory_does_not_grow_with_the_replicates():
    def peak(replicates):
        tracemalloc.start()
        ht.simulate(uniform, lambda x: x[:, 0], n=10_000, replicates=replicates, rng=1)
        _, size = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return size

    assert peak(5000) < 1.2 * peak(500)


def test_summary_of_a_normal_mean():
    def statistic(x):
        mean, margin = row_mean(x), stats.norm.isf(0.05) / 5
        return {"mean": mean, "interval": ht.ConfidenceInterval(mean - margin, mean + margin)}

    study = ht.simulate(stats.norm(3), statistic, n=25, replicates=40_000, rng=1)
    summary, coverage = study.summary(3).loc["mean"], study.coverage(3).loc["interval"]
    exact = {"bias": 0, "rmse": 0.2, "median": 3, "median_abs_error": 0.2 * stats.norm.isf(0.25)}
    assert summary[list(exact)].to_dict() == approx(exact, abs=0.004)
    errors = {"mean_mc": 1e-3, "rmse_mc": 1e-3 / 2**0.5, "median_mc": 1e-3 * (np.pi / 2) ** 0.5}
    assert summary[list(errors)].to_dict() == approx(errors, rel=0.15)
    assert coverage[["coverage", "too_low", "too_high"]].tolist() == approx([0.9, 0.05, 0.05], 0.07)
    assert coverage["coverage_mc"] == approx(0.0015, rel=0.03)


def test_undefined_and_infinite_replicates_are_counted():
    values = np.array([1, 3, np.inf, np.nan])
    interval = ht.ConfidenceInterval(np.array([0, 3, 1, np.nan]), values + 0.5)
    study = ht.simulate(uniform, lambda x: {"a": values, "b": interval}, n=1, replicates=4)
    columns = ["mean", "rmse", "median", "undefined", "infinite"]
    assert study.summary(2).loc["a", columns].tolist() == [2, 1, 3, 0.25, 0.25]
    columns = ["coverage", "too_low", "too_high", "undefined", "unbounded", "median_length"]
    assert study.coverage(2).loc["b", columns].tolist() == [0.25] * 5 + [1.5]


def test_package_warnings_become_rates():
    def mean(x):
        return ht.mean(ht.fit_tail(x, k=50))

    study = ht.simulate(stats.pareto(0.2), mean, n=100, replicates=50, rng=1, workers=2)
    assert study.summary(1).loc["estimate", "infinite"] == 1


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only(monkeypatch, terminal):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    ht.simulate(uniform, row_mean, n=5, replicates=5)
    assert ("100%" in stream.getvalue()) == terminal
    assert stream.getvalue().rstrip("\r").rpartition("\r")[2].strip() == ""


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"n": 10**12}, "n must be a whole number from 1 to 100,000,000"),
        ({"replicates": 10**9}, "replicates must be"),
        ({"workers": 0}, "workers must be"),
        ({"rng": "seed"}, "rng must be"),
        ({"distribution": 3}, "frozen scipy.stats"),
        ({"distribution": lambda rng, shape: np.ones(3)}, "must return shape"),
        ({"statistic": np.mean}, "one number for each row"),
        ({"statistic": lambda x: {}}, "at least one result"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(ValueError, match=message):
        ht.simulate(**{"distribution": uniform, "statistic": row_mean, "n": 5} | change)


def test_a_summary_names_what_is_missing():
    study = ht.simulate(uniform, row_mean, n=5, replicates=5)
    with pytest.raises(ValueError, match="no intervals"):
        study.coverage(0.5)
    with pytest.raises(ValueError, match="truth names 'mean'"):
        study.summary({"mean": 0.5})
