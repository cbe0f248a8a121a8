"""A plot that helps to choose the windows of the near-extreme estimators."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..alerts import silenced
from ..checks import as_count, in_range, number_in_range
from ..near_extremes.counting import UNRELIABLE_FROM
from ..near_extremes.power import near_extreme_index
from .style import axes_or_new, one_sample

_PATH_POINTS = 60


def window_stability(
    x: ArrayLike,
    b: ArrayLike | None = None,
    *,
    tau: float = 3,
    a: float = 0,
    m: int = 1,
    confidence_level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """The near-extreme index against the windows' reach tau * b, with its default band.

    It is level, up to noise, as far as the power law holds. The band is unreliable above the
    dotted line at -0.65, and the curve has a gap where the estimate is undefined. By default the
    reach runs over nine tenths of the data's range.

    Examples
    --------
    >>> import heavytail as ht
    >>> ax = ht.plots.window_stability(ht.datasets.temperatures(), tau=2)
    """
    sample = np.sort(one_sample(x))
    tau, a = number_in_range(tau, "tau", 1), number_in_range(a, "a", 0, ends="[)")
    if b is None:
        widest = (sample[-as_count(m, "m", 1, sample.size)] - sample[0]) / tau
        if widest <= a:
            raise ValueError(f"x is too narrow for a = {a:g} and tau = {tau:g}; lower them.")
        b = a + (widest - a) * np.linspace(0.09, 0.99, _PATH_POINTS)
    ends = np.unique(in_range(b, "b"))
    with silenced():
        index = near_extreme_index(sample, a, ends, tau, m)
        low, high = index.confidence_interval(confidence_level)
    if np.isnan(index.value).all():
        raise ValueError(f"no window gives an estimate. {index.note}")

    ax = axes_or_new(ax)
    (line,) = ax.plot(tau * ends, index.value, ".-", markersize=4, linewidth=1)
    floor = 3 * np.nanmin(index.value)  # for a band with no lower end
    ax.fill_between(
        tau * ends, np.maximum(low, floor), high, color=line.get_color(), alpha=0.15, lw=0
    )
    ax.axhline(UNRELIABLE_FROM, color="0.4", linestyle=":", linewidth=1)
    ax.set(xlabel="reach τb", ylabel="tail index ξ")
    return ax
