"""Three estimators of the tail index from the largest values: Hill, moment and Pickands."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from .alerts import AssumptionWarning, Problem, UndefinedEstimateWarning, report, silenced
from .checks import LAST_AXIS, Floats, Integers, as_samples
from .pot import gpd
from .pot.exceedances import Exceedances, as_ranks, check_case_count, on_a_step
from .pot.fit import fit_tail
from .pot.intervals import normal_interval
from .pot.pareto import pareto_split
from .pot.threshold import candidates, choose
from .results import Estimate, IntervalRule, frozen

_BLOCK_VALUES = 1 << 14  # a block and its work arrays stay in the cache


def hill_index(x: ArrayLike, k: ArrayLike | None = None, *, axis: int = LAST_AXIS) -> Estimate:
    """Hill's estimator: the mean of log(value / threshold) over the k largest values.

    It is for a heavy tail only, and changes if the data are shifted. The default interval is
    exact for a Pareto tail.

    Parameters
    ----------
    x : array_like
        One sample, or a batch with its samples along ``axis``. Values below the threshold may be
        zero or negative.
    k : int or array_like, optional
        The threshold is the (k + 1)-th largest value, and must be positive. Values tied with it
        are left out. An array gives a path, in one pass. By default it is chosen as
        :func:`fit_tail` chooses, but for a Pareto tail.
    axis : int
        The axis along which each sample lies. It must be given for a DataFrame.

    Examples
    --------
    >>> import heavytail as ht
    >>> ht.hill_index(ht.datasets.danish(), [50, 109, 200]).value.round(3)
    array([0.536, 0.631, 0.734])
    """
    used, (xi,), rounded = _log_moments(x, k, axis, 1, pareto_split)

    def error() -> Floats:
        return xi / np.sqrt(used)

    def exact(level: float) -> tuple[Floats, Floats]:
        low, high = (used * xi / gammaincinv(used, (1 + side * level) / 2) for side in (1, -1))
        return low, high

    return _estimate(
        "Hill", xi, error, used, "no value lies above a positive threshold", rounded, exact
    )


@np.errstate(all="ignore")
def moment_index(x: ArrayLike, k: ArrayLike | None = None, *, axis: int = LAST_AXIS) -> Estimate:
    """The moment estimator of Dekkers, Einmahl and de Haan, for a tail index of either sign.

    It corrects Hill's estimator with the second moment of the log excesses. The arguments are
    those of :func:`hill_index`; the default k allows for a tail that ends.

    Examples
    --------
    >>> import heavytail as ht
    >>> round(ht.moment_index(ht.datasets.danish(), 109).value, 3)
    0.541
    """
    used, (first, second), rounded = _log_moments(x, k, axis, 2, _moment_split)
    xi = first + _negative_part(first, second)
    below = (1 - xi) ** 2 * (1 - 2 * xi) * (1 - xi + 6 * xi**2) / ((1 - 3 * xi) * (1 - 4 * xi))
    error = np.sqrt(np.where(xi >= 0, 1 + xi**2, below) / used)
    return _estimate(
        "moment", xi, error, used, "no two different values lie above a positive threshold", rounded
    )


@np.errstate(all="ignore")
def pickands_index(x: ArrayLike, k: ArrayLike | None = None, *, axis: int = LAST_AXIS) -> Estimate:
    """Pickands' estimator, from the spacings of the k-th, 2k-th and 4k-th largest values.

    It suits a tail index of either sign, and ignores shifts, but it is noisy. The arguments are
    those of :func:`hill_index`, except that k is at most a quarter of the sample. By default it
    is a quarter of the number that :func:`fit_tail` chooses.

    Examples
    --------
    >>> import numpy as np, heavytail as ht
    >>> ht.pickands_index(1 / np.arange(1, 101), 10).value
    1.0
    """
    samples = as_samples(x, axis)
    n = samples.shape[-1]
    if k is None:
        with silenced():
            ranks = np.maximum(np.reshape(fit_tail(samples, axis=-1).k, (-1, 1)) // 4, 1)
        shape = samples.shape[:-1]
    else:
        ranks, shape = _path(samples, k)
        if 4 * ranks.max() > n:
            raise ValueError(
                f"k must be at most a quarter of the sample, {n // 4:,}, but got {ranks.max():,}."
            )
    descending = np.sort(samples.reshape(-1, n), axis=1)[:, ::-1]
    top, middle, bottom = (
        _pick(descending, times * ranks - 1).reshape(shape) for times in (1, 2, 4)
    )
    xi = np.log2((top - middle) / (middle - bottom))
    xi, used = (
        np.where(np.isfinite(xi), xi, np.nan),
        np.broadcast_to(ranks, (len(descending), ranks.shape[1])),
    )
    scale = gpd.integral_of_exp(xi, np.log(2))  # (2**xi - 1) / xi
    error = np.sqrt((2 ** (2 * xi + 1) + 1) / used.reshape(shape)) / (2 * np.log(2) * scale)
    rounded = _rounded(descending[:, ::-1], bottom, shape)
    return _estimate(
        "Pickands", xi, error, used.reshape(shape), "two of its three values are tied", rounded
    )


def _path(samples: Floats, k: ArrayLike) -> tuple[Integers, tuple[int, ...]]:
    """The ranks as one row, and the shape of the result."""
    ranks = as_ranks(k, samples.shape[-1])
    check_case_count(samples.size // samples.shape[-1], "sample(s)", ranks.size, "threshold(s)")
    return ranks.reshape(1, -1), samples.shape[:-1] + ranks.shape


def _pick(rows: Floats | Integers, columns: Integers) -> np.ndarray:
    """The same columns from every row, or each row's own. A run of columns needs no copy."""
    if len(columns) > 1:
        return np.take_along_axis(rows, columns, 1)
    first, last = columns[0, [0, -1]]
    if 0 <= first == last + 1 - columns.size and np.all(columns[0, 1:] > columns[0, :-1]):
        return rows[:, first : last + 1]
    return rows.take(columns[0], axis=1)


@np.errstate(all="ignore")
def _log_moments(
    x: ArrayLike,
    k: ArrayLike | None,
    axis: int,
    orders: int,
    chooser: Callable[[Floats], Exceedances],
) -> tuple[Integers, list[Floats], Problem]:
    """The number of exceedances, the first moments of their log excesses, and any doubt."""
    samples = as_samples(x, axis)
    if k is None:
        data = chooser(samples)
        ranks, shape = np.maximum(data.k, 1)[:, None], data.shape
    else:
        ranks, shape = _path(samples, k)
    # On a long path each new array costs as much as a logarithm, so the work is done in place.
    negated = np.negative(samples.reshape(-1, samples.shape[-1]), order="C")
    negated.sort(axis=1)
    top = negated[:, : ranks.max() + 1]
    if samples.ndim == 1 and top[0, -1] >= 0:
        raise ValueError(
            f"the threshold is {0 - top[0, -1]:g}, and its logarithm is needed; x has "
            f"{np.sum(samples > 0):,} positive values, and k must be fewer. Or use fit_tail."
        )
    rounded, failed = Problem(False, "", AssumptionWarning), np.zeros((1, 1), dtype=bool)
    if (top[:, -1] >= 0).any():
        failed = _pick(top, ranks) >= 0
    if (tied := top[:, 1:] == top[:, :-1]).any():
        rounded = _rounded(-negated[:, ::-1], -_pick(top, ranks), shape)
        above = np.maximum.accumulate(np.where(tied, 0, np.arange(1, top.shape[1])), axis=1)
        ranks = _pick(above, ranks - 1)
        failed = failed | (ranks == 0)
    moments = [_pick(path, ranks) for path in _moment_paths(top, orders)]
    for moment in moments if failed.any() else []:
        np.copyto(moment, np.nan, where=failed)
    used: Any = np.broadcast_to(ranks, moments[0].shape).reshape(shape).astype(np.int32)
    return used, [moment.reshape(shape) for moment in moments], rounded


def _moment_paths(top: Floats, orders: int) -> list[Floats]:
    """Column k holds a moment of the log excesses over column k. The first overwrites ``top``."""
    paths, largest = [top] + [np.empty_like(top) for _ in range(orders - 1)], top[:, :1].copy()
    width = min(max(_BLOCK_VALUES // len(top), 256), top.shape[1])
    width += width % 2
    # The terms start at column 2. Column 1 carries the sum of the earlier blocks.
    terms, ranks = np.zeros((orders, len(top), width + 2)), np.arange(1.0, width + 1)
    for start in range(1, top.shape[1], width):
        first = top[:, start : start + width]
        size = first.shape[1]
        depth = terms[0, :, 2 : size + 2]
        np.divide(largest, first, out=depth)  # from the largest, so no digits go on the units
        np.log(depth, out=depth)
        if orders == 2:
            np.square(depth, out=terms[1, :, 2 : size + 2])
        sums = _running_sums(terms)
        terms[..., 1] = sums[..., size]
        means = sums[..., :size]
        means /= ranks[:size]
        ranks += size
        np.subtract(depth, means[0], out=first)
        if orders == 2:
            paths[1][:, start : start + size] = first**2 + means[1] - means[0] ** 2
    return paths


def _running_sums(terms: Floats) -> Floats:
    """``cumsum(terms)[..., 1:]`` for an even number of terms, in half the time.

    Each addition waits for the last. Read as complex numbers, the even and the odd terms are
    summed side by side.
    """
    alternate = np.cumsum(terms.view(np.complex128), axis=-1).view(np.float64)
    return alternate[..., 1:] + alternate[..., :-1]


def _rounded(ordered: Floats, levels: Floats, shape: tuple[int, ...]) -> Problem:
    row = np.arange(len(ordered)).repeat(levels.size // len(ordered))
    return on_a_step(ordered, row, levels.ravel(), shape)


def _negative_part(first: Floats, second: Floats) -> Floats:
    """What the moment estimator adds to Hill's. It estimates min(xi, 0)."""
    spread = 1 - first**2 / second
    return np.where(spread > 1e-12, 1 - 0.5 / spread, np.nan)


def _moment_split(samples: Floats) -> Exceedances:
    data = candidates(samples, positive=True)

    def hazard(cases: Integers, excesses: Floats) -> Floats:
        logs = np.log1p(excesses / data.threshold[cases, None])
        first, second = (np.mean(logs**order, axis=1, keepdims=True) for order in (1, 2))
        shape = np.minimum(_negative_part(first, second), 0)
        return gpd.cumulative_hazard(logs, shape, first * (1 - shape))

    return choose(data, hazard)[0]


def _estimate(
    name: str,
    xi: Floats,
    error: Floats | Callable[[], Floats],
    k: Integers,
    fault: str,
    rounded: Problem,
    exact: IntervalRule | None = None,
) -> Estimate:
    note = report(
        Problem(
            np.isnan(xi), f"{fault}, so the estimate is NaN; change k", UndefinedEstimateWarning
        ),
        rounded,
    )

    def wald(level: float) -> tuple[Floats, Floats]:
        return normal_interval(xi, error() if callable(error) else error, level)

    rules = {"default": exact or wald, "wald": wald}
    spread = error if callable(error) else frozen(error)
    return Estimate(frozen(xi), spread, f"Tail index, {name}", frozen(k), note, rules)
