"""The number of near-extremes, and the probability that it estimates."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..alerts import AssumptionWarning, Problem, report
from ..checks import LAST_AXIS, Floats
from ..results import Estimate, NumberOrArray, frozen, normal_quantile
from .counting import Anchored, as_estimate, checked_windows, slow_maximum


def count_near_extremes(
    x: ArrayLike, a: ArrayLike, b: ArrayLike, m: int = 1, *, axis: int = LAST_AXIS
) -> NumberOrArray:
    """The count K of values in the half-open window (anchor - b, anchor - a].

    Parameters
    ----------
    x : array_like
        One sample, or a batch with its samples along ``axis``.
    a, b : float or array_like
        How far below the anchor the window starts and ends, with 0 <= a < b. Arrays are
        broadcast together, and their axes come last.
    m : int
        The anchor is the m-th largest value. With a = 0 it is itself counted.
    axis : int
        The axis along which each sample lies. It must be given for a DataFrame.

    Examples
    --------
    >>> import heavytail as ht
    >>> ht.count_near_extremes([1, 6, 7, 8, 10], a=2, b=4)
    2
    """
    a, b, _ = checked_windows(a, b)
    return frozen(Anchored(x, m, axis, a.shape).window(a, b).count)


def near_extreme_probability(
    x: ArrayLike, a: ArrayLike, b: ArrayLike, m: int = 1, *, axis: int = LAST_AXIS
) -> Estimate:
    """The probability of a value from a to b below the endpoint, estimated by K / n.

    This is Proposition 2.1 of Hashorva and Hüsler, with the error of their Corollary 2.4. The
    default interval is Wilson's. It needs independent values and xi < -1/2, and warns if the
    counts within b / 2 and b of the anchor suggest otherwise. The arguments are those of
    :func:`count_near_extremes`.

    Examples
    --------
    >>> import numpy as np, heavytail as ht
    >>> ht.near_extreme_probability(np.arange(1000), a=0, b=100).value
    0.1
    """
    a, b, _ = checked_windows(a, b)
    data = Anchored(x, m, axis, a.shape)
    share = data.window(a, b).count / data.n
    error = np.sqrt(share * (1 - share) / data.n)
    growth = np.log2(data.window(0, b).count / np.maximum(data.window(0, b / 2).count, 1))
    with np.errstate(divide="ignore"):
        xi = -1 / growth
    note = report(
        Problem(share == 0, "the window is empty, so the estimate is 0", AssumptionWarning),
        data.overshoot(b, "so its lower edge has no effect")._replace(category=AssumptionWarning),
        Problem(
            growth <= 0,
            "no value lies from b / 2 to b below the anchor, which may be isolated, and then the "
            "interval is not valid; widen the window, raise m or use fit_tail",
            AssumptionWarning,
        ),
        *slow_maximum(xi),
    )
    default = partial(_wilson_interval, share, data.n)
    return as_estimate("Near-extreme probability", share, error, note, default=default)


def _wilson_interval(share: Floats, n: int, level: float) -> tuple[Floats, Floats]:
    pull = normal_quantile(level) ** 2 / n
    centre, margin = share + pull / 2, np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return np.clip((centre - margin) / (1 + pull), 0, share), np.clip(
        (centre + margin) / (1 + pull), share, 1
    )
