"""Data in: the pinned public files, the simulated examples, and a user's own."""
