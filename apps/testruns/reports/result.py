from dataclasses import dataclass, field
from datetime import datetime


@dataclass
class Cases:
    passed: int = 0
    failed: int = 0
    skipped: int = 0
    seconds: float | None = None
    started_at: datetime | None = None  # with or without a zone, as the tool wrote it
    failed_names: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Coverage:
    lines_covered: int
    lines_total: int
    branches_covered: int | None = None  # None where the tool did not measure branches
    branches_total: int | None = None


@dataclass(frozen=True)
class Reading:
    format: str
    digest: str
    content: Cases | Coverage
