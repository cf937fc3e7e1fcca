"""Data in: the pinned public files, and a user's own."""

from wabah._released import old_names

__getattr__ = old_names(__name__)
