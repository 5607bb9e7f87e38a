"""What SRel does about a full disk."""

import errno
import shutil
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.storage import FileSystemStorage

from apps.core.errors import database_code

MIN_FREE_BYTES = 16 * 2**20
FULL = "The server's disk is full, so nothing was stored. Tell your administrator, and then try again."


def is_full() -> bool:
    folders = (Path(settings.DATA_DIR), Path(settings.MEDIA_ROOT))  # uploads may have a disk of their own
    return any(shutil.disk_usage(folder).free < MIN_FREE_BYTES for folder in folders if folder.is_dir())


def is_from_a_full_disk(error: BaseException | None) -> bool:
    while error:
        code = database_code(error)
        if code in ("53100", "SQLITE_FULL") or getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
            return True
        error = error.__cause__ or error.__context__
    return False


class WholeFileStorage(FileSystemStorage):
    """The part of a file that filled the disk would keep it full."""

    def _save(self, name: str, content: Any) -> str:
        existed = self.exists(name)
        try:
            return str(super()._save(name, content))  # type: ignore[misc]
        except OSError:
            if not existed:
                self.delete(name)
            raise
