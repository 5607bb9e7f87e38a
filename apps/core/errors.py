"""The one exception for input that a user can put right."""


class InputError(Exception):
    """Pages show it beside the form, the API answers 400, a job fails with it and a command exits 2.

    `field` names the input at fault. `option` names a setting that would settle the matter.
    """

    def __init__(self, message: str, *, field: str | None = None, option: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        self.option = option

    def for_command(self) -> str:
        message = f"{self.field}: {self.message}" if self.field else self.message
        return f"{message} Use --{self.option.replace('_', '-')}." if self.option else message

    def for_api(self) -> str:
        return f"{self.message} Send `{self.option}`." if self.option else self.message


def database_code(error: BaseException | None) -> str | None:
    """PostgreSQL's or SQLite's own name for an error of its driver."""
    return getattr(error, "sqlstate", None) or getattr(error, "sqlite_errorname", None)
