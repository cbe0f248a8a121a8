"""The book's look, and what the plots share."""

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.rcsetup import cycler
from numpy.typing import ArrayLike

from ..checks import Floats, as_samples

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
_PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]


def use_style() -> None:
    """Give every later figure the book's colour-blind-safe style, on an opaque white ground.

    Examples
    --------
    >>> import heavytail as ht
    >>> ht.plots.use_style()
    """
    plt.rcParams.update(
        {
            "axes.prop_cycle": cycler(color=_PALETTE),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.titlesize": "medium",
            "axes.facecolor": "white",
            "figure.facecolor": "white",
            "figure.figsize": (7, 3.5),
            "figure.dpi": 120,
            "figure.constrained_layout.use": True,
            "font.size": 10,
            "grid.color": "0.92",
            "legend.frameon": False,
            "lines.linewidth": 1.6,
        }
    )


def axes_or_new(ax: Axes | None) -> Axes:
    return plt.subplots()[1] if ax is None else ax


def one_sample(x: ArrayLike) -> Floats:
    sample = as_samples(x, -1)
    if sample.ndim != 1:
        raise ValueError(f"a plot shows one sample, but x has shape {sample.shape}; select one.")
    return sample
