"""Where SRel keeps its own files and its users' data."""

import os
import secrets
import tempfile
from pathlib import Path

PACKAGE_DIR = Path(__file__).resolve().parent
INSTALLED_FROM_WHEEL = (PACKAGE_DIR / "bundled").is_dir()
ASSET_DIR = PACKAGE_DIR / "bundled" if INSTALLED_FROM_WHEEL else PACKAGE_DIR.parent


def data_dir() -> Path:
    if chosen := os.environ.get("SREL_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    if INSTALLED_FROM_WHEEL:
        return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "srel"
    return PACKAGE_DIR.parent / "var"


def stored_secret_key(directory: Path) -> str:
    path = directory / "secret-key"
    if not path.exists():
        # Linking a finished file means that processes starting together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=directory) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            try:
                os.link(draft.name, path)
            except FileExistsError:
                return path.read_text().strip()
    return path.read_text().strip()
