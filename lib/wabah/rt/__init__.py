"""Estimators of the reproduction number, and the means to score them."""

from wabah._released import old_names

__getattr__ = old_names(__name__)
