"""schemathesis against the OpenAPI schema, on a throwaway copy of the demo."""

import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.fuzz

# Without these, nearly every request would end at a 404.
CONFIGURATION = """
[parameters]
"path.project" = "simulated-ticketing"
"path.id" = 4
"""


@pytest.mark.parametrize("methods", ["--exclude-method=DELETE", "--include-method=DELETE"])
def test_no_request_gives_a_server_error(installation, tmp_path, methods):
    token = installation.serve("--demo").client().token
    (tmp_path / "schemathesis.toml").write_text(CONFIGURATION)
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{installation.url}/api/v1/schema/",
        methods,
    ]
    command += ["--header", f"Authorization: Bearer {token}", "--checks=not_a_server_error", "--seed=1"]
    command += [
        "--phases=coverage,fuzzing",
        "--max-examples=10",
        "--suppress-health-check=all",
        "--warnings=off",
    ]
    command += ["--exclude-operation-id=projects_destroy", "--request-timeout=60"]
    assert subprocess.run(command, cwd=tmp_path).returncode == 0, installation.log.read_text()[-20_000:]
