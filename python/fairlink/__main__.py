"""`python -m fairlink`."""

import sys

from fairlink.cli import main

if __name__ == "__main__":
    sys.exit(main())
