"""The index estimator's asymptotic variance, and the windows that minimise it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import lambertw

from ..checks import Floats, broadcast_shape, in_range, number_in_range
from ..results import NumberOrArray, frozen
from .counting import checked_windows

# The root of log(q) = 2 (1 - 1 / q): the best ratio of the two counts when a = 0.
_BEST_LOG_RATIO = 2 + lambertw(-2 * np.exp(-2)).real


class Windows(NamedTuple):
    """The constants of :func:`near_extreme_index`, in the order that it takes them."""

    a: float
    b: float
    tau: float


def near_extreme_variance(
    xi: ArrayLike, a: ArrayLike, b: ArrayLike, tau: ArrayLike, *, endpoint: ArrayLike
) -> NumberOrArray:
    """n times the variance of :func:`near_extreme_index`, for large n and xi < -1/2.

    This is equation (21) of Hashorva and Hüsler for the tail (1 - x / endpoint)**(-1 / xi). All
    the arguments broadcast together.

    Examples
    --------
    >>> import heavytail as ht
    >>> round(ht.near_extreme_variance(-1, a=0.5, b=3, tau=2, endpoint=10), 2)
    5.83
    """
    index, end = in_range(xi, "xi", -100, 0), in_range(endpoint, "endpoint", 0)
    a, b, tau = checked_windows(a, b, tau)
    broadcast_shape(xi=index, windows=a, endpoint=end)
    if np.any(tau * b > end * (1 + 1e-12)):
        raise ValueError(
            "the stretched window is wider than the law: tau * b exceeds the endpoint."
        )
    power = -1 / index
    with np.errstate(all="ignore"):
        relative = _relative_variance(power * np.log(tau), (a / b) ** power)
        return frozen(index**2 * relative / (tau * b / end) ** power)


def near_extreme_windows(xi: float, reach: float, *, skip: float = 0) -> Windows:
    """The windows with the least asymptotic variance, among those that the power law covers.

    They use the whole range: a = skip and tau * b = reach. With nothing skipped, the larger count
    is about 4.92 times the smaller, and the variance is 1.54 xi**2 divided by the larger count.

    Parameters
    ----------
    xi : float
        A guess at the tail index, which must be negative. A rough one will do.
    reach, skip : float
        The power law is trusted from ``skip`` to ``reach`` below the largest value.

    Examples
    --------
    >>> import heavytail as ht
    >>> [round(value, 2) for value in ht.near_extreme_windows(-1, reach=6)]
    [0.0, 1.22, 4.92]
    """
    power = -1 / number_in_range(xi, "xi", -100, 0)
    reach = number_in_range(reach, "reach", 0, 1e100)
    skip = number_in_range(skip, "skip", 0, reach, "[)")
    log_ratio = _BEST_LOG_RATIO
    if skip > 0:
        room = power * np.log(reach / skip)
        # The variance has a kink where the windows part, and can have a minimum on each side.
        low, high = 0.0, min(room, 2 * _BEST_LOG_RATIO)
        for _ in range(4):
            grid = np.linspace(low, high, 401)
            best = np.argmin(_relative_variance(grid[1:-1], np.exp(grid[1:-1] - room)))
            low, log_ratio, high = grid[best : best + 3]
    tau = float(np.exp(log_ratio / power))
    return Windows(skip, reach / tau, tau)


def _relative_variance(log_ratio: Floats, inner: Floats) -> Floats:
    """In units of xi**2 / (the count within tau * b); ``inner`` is (a / b)**power."""
    growth = np.expm1(log_ratio)
    first_only = np.minimum(inner * growth / (1 - inner), 1)
    return (growth + 2 * first_only) / ((1 - inner) * log_ratio**2)
