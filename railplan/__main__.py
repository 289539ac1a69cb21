"""`python -m railplan` is the `railplan` command."""

import sys

from railplan.cli import main

sys.exit(main())
