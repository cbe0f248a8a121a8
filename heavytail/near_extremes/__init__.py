"""Estimators for a tail that ends, from counts near the largest value (Hashorva and Hüsler)."""
