"""What nearly every other part needs: errors, checks, notes, paths, and a frame of cases."""
