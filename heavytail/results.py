"""What an estimator returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .alerts import silenced
from .checks import Floats, number_in_range

#: A Python number for one sample, and an array for a batch or a path.
NumberOrArray = Any

#: Takes a confidence level, and returns the lower and upper ends.
IntervalRule = Callable[[float], tuple[Floats, Floats]]


class ConfidenceInterval(NamedTuple):
    """The two ends of an interval: numbers for one sample, arrays for a batch."""

    low: NumberOrArray
    high: NumberOrArray


class _Deferred:
    """A field that may be given as a function, which is called when the field is first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __set__(self, instance: object, value: Any) -> None:
        vars(instance)[self.name] = value

    def __get__(self, instance: object, owner: type | None = None) -> NumberOrArray:
        if instance is None:
            raise AttributeError(self.name)  # so that the dataclass sees no default
        if callable(pending := vars(instance)[self.name]):
            vars(instance)[self.name] = frozen(pending())
        return vars(instance)[self.name]


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A point estimate with its uncertainty, for one sample or a batch.

    Attributes
    ----------
    value : float or ndarray
        The estimate: ``inf`` where the quantity is infinite under the fit, and NaN where the
        estimator is undefined.
    standard_error : float or ndarray
        By the delta method, counting every source of error. NaN where there is none.
    method : str
        What was estimated, and how.
    k : int or ndarray or None
        The number of exceedances used, if the method uses any.
    note : str
        The warning that came with the estimate, or an empty string.
    """

    value: NumberOrArray
    standard_error: NumberOrArray = _Deferred()
    method: str  # type: ignore[misc]
    k: NumberOrArray = None
    note: str = ""
    _intervals: Mapping[str, IntervalRule] = field(default_factory=dict)
    _why_no_interval: str = ""

    def confidence_interval(
        self, confidence_level: float = 0.95, method: str | None = None
    ) -> ConfidenceInterval:
        """A two-sided confidence interval, as ``(low, high)``.

        Parameters
        ----------
        confidence_level : float
            Strictly between 0 and 1.
        method : str, optional
            ``None`` or ``"default"`` is the one to trust: a likelihood interval that counts the
            error of the body, the exceedance rate and the tail. It may end at ``inf``.
            ``"profile"`` holds the body and the rate fixed. ``"wald"`` is the estimate plus or
            minus a multiple of its standard error. ``"published"`` uses a paper's variance as
            printed, and is for replication only.
        """
        level = number_in_range(confidence_level, "confidence_level", 0, 1)
        name = "default" if method is None else method
        if not isinstance(name, str) or name not in self._intervals:
            remedy = self._why_no_interval or f"choose from {', '.join(map(repr, self._intervals))}"
            raise ValueError(
                f"there is no {name!r} interval for this estimate ({self.method}); {remedy}."
            )
        low, high = self._intervals[name](level)
        return ConfidenceInterval(frozen(low), frozen(high))

    def __repr__(self) -> str:
        if np.ndim(self.value):
            rows = {"shape": str(np.shape(self.value)), "estimates": spread_of(self.value)}
        else:
            rows = {"estimate": f"{self.value:.4g}", "standard error": f"{self.standard_error:.3g}"}
            if "default" in self._intervals:
                with silenced():
                    rows["95% interval"] = "{:.4g} to {:.4g}".format(*self.confidence_interval())
            if self.k is not None:
                rows["exceedances"] = f"{self.k:,}"
        return summary_text(self.method, rows, self.note)


def frozen(values: ArrayLike) -> NumberOrArray:
    """A Python number for a single value, and otherwise a read-only array."""
    array = np.asarray(values).view()
    array.flags.writeable = False
    return array.item() if array.ndim == 0 else array


def normal_quantile(confidence_level: float) -> float:
    """The z for which a standard normal lies in [-z, z] with this probability."""
    return float(-ndtri((1 - confidence_level) / 2))


def spread_of(values: Floats) -> str:
    """The median and range of a batch's finite results, in words."""
    finite = values[np.isfinite(values)]
    if finite.size == 0:
        return "none is finite"
    text = f"median {np.median(finite):.4g}, from {finite.min():.4g} to {finite.max():.4g}"
    return text if finite.size == values.size else f"{text} ({finite.size:,} finite)"


def summary_text(title: str, rows: Mapping[str, str], note: str) -> str:
    """The layout that all printed results share."""
    width = max(map(len, rows))
    lines = [title, *(f"  {label:<{width}}  {text}" for label, text in rows.items())]
    return "\n".join([*lines, f"  {note}"] if note else lines)
