import sys

from bwmr_core.cli import main

sys.exit(main())
