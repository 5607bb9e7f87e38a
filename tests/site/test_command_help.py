import subprocess
import sys


def test_the_help_lists_each_command_without_importing_any():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "srelsite", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "Print a new API token for a user." in done.stdout
    assert "argparse" in done.stderr and not any(heavy in done.stderr for heavy in ("django", "numpy"))
