"""Plots that show what kind of tail a sample has, before any fit."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..alerts import silenced
from ..checks import Floats, Integers, in_range, one_of
from ..order_statistics import hill_index, moment_index, pickands_index
from ..pot.exceedances import as_ranks
from ..pot.fit import fit_tail
from ..pot.measures import tail_index
from .style import axes_or_new, one_sample

_MOST_POINTS = 2000
_FEWEST_ON_PATH = 10
_ESTIMATORS = {
    "hill": ("Hill", hill_index),
    "moment": ("moment", moment_index),
    "pickands": ("Pickands", pickands_index),
    "gpd": ("GPD fit", lambda x, k: tail_index(fit_tail(x, k=k))),
}


def exponential_qq(x: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """The ordered values against exponential quantiles.

    An exponential tail is a straight line, a heavier one bends up, and a lighter one bends down.

    Examples
    --------
    >>> import heavytail as ht
    >>> ax = ht.plots.exponential_qq(ht.datasets.danish())
    """
    return _against_exponential(one_sample(x), "value", ax)


def pareto_qq(x: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """The logarithms of the positive values against exponential quantiles.

    A power tail is a straight line whose slope is the tail index.

    Examples
    --------
    >>> import heavytail as ht
    >>> ax = ht.plots.pareto_qq(ht.datasets.danish())
    """
    sample = one_sample(x)
    if sample.max() <= 0:
        raise ValueError("x has no positive value to take the logarithm of; use exponential_qq.")
    return _against_exponential(np.log(sample[sample > 0]), "log of value", ax, sample.size)


def max_to_sum(x: ArrayLike, powers: ArrayLike = (1, 2, 4), *, ax: Axes | None = None) -> Axes:
    """The largest of the first n absolute values, to a power, as a share of their sum.

    The ratio tends to zero just when the moment of that power is finite.

    Examples
    --------
    >>> import heavytail as ht
    >>> ax = ht.plots.max_to_sum(ht.datasets.danish())
    """
    sizes, orders = np.abs(one_sample(x)), in_range(powers, "powers", 0, 20, "(]").ravel()
    if sizes.max() == 0:
        raise ValueError("every value of x is zero, so there is no ratio to draw.")
    shown = np.unique(np.linspace(0, sizes.size - 1, _MOST_POINTS).round().astype(int))
    ax = axes_or_new(ax)
    for order in orders:
        with np.errstate(all="ignore"):
            terms = (sizes / sizes.max()) ** order
            ratio = np.maximum.accumulate(terms) / np.cumsum(terms)
        ax.plot(shown + 1, ratio[shown], linewidth=1.2, label=f"power {order:g}")
    ax.set(xlabel="number of values", ylabel="largest / sum", ylim=(0, 1.02))
    ax.legend()
    return ax


def index_paths(
    x: ArrayLike,
    methods: str | Sequence[str] = ("hill", "moment"),
    k: ArrayLike | None = None,
    *,
    confidence_level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Estimates of the tail index against the number of values used, with their default bands.

    ``methods`` are any of ``"hill"``, ``"moment"``, ``"pickands"`` and ``"gpd"``. Pickands'
    estimator is drawn at four times its own k. By default k runs from 10 to half the sample, or
    to half its positive values for an estimator that takes logarithms.

    Examples
    --------
    >>> import heavytail as ht
    >>> ax = ht.plots.index_paths(ht.datasets.danish(), ["hill", "gpd"])
    """
    sample = one_sample(x)
    names = [one_of(m, "each method", _ESTIMATORS) for m in np.atleast_1d(methods).tolist()]
    usable = int(np.sum(sample > 0)) if {"hill", "moment"} & set(names) else sample.size
    if k is None and usable <= 2 * _FEWEST_ON_PATH:
        raise ValueError(f"x has {usable} usable values, and the default path needs more; give k.")
    ranks = (
        _thinned(_FEWEST_ON_PATH, usable // 2, 300)
        if k is None
        else np.unique(as_ranks(k, sample.size))
    )
    lines = []
    for name in names:
        label, estimator = _ESTIMATORS[name]
        span = 4 if name == "pickands" else 1
        own = np.unique(np.maximum(ranks // span, 1))
        with silenced():
            path = estimator(sample, own)
            lines.append(
                (label, span * own, path.value, path.confidence_interval(confidence_level))
            )
    if all(np.isnan(values).all() for _, _, values, _ in lines):
        raise ValueError("no estimate is defined at any k; name a method, and pass untied values.")

    ax = axes_or_new(ax)
    for label, used, values, band in lines:
        (line,) = ax.plot(used, values, linewidth=1.2, label=label)
        ax.fill_between(used, *band, color=line.get_color(), alpha=0.15, lw=0)
    ax.set(xlabel="number of values used, k", ylabel="tail index ξ", xscale="log")
    ax.xaxis.set_major_formatter("{x:,g}")
    ax.legend()
    return ax


def _against_exponential(values: Floats, label: str, ax: Axes | None, n: int = 0) -> Axes:
    ranks = (
        np.arange(1, values.size + 1)
        if values.size <= _MOST_POINTS
        else _thinned(1, values.size, _MOST_POINTS)
    )
    ax = axes_or_new(ax)
    ax.plot(np.log(((n or values.size) + 1) / ranks), np.sort(values)[-ranks], ".", markersize=4)
    ax.set(xlabel="exponential quantile", ylabel=label)
    return ax


def _thinned(first: int, last: int, points: int) -> Integers:
    return np.unique(np.geomspace(first, last, points).round().astype(np.intp))
