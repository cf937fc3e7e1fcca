"""Data in: the pinned public files, and a user's own."""
