"""How talking to a tracker fails. No message holds a token or a query string."""

import math

from apps.core.errors import InputError
from apps.core.formatting import counted


class TrackerError(InputError):
    """Unless it is a TemporaryError, somebody must put it right. `status` is that of the reply, if any."""

    def __init__(self, message: str, *, field: str | None = None, status: int | None = None) -> None:
        super().__init__(message, field=field)
        self.status = status


class CredentialsError(TrackerError):
    def __init__(self, message: str, *, status: int | None = None) -> None:
        super().__init__(message, field="token", status=status)


class ReplyTooLargeError(TrackerError):
    pass


class TemporaryError(TrackerError):
    pass


class RateLimitError(TemporaryError):
    def __init__(self, tracker: str, seconds: float) -> None:
        minutes = counted(max(1, math.ceil(seconds / 60)), "minute", "minutes")
        super().__init__(f"{tracker} limits how often it may be asked, and wants a pause of {minutes}.")
        self.seconds = seconds
