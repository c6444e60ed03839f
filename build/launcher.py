"""What the executable runs."""

import multiprocessing
import sys

if __name__ == "__main__":
    multiprocessing.freeze_support()

    from mgsizer.cli import main

    sys.exit(main())
