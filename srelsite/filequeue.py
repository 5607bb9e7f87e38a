"""kombu's filesystem transport, made to survive a power cut.

The stock channel writes in place, so a polling worker can take a file that is still empty and stop. It also keeps
its routing table in files that it never repairs, and moves each message through the system's temporary folder.
"""

import logging
import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem, virtual
from kombu.utils.json import dumps, loads

logger = logging.getLogger(__name__)


class Channel(filesystem.Channel):
    # Each message names its queue, so the table that every process keeps in memory is enough.
    supports_fanout = False

    def get_table(self, exchange: str) -> Any:
        return virtual.Channel.get_table(self, exchange)

    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        draft = Path(self.data_folder_out) / f"{time.time_ns()}_{uuid.uuid4()}"
        try:
            draft.write_text(dumps(payload))
            draft.rename(f"{draft}.{queue}.msg")
        finally:
            draft.unlink(missing_ok=True)

    def _get(self, queue: str) -> Any:  # type: ignore[override]
        for message in sorted(Path(self.data_folder_in).glob(f"*.{queue}.msg")):
            try:
                content = message.read_bytes()
                message.unlink()  # of the workers that have read it, only one can
            except FileNotFoundError:
                continue
            try:
                return loads(content)
            except ValueError:
                logger.warning("Dropped a damaged message. Its job will be queued again.")
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel
