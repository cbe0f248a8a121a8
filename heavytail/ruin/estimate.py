"""The adjustment coefficient from a history of claims."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..alerts import (
    AssumptionWarning,
    InfiniteEstimateWarning,
    IrregularFitWarning,
    Problem,
    UndefinedEstimateWarning,
    report,
    silenced,
)
from ..checks import LAST_AXIS, Floats, Mask, as_samples, one_of
from ..pot.exceedances import split, split_at
from ..pot.fit import fit_exceedances
from ..pot.intervals import normal_interval
from ..results import Estimate, IntervalRule, frozen
from .coefficient import coefficient_of, default_split
from .cycles import maxima_of, net_claims
from .lines import METHODS

NAME = "Adjustment coefficient"
_BLOCK_VALUES = 1 << 16
_HEAVY_FROM = 2.33  # standard errors of xi above 0: a one-sided test at 1%


def estimate_adjustment_coefficient(
    claims: ArrayLike,
    waits: ArrayLike,
    premium_rate: float,
    *,
    k: ArrayLike | None = None,
    method: str = "geometric",
    axis: int = LAST_AXIS,
) -> Estimate:
    """Estimate the adjustment coefficient R from claims and the waits before them.

    If the largest claims look heavy-tailed, there may be no R to estimate, and it warns.

    Parameters
    ----------
    claims, waits : array_like
        In time order: one history, or a batch with its histories along ``axis``.
    premium_rate : float
        The income for each unit of time. It must exceed the claims paid in that time.
    k : int or array_like, optional
        The number of cycle maxima to use, as in :func:`tail_coefficient`.
    method : str
        A method of :func:`tail_coefficient`, applied to the :func:`cycle_maxima`; or
        ``"lundberg"``, the root of the sample's Lundberg equation. That is usually more accurate,
        but its interval needs claims with an exponential moment of order 2 R, and it warns if
        they seem to lack one.
    axis : int
        The axis along which each history lies. It must be given for a DataFrame.

    Examples
    --------
    >>> import numpy as np, heavytail as ht
    >>> claims, waits = np.random.default_rng(1).exponential(size=(2, 20_000))
    >>> low, high = ht.estimate_adjustment_coefficient(claims, waits, 1.2).confidence_interval()
    >>> low < 1 / 6 < high
    True
    """
    one_of(method, "method", (*METHODS, "lundberg"))
    if method == "lundberg" and k is not None:
        raise ValueError('method="lundberg" uses every claim; leave out k.')
    steps = net_claims(claims, waits, premium_rate, axis)
    shape, steps = steps.shape[:-1], steps.reshape(-1, steps.shape[-1])
    sizes = as_samples(claims, axis).reshape(steps.shape)
    loaded = steps.mean(axis=1) < -1e-9 * sizes.mean(axis=1)
    if not shape and not loaded[0]:
        raise ValueError(
            f"there is no positive loading: the claims come to {sizes.sum():g} and the premiums "
            f"to {sizes.sum() - steps.sum():g}, so ruin is certain; raise premium_rate."
        )
    xi_score, mean_excess = _tail_of_claims(sizes)
    problems = [
        Problem(
            ~loaded.reshape(shape),
            "there is no positive loading, so the estimate is NaN",
            UndefinedEstimateWarning,
        ),
        Problem(
            (xi_score > _HEAVY_FROM).reshape(shape),
            "the largest claims look heavy-tailed, and then no adjustment coefficient exists "
            "unless a retention caps them",
            AssumptionWarning,
        ),
    ]
    if method == "lundberg":
        return _sample_root(steps, loaded, mean_excess, shape, problems)

    cycles = [maxima_of(row) if ok else row[:0] for row, ok in zip(steps, loaded, strict=True)]
    counts = np.array([maxima.size for maxima in cycles])
    # Padding with zeros only enlarges the atom, which no estimator looks at.
    ordered = np.zeros((len(cycles), max(counts.max(), 1)))
    for row, maxima in zip(ordered, cycles, strict=True):
        row[row.size - maxima.size :] = np.sort(maxima)
    try:
        if k is None:
            data = default_split(ordered, counts, shape)
        else:
            data = split(ordered.reshape(*shape, -1), None, k, -1)
    except ValueError as error:
        raise ValueError(f"among the maxima of {counts.max():,} cycles, {error}") from None
    with silenced():
        result = coefficient_of(data, method, NAME)
    too_few = replace(data, usable=data.usable | ~loaded[data.row]).unusable()
    return replace(result, note=report(problems[0], too_few, problems[1]))


def _tail_of_claims(claims: Floats) -> tuple[Floats, Floats]:
    """For the n**(2/3) largest: xi in standard errors from 0, and 1 / (the rate of decay)."""
    ordered, n = np.sort(claims, axis=1), claims.shape[1]
    levels = ordered[:, max(n - 1 - round(n ** (2 / 3)), 0)]
    with silenced():
        fit = fit_exceedances(split_at(ordered, np.arange(len(ordered)), levels, levels.shape))
    capped = ordered[:, -1] == ordered[:, max(n - 3, 0)]  # ties at the top are a policy limit
    score = np.where(capped, -np.inf, fit.xi * np.sqrt(fit.k))
    return score, np.where(score > -_HEAVY_FROM, fit.beta / (1 - np.minimum(fit.xi, 0.5)), 0)


@np.errstate(all="ignore")
def _sample_root(
    steps: Floats,
    loaded: Mask,
    mean_excess: Floats,
    shape: tuple[int, ...],
    problems: list[Problem],
) -> Estimate:
    n, largest = steps.shape[1], steps.max(axis=1)
    value, error = np.where(loaded, np.inf, np.nan), np.full(len(steps), np.nan)
    rows = np.flatnonzero(loaded & (largest > 0))
    # The log of the sample mean is convex, so Newton's method falls to the root from its right.
    value[rows] = np.log(n) / largest[rows]
    for _ in range(200):
        if not rows.size:
            break
        mean, square, slope = np.zeros((3, rows.size))
        width = max(_BLOCK_VALUES // rows.size, 64)
        for first in range(0, n, width):
            block = steps[rows, first : first + width]
            terms = np.expm1(value[rows, None] * block)
            mean += terms.sum(axis=1) / n
            square += np.einsum("ij,ij->i", terms, terms) / n
            slope += np.einsum("ij,ij->i", block, 1 + terms) / n
        move = np.log1p(mean) * (1 + mean) / slope
        value[rows] -= move
        error[rows] = np.sqrt((square - mean**2) / n) / slope
        rows = rows[move > 1e-11 * value[rows]]
    value, error = value.reshape(shape), error.reshape(shape)
    note = report(
        *problems,
        Problem(
            np.isinf(value),
            "no claim exceeds the premium earned before it, so the estimate is infinite",
            InfiniteEstimateWarning,
        ),
        Problem(
            np.isfinite(value) & (2 * value * mean_excess.reshape(shape) >= 1),
            "2 R is beyond the claims' rate of decay, so the root has no normal limit and its "
            'interval is too short; use method="geometric"',
            IrregularFitWarning,
        ),
    )

    def default(level: float) -> tuple[Floats, Floats]:
        low, high = normal_interval(value, error, level)
        return np.maximum(low, 0), high

    rules: dict[str, IntervalRule] = {
        "default": default,
        "wald": partial(normal_interval, value, error),
    }
    return Estimate(frozen(value), frozen(error), f"{NAME}, lundberg", None, note, rules)
