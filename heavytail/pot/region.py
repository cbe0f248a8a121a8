"""The least and greatest value of a quantity over a likelihood region.

The region holds the models whose deviance from the fit is at most z**2. That budget is spent on

- turning the ray theta = xi / beta, which needs a pass over the excesses;
- stretching xi and beta by a factor r along the ray, at the exact cost 2k (log r + 1/r - 1);
- moving the exceedance rate, on the arcsine scale where its error is nearly normal;
- moving the body, whose error is normal.

A search in t = log(1 + theta * largest excess) finds the turn. What is left is shared among the
other three moves in proportion to their effects, as Lagrange's condition requires.
"""

from typing import NamedTuple

import numpy as np

from ..checks import Floats, Integers, Mask
from .likelihood import LARGEST_T
from .target import Model, Tail, Target

_BLOCK_VALUES = 1 << 19
_SMALLEST_T = -30.0  # the endpoint is then the sample's maximum, to 13 digits
_ROUGH_HALVINGS = 7
_FINE_HALVINGS = 24
_NUDGE = 1e-4  # in standard errors


class _Point(NamedTuple):
    t: Floats
    xi: Floats
    beta: Floats
    rate_move: Floats  # in standard errors
    value: Floats
    inside: Mask


@np.errstate(all="ignore")
def extremes(model: Model, target: Target, z: float, *, tail_only: bool) -> tuple[Floats, Floats]:
    """The interval's two ends. With ``tail_only``, the rate and the body stay as observed."""
    ends = np.full((2, model.xi.size), np.nan)
    for cases in model.data.blocks(_BLOCK_VALUES):
        region = _Region(model, target, cases, z)
        for end, side in zip(ends, (-1, 1), strict=True):
            shares = np.outer([side, 0, 0], np.ones(cases.size))
            for _ in range(0 if tail_only or target.is_xi else 2):
                shares = region.shares_at(
                    region.search(side, shares, _ROUGH_HALVINGS), side, shares
                )
            end[cases] = region.search(side, shares, _FINE_HALVINGS).value
    return ends[0], ends[1]


def stretch_for(signed_root: Floats, k: Integers) -> Floats:
    """The log of the stretch whose deviance is ``signed_root ** 2``."""
    w = signed_root / np.sqrt(k)
    log_r = w * (1 + w * (1 / 6 + w * (1 / 36 + w / 270)))
    if np.max(np.abs(w), initial=0, where=np.isfinite(w)) < 0.02:
        return log_r
    for _ in range(3):
        shrink = np.expm1(-log_r)
        log_r = np.where(np.abs(w) < 0.02, log_r, log_r + (log_r + shrink - w**2 / 2) / shrink)
    return log_r


class _Region:
    """The likelihood regions of a block of cases."""

    def __init__(self, model: Model, target: Target, cases: Integers, z: float) -> None:
        self.target, self.cases, self.budget = target, cases, z**2
        self.fitted, self.k, self.n = model.tail(cases), model.data.k[cases], model.data.n
        self.angle = np.arcsin(np.sqrt(self.fitted.rate))
        self.body = [part[cases] for part in target.body]
        self.pareto = model.pareto
        self.scaled = model.data.excesses(cases)
        self.unit = self.scaled[:, -1].copy()
        self.scaled /= self.unit[:, None]
        xi, beta = self.fitted.xi, self.fitted.beta / self.unit
        self.height = -np.log(beta) - xi - 1
        self.centre = np.fmax(np.log1p(xi / beta), _SMALLEST_T)
        self.reach = np.zeros(cases.size) if self.pareto else self._reach(z)

    def search(self, side: int, shares: Floats, halvings: int) -> _Point:
        """The point farthest to one side, by trying a step each way and then halving it."""
        best, step = self._point(self.centre, shares), self.reach
        for _ in range(0 if self.pareto else halvings):
            step, start = step / 2, best.t
            for t in (start + step, start - step):
                trial = self._point(np.clip(t, _SMALLEST_T, LARGEST_T), shares)
                # On a plateau, head for where it ends.
                slant = np.where(np.isinf(best.value), trial.xi - best.xi, trial.t - best.t)
                gain = np.where(trial.value == best.value, slant, trial.value - best.value)
                better = trial.inside & (side * gain > 0)
                best = _Point(*(np.where(better, *pair) for pair in zip(trial, best, strict=True)))
        return best

    def shares_at(self, point: _Point, side: int, fallback: Floats) -> Floats:
        """The unit vector of stretch, rate and body moves that gains the most at a point."""
        log_r = np.log(point.beta / self._ray(point.t)[1])
        signed_root = np.sign(log_r) * np.sqrt(self._cost(log_r))
        r = np.exp(stretch_for(signed_root + _NUDGE, self.k) - log_r)
        here = self._value(point.xi, point.beta, point.rate_move)
        stretched = self._value(r * point.xi, r * point.beta, point.rate_move)
        moved = self._value(point.xi, point.beta, point.rate_move + _NUDGE)
        gradient = np.array([stretched - here, moved - here, _NUDGE * self.body[2]])
        shares = side * gradient / np.hypot.reduce(gradient, axis=0)
        return np.where(np.isfinite(shares).all(axis=0), shares, fallback)

    def _point(self, t: Floats, shares: Floats) -> _Point:
        xi, beta, left = self._ray(t)
        direction = np.sign(xi) if self.target.is_xi else 1
        log_r = stretch_for(direction * shares[0] * np.sqrt(np.maximum(left, 0)), self.k)
        log_r = np.fmin(log_r, -np.log(-xi))  # keeps xi at -1 or above
        left = left - self._cost(log_r)
        rest = np.hypot(shares[1], shares[2])
        scale = np.where(rest > 0, np.sqrt(np.maximum(left, 0)) / rest, 0)
        r, rate_move = np.exp(log_r), scale * shares[1]
        value = self._value(r * xi, r * beta, rate_move) + scale * shares[2] * self.body[2]
        return _Point(t, r * xi, r * beta, rate_move, value, left > -1e-10 * self.budget)

    def _value(self, xi: Floats, beta: Floats, rate_move: Floats) -> Floats:
        angle = np.clip(self.angle + rate_move / (2 * np.sqrt(self.n)), 1e-9, np.pi / 2)
        rate = np.sin(angle) ** 2
        tail = self.target.from_tail(Tail(xi, beta, rate, self.fitted.threshold), self.cases)
        return self.body[0] + self.body[1] * (rate - self.fitted.rate) + tail

    def _ray(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        """The likeliest xi and beta on a ray, and the budget left there."""
        if self.pareto:
            return self.fitted.xi, self.fitted.beta, np.full(t.size, self.budget)
        theta = np.expm1(np.where(np.abs(t) < 1e-100, 1e-100, t))
        terms = theta[:, None] * self.scaled
        xi = np.einsum("ij->i", np.log1p(terms, out=terms)) / self.k
        beta = xi / theta
        deviance = 2 * self.k * (self.height + np.log(beta) + xi + 1)
        return xi, beta * self.unit, self.budget - deviance

    def _cost(self, log_r: Floats) -> Floats:
        return 2 * self.k * (log_r + np.expm1(-log_r))

    def _reach(self, z: float) -> Floats:
        """A distance in t that leaves the region on both sides."""
        reach, stay = 4 * z / np.sqrt(self.k), np.outer([0, 0, 0], np.ones(self.k.size))
        while True:
            inside = np.zeros(reach.size, dtype=bool)
            for t in (self.centre - reach, self.centre + reach):
                inside |= (t > _SMALLEST_T) & (t < LARGEST_T) & self._point(t, stay).inside
            if not inside.any():
                return reach
            reach = np.where(inside, 2 * reach + 1e-12, reach)
