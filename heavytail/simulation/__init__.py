"""Monte Carlo studies, and the rule by which a published number gets its verdict."""
