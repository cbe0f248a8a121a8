"""Exponential tails, the adjustment coefficient and ruin (Brito and Moreira Freitas)."""
