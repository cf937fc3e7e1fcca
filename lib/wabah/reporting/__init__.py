"""The faults of reporting that show in counts, and the marks of days that were mended."""
