"""Times fit_tail beside scipy's genpareto.fit, on one core, and checks that they agree.

Run it with: python tests/benchmarks/fit_speed.py
"""

import timeit

import numpy as np
from scipy import stats

import heavytail as ht

batch = stats.genpareto(0.5).rvs((10_000, 100), random_state=1)
some = batch[:100]


def best_seconds(job):
    return min(timeit.repeat(job, number=1, repeat=5))


def with_scipy():
    return [stats.genpareto.fit(sample, floc=0)[0] for sample in some]


np.testing.assert_allclose(ht.fit_tail(some, threshold=0).xi, with_scipy(), atol=1e-3)
peer = best_seconds(with_scipy) / len(some)
print(f"scipy, one at a time      {peer * 1e6:8.1f} µs a fit")
for name, seconds in {
    "in a batch": best_seconds(lambda: ht.fit_tail(batch, threshold=0)) / len(batch),
    "one at a time": best_seconds(lambda: [ht.fit_tail(x, threshold=0) for x in some]) / len(some),
}.items():
    print(f"heavytail, {name:<14} {seconds * 1e6:8.1f} µs a fit, {peer / seconds:,.0f} × scipy")
