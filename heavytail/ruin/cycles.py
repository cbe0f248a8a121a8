"""The largest shortfall in each cycle of a claims history, and its law in the simplest model."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import LAST_AXIS, Floats, as_samples, number_in_range

_BLOCK_CLAIMS = 1 << 15  # restarting the running sum also keeps its rounding small


def cycle_maxima(claims: ArrayLike, waits: ArrayLike, premium_rate: float) -> Floats:
    """The maxima Z of the completed cycles of B = max(B + claim - premium_rate * wait, 0).

    A cycle ends each time B is zero, and one with a single claim has Z = 0. A last cycle that has
    not ended is left out.

    Parameters
    ----------
    claims, waits : array_like
        One history, in time order. Each wait is the time before its claim.
    premium_rate : float
        The income for each unit of time.

    Examples
    --------
    >>> import heavytail as ht
    >>> ht.cycle_maxima([3, 2, 0, 1, 9], [1, 1, 5, 2, 1], premium_rate=1)
    array([3., 0.])
    """
    steps = net_claims(claims, waits, premium_rate, LAST_AXIS)
    if steps.ndim != 1:
        raise ValueError(
            f"claims has shape {steps.shape}, but histories differ in their number of cycles; "
            "pass one at a time."
        )
    return maxima_of(steps)


def net_claims(claims: ArrayLike, waits: ArrayLike, premium_rate: float, axis: int) -> Floats:
    """Each claim less the premium earned while waiting for it."""
    rate = number_in_range(premium_rate, "premium_rate", 0, 1e100)
    sizes, gaps = as_samples(claims, axis, "claims"), as_samples(waits, axis, "waits")
    if sizes.shape != gaps.shape:
        raise ValueError(
            f"claims has shape {sizes.shape} and waits {gaps.shape}; give the wait before each "
            "claim, and leave out a first claim that has none."
        )
    for name, values in [("claims", sizes), ("waits", gaps)]:
        if values.min() < 0:
            raise ValueError(
                f"{name} holds {np.sum(values < 0):,} negative value(s), the least being "
                f"{values.min():g}; correct or remove them."
            )
    return sizes - rate * gaps


def maxima_of(steps: Floats) -> Floats:
    """Lindley's recursion without a loop: B is the walk less its lowest point so far."""
    found, level, peak = [], 0.0, 0.0
    for first in range(0, steps.size, _BLOCK_CLAIMS):
        block = steps[first : first + _BLOCK_CLAIMS]
        walk = level + np.cumsum(block)
        levels = walk - np.minimum(np.minimum.accumulate(walk), 0)
        # In decimals, a walk that returns exactly to its lowest point may miss it by rounding.
        levels[levels <= 1e-13 * np.abs(walk).max()] = 0
        # Each stretch runs from one zero up to the next; the last is still open.
        padded = np.append(peak, levels)
        peaks = np.maximum.reduceat(padded, np.append(0, 1 + np.flatnonzero(levels == 0)))
        found.append(peaks[:-1])
        level, peak = levels[-1], peaks[-1]
    return np.concatenate(found)


def cohen_distribution(mean_claim: float, loading: float) -> Any:
    """The law of a cycle's maximum for Poisson arrivals and exponential claims.

    This is equation (18) of Brito and Moreira Freitas, with a = 1 / (1 + loading), as a frozen
    ``scipy.stats`` distribution. It has an atom of 1 / (1 + a) at zero, which ``pdf`` leaves out.
    Its tail coefficient is (1 - a) / mean_claim.

    Parameters
    ----------
    mean_claim : float
    loading : float
        The share by which the premium exceeds the expected claims: 0.2 for 20%.

    Examples
    --------
    >>> import heavytail as ht
    >>> float(ht.cohen_distribution(10_000, loading=1.4).cdf(0).round(4))
    0.7059
    """
    from .cohen import cohen  # scipy.stats is slow to import

    scale = number_in_range(mean_claim, "mean_claim", 1e-100, 1e100)
    return cohen(1 / (1 + number_in_range(loading, "loading", 1e-9, 1e9)), scale=scale)
