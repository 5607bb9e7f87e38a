"""`python -m benchmarks [NAME ...]` runs the named benchmarks, or all, each in its own process."""

import pkgutil
import subprocess
import sys
from pathlib import Path

available = [
    module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.name[0] != "_"
]
if unknown := set(sys.argv[1:]) - set(available):
    sys.exit(f"No benchmark named {', '.join(sorted(unknown))}. There are: {', '.join(available)}.")
statuses = [
    subprocess.call([sys.executable, "-m", f"benchmarks.{name}"]) for name in sys.argv[1:] or available
]
sys.exit(any(statuses))
