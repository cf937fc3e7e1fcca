"""What every other part stands on: errors, checks, paths, and arithmetic on counts."""
