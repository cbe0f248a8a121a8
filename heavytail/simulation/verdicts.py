"""Judging a published number against the outcomes that its experiment can have."""

from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Floats, as_count, as_floats, as_generator, number_in_range
from ..results import ConfidenceInterval

REPRODUCED = "reproduced"
AFTER_CORRECTION = "reproduced after correction"
ANOTHER_QUANTITY = "reproduced, but another quantity"
NOT_REPRODUCED = "not reproduced"

_BLOCK_VALUES = 1 << 16

#: An exact value or a range, or several of those under the names of their readings.
Readings = float | tuple[float, float] | Mapping[Any, float | tuple[float, float]]


class Verdict(NamedTuple):
    """A published number's verdict, and the names of the readings under which it holds."""

    label: str
    readings: tuple[Any, ...]


def plausible_range(
    values: ArrayLike,
    statistic: Callable[..., ArrayLike] = np.mean,
    *,
    size: int = 200,
    n_resamples: int = 10_000,
    confidence_level: float = 0.99,
    rng: int | np.random.Generator | None = None,
) -> ConfidenceInterval:
    """The central range of the figure that a small experiment would report.

    Parameters
    ----------
    values : array_like
        One value for each of many replicates, with no NaN. The book uses 10,000.
    statistic : callable
        Turns an experiment's values into its figure. It is called with ``axis=-1``.
    size : int
        The number of replicates in one experiment.
    n_resamples : int
        How many experiments to resample from ``values``, from 100 to a million.
    confidence_level : float
        The share of their outcomes that the range holds.
    rng : int or numpy.random.Generator, optional
        The source of the resampling's randomness.

    Examples
    --------
    >>> import numpy as np, heavytail as ht
    >>> covered = np.arange(10_000) < 9_500
    >>> low, high = ht.plausible_range(covered, size=200, rng=1)
    >>> low < 0.92 < 0.98 < high
    True
    """
    pool = as_floats(values, "values", flags=True)
    if pool.ndim != 1 or pool.size < 2:
        raise ValueError(f"values must hold one number for each replicate, not shape {pool.shape}.")
    _refuse_nan(pool, "values", "decide what the experiment does with an undefined replicate")
    size = as_count(size, "size", 1, 1_000_000)
    n_resamples = as_count(n_resamples, "n_resamples", 100, 1_000_000)
    outside = 1 - number_in_range(confidence_level, "confidence_level", 0, 1)
    generator, step = as_generator(rng), max(1, _BLOCK_VALUES // size)
    outcomes = np.empty(n_resamples)
    for first in range(0, n_resamples, step):
        block = outcomes[first : first + step]
        draws = pool.take(generator.integers(pool.size, size=(block.size, size)))
        with np.errstate(all="ignore"):
            figures = np.asarray(statistic(draws, axis=-1))
        if figures.shape != block.shape:
            raise ValueError("statistic must return one number for each row; use its axis.")
        block[:] = figures
    _refuse_nan(outcomes, "the resampled figures", "give a statistic that is always defined")
    ends = np.quantile(outcomes, [outside / 2, 1 - outside / 2], method="inverted_cdf")
    return ConfidenceInterval(*ends.tolist())


def verdict(
    published: str,
    readings: Readings,
    *,
    corrected: str | Readings | None = None,
    other_quantity: Readings | None = None,
) -> Verdict:
    """The book's verdict on one published number.

    A number fits an exact value that is within one unit of its last digit. It fits a range if
    something in the range rounds to it.

    Parameters
    ----------
    published : str
        The number as printed. It is text because its last digit sets the tolerance.
    readings : float, (low, high), or a dict of those
        What the number should be: an exact value or a :func:`plausible_range`, for each reading
        of the paper. A fit to any gives ``"reproduced"``.
    corrected : str, or as readings, optional
        The number with its misprint mended, or the readings once a formula is mended. A fit gives
        ``"reproduced after correction"``.
    other_quantity : as readings, optional
        The readings for a quantity other than the one named. A fit gives
        ``"reproduced, but another quantity"``. With no fit at all it is ``"not reproduced"``.

    Examples
    --------
    >>> import heavytail as ht
    >>> ht.verdict("0.85", {"k = 50": (0.61, 0.78), "k = 100": (0.74, 0.88)})
    Verdict(label='reproduced', readings=('k = 100',))
    >>> ht.verdict("3.775", (3.5, 3.6), corrected="3.571").label
    'reproduced after correction'
    """
    attempts = [(REPRODUCED, _fitting(published, readings))]
    if isinstance(corrected, str):
        attempts.append((AFTER_CORRECTION, _fitting(corrected, readings)))
    elif corrected is not None:
        attempts.append((AFTER_CORRECTION, _fitting(published, corrected)))
    if other_quantity is not None:
        attempts.append((ANOTHER_QUANTITY, _fitting(published, other_quantity)))
    for label, names in attempts:
        if names:
            return Verdict(label, tuple(name for name in names if name is not None))
    return Verdict(NOT_REPRODUCED, ())


def _fitting(printed: str, readings: Readings) -> list[Any]:
    """The names of the readings that the number fits; None for a reading without a name."""
    value, unit = _as_printed(printed)
    named = readings if isinstance(readings, Mapping) else {None: readings}
    if not named:
        raise ValueError("readings is empty; give at least one value or range.")
    names = []
    for name, reading in named.items():
        ends = as_floats(reading, "a reading")
        if ends.shape not in ((), (2,)) or not ends.flat[0] <= ends.flat[-1]:
            raise ValueError(f"a reading must be a number or (low, high), but got {reading!r:.40}.")
        slack = unit * (0.5 if ends.ndim else 1) * (1 + 1e-9)
        if ends.flat[0] - slack <= value <= ends.flat[-1] + slack:
            names.append(name)
    return names


def _as_printed(printed: str) -> tuple[float, float]:
    """A printed number's value, and the unit of its last digit."""
    try:
        number = Decimal(printed.replace("−", "-"))
    except (AttributeError, InvalidOperation):
        number = Decimal("NaN")
    if not number.is_finite() or abs(number.adjusted()) > 300:
        raise ValueError(
            f'a published number must be text as printed, such as "0.850", but got {printed!r:.40}.'
        )
    return float(number), 10.0 ** int(number.as_tuple().exponent)


def _refuse_nan(values: Floats, name: str, remedy: str) -> None:
    if np.isnan(values).any():
        raise ValueError(f"there are {np.isnan(values).sum():,} NaN among {name}; {remedy}.")
