"""`python -m oneshot_core`, for where the `oneshot` script is not on the PATH."""

import sys

from oneshot_core.cli import main

if __name__ == "__main__":
    sys.exit(main())
