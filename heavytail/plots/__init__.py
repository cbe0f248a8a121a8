"""Diagnostic plots. Each draws on ``ax``, or on a new figure, and returns the Axes."""

from .fits import fitted_tail, profile_likelihood, qq
from .style import use_style
from .thresholds import mean_excess, threshold_stability
from .windows import window_stability

__all__ = [
    "fitted_tail",
    "mean_excess",
    "profile_likelihood",
    "qq",
    "threshold_stability",
    "use_style",
    "window_stability",
]
