"""`python -m mgsizer`."""

import sys

from mgsizer.cli import main

if __name__ == "__main__":
    sys.exit(main())
