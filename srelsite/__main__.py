import sys

from srelsite.cli import main

sys.exit(main())
