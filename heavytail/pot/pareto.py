"""A Pareto tail above an order statistic: the GPD with beta = xi * threshold, fitted by Hill."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .exceedances import TOO_FEW, split
from .target import Model

_BLOCK_VALUES = 1 << 16


def fit_pareto(x: ArrayLike, k: ArrayLike, axis: int) -> Model:
    """Maximum likelihood on the values strictly above the (k + 1)-th largest."""
    if k is None:
        raise ValueError("k is None; give the number of largest values that form the tail.")
    data = split(x, None, k, axis)
    positive = data.threshold > 0
    if not data.shape and not positive[0]:
        raise ValueError(
            f"the threshold is {data.threshold[0]:g}, and a Pareto tail needs a positive one; "
            "lower k, or use fit_tail, which takes no logarithms."
        )
    if not positive.all():
        fault = f"the threshold is not positive (lower k), or {TOO_FEW}"
        data = replace(data, usable=data.usable & positive, fault=fault)
    xi = np.full(data.k.size, np.nan)
    for cases in data.blocks(_BLOCK_VALUES):
        threshold = data.threshold[cases, None]
        logs = np.log(data.excesses(cases) + threshold) - np.log(threshold)
        xi[cases] = logs.sum(axis=1) / data.k[cases]
    parameters = np.stack([xi, xi * data.threshold], axis=-1)
    covariance = parameters[:, :, None] * parameters[:, None, :] / data.k[:, None, None]
    return Model(data, xi, parameters[:, 1], covariance, pareto=True)
