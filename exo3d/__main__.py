"""`python -m exo3d`."""

import sys

from exo3d.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
