"""What must be set before pytest loads nbval, and so before any conftest.py."""

import gc
import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # tests run side by side
gc.set_threshold(200_000)  # or Python spends a tenth of its time in looking for garbage
sys.modules.setdefault("rfc3987_syntax", None)  # nbformat would spend seconds on it, for no use
