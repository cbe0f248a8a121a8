"""Four checks of a fit in one figure."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from ..alerts import silenced
from ..pot.fit import TailFit
from .fits import exceedances_of, fitted_tail, qq
from .thresholds import mean_excess, threshold_stability


def diagnostics(fit: TailFit, *, axes: Any = None) -> np.ndarray:
    """The mean excess, the index against the threshold, the QQ plot and the fitted tail.

    A dotted line marks the fit's threshold. It draws on ``axes``, which must be four, or on a new
    figure, and returns them as a 2 by 2 array.

    Examples
    --------
    >>> import heavytail as ht
    >>> axes = ht.plots.diagnostics(ht.fit_tail(ht.datasets.danish(), threshold=10))
    """
    exceedances_of(fit)
    if axes is not None and np.size(axes) != 4:
        raise ValueError(f"axes must hold four Axes, but it holds {np.size(axes)}.")
    sample = fit._data.ordered[0]
    ranks = np.geomspace(min(15, fit.k), max(sample.size // 2, fit.k), 40).round().astype(int)
    levels = np.append(sample[-1 - np.minimum(ranks, sample.size - 1)], fit.threshold)
    grid = np.reshape(
        plt.subplots(2, 2, figsize=(7, 5.6), layout="constrained")[1] if axes is None else axes,
        (2, 2),
    )
    with silenced():
        mean_excess(np.append(sample, fit.threshold) if fit.k == fit.n else sample, ax=grid[0, 0])
        threshold_stability(sample, levels, ax=grid[0, 1])
    for ax in grid[0]:
        ax.axvline(fit.threshold, color="0.3", linestyle=":", linewidth=1)
    qq(fit, ax=grid[1, 0])
    fitted_tail(fit, ax=grid[1, 1])
    return grid
