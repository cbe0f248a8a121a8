"""The renewal function: the expected number of arrivals by a given time, and its estimators."""
