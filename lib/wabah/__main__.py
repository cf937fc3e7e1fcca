"""`python -m wabah`, the same as the command `wabah`."""

import sys

from wabah.cli import main

sys.exit(main())
