"""A Pareto tail above an order statistic: the GPD with beta = xi * threshold, fitted by Hill."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Floats, Integers, as_samples
from .exceedances import TOO_FEW, Exceedances, split
from .target import Model
from .threshold import candidates, choose

_BLOCK_VALUES = 1 << 16


def pareto_split(samples: Floats) -> Exceedances:
    """The threshold above which the log excesses look most nearly exponential."""
    data = candidates(samples, positive=True)

    def hazard(cases: Integers, excesses: Floats) -> Floats:
        logs = np.log1p(excesses / data.threshold[cases, None])
        return logs / logs.mean(axis=1, keepdims=True)

    return choose(data, hazard)[0]


def fit_pareto(x: ArrayLike, k: ArrayLike | None, axis: int) -> Model:
    """Maximum likelihood on the values strictly above the (k + 1)-th largest."""
    data = pareto_split(as_samples(x, axis)) if k is None else split(x, None, k, axis)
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
