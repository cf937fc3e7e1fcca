"""Each paper's printed claims, evaluated on its own data and settings, and our verdicts."""
