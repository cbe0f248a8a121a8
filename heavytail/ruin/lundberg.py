"""Lundberg's bound on the probability of ruin, and the capital that it asks for."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Floats, in_range
from ..results import Estimate, IntervalRule, NumberOrArray, frozen


def lundberg_bound(coefficient: ArrayLike | Estimate, capital: ArrayLike) -> NumberOrArray:
    """exp(-R capital), which the probability of ruin cannot exceed.

    Parameters
    ----------
    coefficient : float, array_like or Estimate
        The adjustment coefficient R. An :class:`Estimate` gives an :class:`Estimate`, and the
        upper end of its 90% interval is a 95% confidence bound for the probability of ruin.
    capital : float or array_like
        At least 0. An array's axes come last.

    Examples
    --------
    >>> import heavytail as ht
    >>> round(ht.lundberg_bound(1 / 6, 10), 4)
    0.1889
    """
    reserve = in_range(capital, "capital", 0, 1e100, "[]")

    def bound(r: Floats) -> Floats:
        return np.exp(-np.where((reserve == 0) & np.isinf(r), 0, r) * reserve)

    return _falling(
        coefficient, "Lundberg bound", reserve.ndim, bound, lambda r: reserve * bound(r)
    )


def lundberg_capital(coefficient: ArrayLike | Estimate, probability: ArrayLike) -> NumberOrArray:
    """-log(probability) / R: a capital that keeps the chance of ruin at or below ``probability``.

    It takes ``coefficient`` as :func:`lundberg_bound` does.

    Examples
    --------
    >>> import heavytail as ht
    >>> round(ht.lundberg_capital(1 / 6, 0.005), 1)
    31.8
    """
    logs = -np.log(in_range(probability, "probability", 0, 1))
    return _falling(
        coefficient, "Lundberg capital", logs.ndim, lambda r: logs / r, lambda r: logs / r**2
    )


@np.errstate(all="ignore")
def _falling(
    coefficient: ArrayLike | Estimate,
    name: str,
    axes: int,
    function: Callable[[Floats], Floats],
    steepness: Callable[[Floats], Floats],
) -> NumberOrArray:
    """A decreasing function of R, with R's intervals carried over."""

    def padded(values: ArrayLike) -> Floats:
        return np.reshape(values, np.shape(values) + (1,) * axes)

    if not isinstance(coefficient, Estimate):
        return frozen(function(padded(in_range(coefficient, "coefficient", 0, ends="(]"))))
    if "coefficient" not in coefficient.method:
        raise ValueError(f"coefficient must estimate R, but it is {coefficient.method!r}.")

    @np.errstate(all="ignore")
    def interval(rule: IntervalRule, level: float) -> tuple[Floats, Floats]:
        low, high = (padded(np.maximum(end, 0)) for end in rule(level))
        return function(high), function(low)

    r = padded(coefficient.value)
    value, error = function(r), steepness(r) * padded(coefficient.standard_error)
    k = (
        None
        if coefficient.k is None
        else frozen(np.broadcast_to(padded(coefficient.k), value.shape))
    )
    rules = {method: partial(interval, rule) for method, rule in coefficient._intervals.items()}
    return Estimate(frozen(value), frozen(error), name, k, coefficient.note, rules)
