"""`python -m firgen`."""

import sys

from firgen.cli import main

if __name__ == "__main__":
    sys.exit(main())
