"""Four slopes for the top of an exponential QQ plot, and their laws for exponential excesses."""

from functools import cache

import numpy as np
from scipy.special import gammaincinv, ndtri

from ..checks import Floats, Integers

METHODS = ("geometric", "vertical", "horizontal", "hill")

_NULL_SAMPLES = 20_000
_NULL_RANKS = np.unique(np.geomspace(5, 512, 60).round().astype(np.intp))


def position_variance(most: int) -> Floats:
    """The variance of log 1, ..., log k, for each k up to ``most``: the paper's i(k)."""
    ranks = np.arange(1, most + 1)
    logs = np.log(ranks)
    return np.cumsum(logs**2) / ranks - (np.cumsum(logs) / ranks) ** 2


@np.errstate(all="ignore")
def coefficients(descending: Floats, method: str) -> Floats:
    """The estimate from the k largest of each row, for every k short of the row's length."""
    depth = descending[:, :1] - descending  # so data far from zero keep their digits
    top, ranks = depth[:, :-1], np.arange(1, descending.shape[1])
    mean = np.cumsum(top, axis=1) / ranks
    if method == "hill":
        return 1 / (depth[:, 1:] - mean)
    variance = np.cumsum(top**2, axis=1) / ranks - mean**2
    if method == "geometric":
        return np.sqrt(position_variance(ranks.size) / variance)
    logs = np.log(ranks)
    covariance = (np.cumsum(top * logs, axis=1) - mean * np.cumsum(logs)) / ranks
    if method == "vertical":
        return position_variance(ranks.size) / covariance
    return covariance / variance


def ratio_quantile(p: float, k: Integers, method: str) -> Floats:
    """The p-quantile of estimate / truth, if the k excesses are exactly exponential."""
    if method == "hill":
        return k / gammaincinv(k, 1 - p)
    # On this scale the law changes slowly with 1 / sqrt(k), and is normal at 0.
    nodes = np.append(0, _NULL_RANKS[::-1] ** -0.5)
    known = np.append(np.sqrt(2) * ndtri(p), np.quantile(_null_law(method), p, axis=1)[::-1])
    scaled = np.interp(k**-0.5, nodes, known)
    return np.exp(scaled / np.sqrt(k)) * np.sqrt(position_variance(k.max())[k - 1])


@cache
def _null_law(method: str) -> Floats:
    """The laws have no closed form. One fixed simulation serves, so results stay repeatable."""
    generator, ranks = np.random.default_rng(0), np.arange(1, _NULL_RANKS[-1] + 2)
    blocks = []
    for _ in range(_NULL_SAMPLES // 100):
        # By Rényi's representation, the gap below the j-th largest is exponential with mean 1 / j.
        gaps = generator.standard_exponential((100, ranks.size)) / np.maximum(ranks - 1, 1)
        blocks.append(coefficients(-np.cumsum(gaps, axis=1), method)[:, _NULL_RANKS - 1])
    ratios = np.concatenate(blocks) / np.sqrt(position_variance(ranks.size)[_NULL_RANKS - 1])
    return np.sort((np.sqrt(_NULL_RANKS) * np.log(ratios)).T, axis=1)
