"""Peaks over threshold: the fit, the quantities that follow from it, and their intervals."""
