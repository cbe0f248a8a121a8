"""The integral of a distorted empirical survival function up to the threshold, with its error."""

from collections.abc import Callable

import numpy as np

from ..checks import Floats, Integers
from .exceedances import Exceedances
from .target import Body, for_cases

_BLOCK_VALUES = 1 << 16
_RELATIVE_STEP = 1e-5


def distorted_body(
    data: Exceedances,
    g: Callable[..., Floats],
    arguments: tuple[Floats, ...] = (),
    layer: tuple[Floats, Floats] | None = None,
) -> Body:
    """The distorted mean of the loss capped at the threshold, or of a layer of it.

    ``g`` takes survival probabilities and the arguments. ``layer`` is (retention, limit).
    """
    n = data.n
    survival = np.arange(n - 1, 0, -1) / n  # on the gaps between the ordered values
    shared = None if any(a.ndim for a in arguments) else _with_slope(g, survival, *arguments)
    found = np.full((len(Body._fields), data.k.size), np.nan)
    for cases, capped in data.whole_samples(_BLOCK_VALUES):
        np.minimum(capped, data.threshold[cases, None], out=capped)
        if layer is not None:
            retention, limit = (for_cases(end, cases)[..., None] for end in layer)
            np.clip(capped - retention, 0, limit, out=capped)
        columns = (for_cases(argument, cases)[..., None] for argument in arguments)
        weight, weight_slope = shared or _with_slope(g, survival, *columns)
        gaps = np.diff(capped, axis=1)
        value = capped[:, 0] + np.einsum("ij->i", gaps * weight)

        # How much less each value adds to the estimate than an exceedance does.
        gaps *= weight_slope
        shortfall = np.cumsum(gaps[:, ::-1], axis=1)
        found[:, cases] = value, *slope_and_error(shortfall, n - data.k[cases], n)
    return Body(*found)


def slope_and_error(shortfall: Floats, below: Integers, n: int) -> tuple[Floats, Floats]:
    """A body's slope and error from the shortfalls of its ``below`` values, padded with zeros."""
    slope = np.einsum("ij->i", shortfall) / np.maximum(below, 1)
    scatter = np.einsum("ij,ij->i", shortfall, shortfall) - below * slope**2
    return slope, np.sqrt(np.maximum(scatter, 0)) / n


def _with_slope(g: Callable[..., Floats], v: Floats, *arguments: Floats) -> tuple[Floats, Floats]:
    step = np.minimum(_RELATIVE_STEP * v, (1 - v) / 100)
    return g(v, *arguments), (g(v + step, *arguments) - g(v - step, *arguments)) / (2 * step)
