"""Choosing a threshold: the candidate whose tail fits best, with a reward for using more data."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..checks import Floats, Integers
from ..results import frozen
from .exceedances import MIN_EXCEEDANCES, Exceedances, check_case_count, count_up_to, split_at

RULE = "least Anderson-Darling A2 / k^(2/3)"
_CANDIDATES = 24
_FEWEST = 25
_BLOCK_VALUES = 1 << 16

#: Takes some cases and their excesses, and returns minus the log of the fitted survival function.
Hazard = Callable[[Integers, Floats], Floats]


class ThresholdChoice(NamedTuple):
    """The candidates that :func:`fit_tail` compared, along the last axis.

    ``score`` is the Anderson-Darling statistic of the fitted tail, divided by k**(2/3). The least
    wins. A candidate with too little to fit has an infinite score.
    """

    threshold: Floats
    k: Integers
    score: Floats


def candidates(samples: Floats, *, positive: bool = False) -> Exceedances:
    """Thresholds that leave from 25 values to all but the least, evenly spaced in log k."""
    n = samples.shape[-1]
    if n < 2 * MIN_EXCEEDANCES:
        raise ValueError(
            f"x has {n} value(s), and choosing a threshold needs {2 * MIN_EXCEEDANCES}; "
            "pass a larger sample, or give k."
        )
    check_case_count(samples.size // n, "sample(s)", _CANDIDATES, "threshold(s)")
    ordered = np.sort(samples.reshape(-1, n), axis=1)
    rows = np.arange(len(ordered))
    # An atom at the bottom, such as zero claims, would swallow most of the candidates.
    floor = np.zeros(rows.size) if positive else ordered[:, 0]
    most = np.maximum(n - count_up_to(ordered, rows, floor) - positive, 1)[:, None]
    if (
        samples.ndim == 1
        and (distinct := np.unique(ordered[ordered > 0] if positive else ordered).size) < 3
    ):
        remedy = "use fit_tail or pickands_index" if positive else "there is no tail to fit"
        raise ValueError(
            f"x has {distinct} different {'positive ' * positive}value(s), so any exceedances are "
            f"all equal; {remedy}."
        )
    fewest = np.clip((most + 1) // 2, 1, _FEWEST)
    ranks = np.round(fewest * (most / fewest) ** np.linspace(0, 1, _CANDIDATES)).astype(np.intp)
    row = rows.repeat(_CANDIDATES)
    levels = _between_ties(ordered, row, ordered[row, n - 1 - ranks.ravel()])
    data = split_at(ordered, row, levels, (*samples.shape[:-1], _CANDIDATES))
    return replace(data, usable=data.usable & (levels > 0)) if positive else data


@np.errstate(all="ignore")
def choose(data: Exceedances, hazard: Hazard) -> tuple[Exceedances, ThresholdChoice]:
    """The best of each sample's candidates."""
    score: Floats = np.full(data.k.size, np.inf)
    for cases in data.blocks(_BLOCK_VALUES, equal_k=True):
        hazards = hazard(cases, data.excesses(cases))
        score[cases] = anderson_darling(hazards) / data.k[cases] ** (2 / 3)
    score = np.where(np.isnan(score), np.inf, score).reshape(-1, _CANDIDATES)
    # With no usable candidate, the lowest threshold makes the clearest error.
    best = _CANDIDATES - 1 - score[:, ::-1].argmin(axis=1)
    rows = np.arange(len(score))
    levels = data.threshold.reshape(score.shape)[rows, best]
    fields = (frozen(field.reshape(data.shape)) for field in (data.threshold, data.k, score))
    return split_at(data.ordered, rows, levels, data.shape[:-1]), ThresholdChoice(*fields)


def anderson_darling(hazards: Floats) -> Floats:
    """How far each ascending row is from a standard exponential sample."""
    k = hazards.shape[1]
    # A fit that ends at or below its largest values gives them no survival probability.
    hazards = np.where(np.isfinite(hazards), hazards, np.log(k + 1))
    weights = np.arange(1, 2 * k, 2) / k
    return hazards @ weights[::-1] - np.log(-np.expm1(-hazards)) @ weights - k


def _between_ties(ordered: Floats, row: Integers, levels: Floats) -> Floats:
    """Rounded values stand for intervals, so a threshold belongs midway between two of them."""
    n, up_to = ordered.shape[1], count_up_to(ordered, row, levels)
    before, after, later = (ordered[row, np.clip(up_to + step, 0, n - 1)] for step in (-2, 0, 1))
    tied = (up_to >= 2) & (before == levels) & (after == later)
    return np.where(tied, (levels + after) / 2, levels)
