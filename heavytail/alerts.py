"""The package's warning classes, and the one place that issues them."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class HeavytailWarning(UserWarning):
    """Base class of every warning that the package issues."""


class UndefinedEstimateWarning(HeavytailWarning):
    """An estimate or interval does not exist for this sample, and is NaN."""


class InfiniteEstimateWarning(HeavytailWarning):
    """The quantity is infinite under the fitted distribution."""


class IrregularFitWarning(HeavytailWarning):
    """The tail index lies where the estimator's limit law fails, such as -1/2 for a likelihood."""


class BoundaryFitWarning(IrregularFitWarning):
    """The likelihood is largest on the boundary, at a tail index of -1."""


class AssumptionWarning(HeavytailWarning):
    """The data cast doubt on what the estimator assumes."""


class SkippedRowsWarning(HeavytailWarning):
    """Some rows of a file held no amount and were left out, or may be totals."""


class AccuracyWarning(HeavytailWarning):
    """A numerical method could not reach its usual accuracy."""


class Problem(NamedTuple):
    """Something that went wrong, and a mask of the results that it affects."""

    where: ArrayLike
    message: str
    category: type[HeavytailWarning]


_OURS = ("heavytail.", "numpy.")  # numpy's errstate wraps some of our functions

# Unlike a warnings filter, a context variable is safe to set from several threads.
_silent = ContextVar("silent", default=False)


@contextmanager
def silenced() -> Iterator[None]:
    """Hold back the package's warnings, for a caller that reports the same facts itself."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def report(*problems: Problem) -> str:
    """Warn once about all the problems that occurred, under the first one's class.

    Returns the warning's text, which is empty if nothing went wrong.
    """
    found = [problem for problem in problems if np.count_nonzero(problem.where)]
    text = " ".join(_describe(problem) for problem in found)
    if found and not _silent.get():
        warnings.warn(text, found[0].category, stacklevel=_depth_of_caller())
    return text


def _describe(problem: Problem) -> str:
    where, message = np.asarray(problem.where), problem.message
    if where.ndim == 0:
        return f"{message[0].upper()}{message[1:]}."
    return f"In {np.count_nonzero(where):,} of {where.size:,} cases, {message}."


def _depth_of_caller() -> int:
    """The stack level of the first frame outside the package, so the warning points there."""
    frame, depth = inspect.currentframe(), 0
    while frame is not None and frame.f_globals.get("__name__", "").startswith(_OURS):
        frame, depth = frame.f_back, depth + 1
    return depth
