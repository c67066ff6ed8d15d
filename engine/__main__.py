"""`python -m thsynth`."""

import sys

from thsynth._cli import main

if __name__ == "__main__":
    sys.exit(main())
