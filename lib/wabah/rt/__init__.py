"""Estimators of the reproduction number, and the means to score them."""
