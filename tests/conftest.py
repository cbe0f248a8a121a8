import matplotlib
import pytest
from hypothesis import settings

import heavytail as ht

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def danish():
    return ht.datasets.danish().to_numpy()


@pytest.fixture(scope="session")
def danish_fit(danish):
    return ht.fit_tail(danish, threshold=10)
