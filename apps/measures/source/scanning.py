"""Size, cyclomatic complexity and Halstead's counts of the source in an archive, by lizard."""

import codecs
import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from heapq import nlargest
from itertools import pairwise
from typing import Any

from apps.core.errors import InputError
from apps.core.tables.limits import MEGABYTE
from apps.measures.source.archive import Member, SourceLimits, members
from apps.measures.source.time_limit import OutOfTime, processor_time_limit

SUMMARY_FORMAT = 1
LISTED = 25
COMPLEX = 10  # McCabe's limit for a module
BANDS = (1, 5, COMPLEX, 20, 50)
SECONDS_A_FILE, SECONDS_A_MEGABYTE = 1, 60  # of processor time; ordinary source takes under a tenth of it
_NOT_PARSED = "It could not be parsed."
NOT_OURS = (
    ".git",
    ".hg",
    ".svn",
    ".venv",
    "venv",
    "site-packages",
    "node_modules",
    "vendor",
    "third_party",
    "__MACOSX",
)


@dataclass(frozen=True)
class Scan:
    summary: dict[str, Any]
    digests: dict[str, str]


def scan(
    content: bytes,
    exclude: Sequence[str] = (),
    limits: SourceLimits | None = None,
    report: Callable[[float, str], None] = lambda share, step: None,
) -> Scan:
    """Reads the whole archive first, so that one over a limit is refused before the slow counting."""
    texts, skipped = _read_sources(content, exclude, limits or SourceLimits(), report)
    tally = _Tally()
    for done, (path, text) in enumerate(sorted(texts.items())):
        report(0.1 + 0.9 * done / len(texts), f"counting file {done + 1:,} of {len(texts):,}")
        try:
            tally.add(path, text)
        except _Skip as skip:
            skipped[path] = str(skip)
    if not tally.digests:
        raise InputError(
            "The archive has no source file that can be counted. Check it, and what you left out."
        )
    listed = [{"path": path, "reason": reason} for path, reason in sorted(skipped.items())[:LISTED]]
    return Scan(tally.summary() | {"skipped": len(skipped), "skipped_files": listed}, tally.digests)


def _read_sources(
    content: bytes, exclude: Sequence[str], limits: SourceLimits, report: Callable[[float, str], None]
) -> tuple[dict[str, str], dict[str, str]]:
    texts, skipped, size = {}, {}, 0
    for member in members(content, limits):
        report(0.1 * member.progress, "reading the archive")
        if not _language(member.path) or _is_excluded(member.path, exclude):
            continue
        try:
            texts[member.path] = _text_of(member, limits)
        except _Skip as skip:
            skipped[member.path] = str(skip)
            continue
        size += member.size
        if len(texts) > limits.source_files or size > limits.source_bytes:
            most = f"{limits.source_files:,} source files or {limits.source_bytes // MEGABYTE} MB of source"
            raise InputError(f"The archive has more than {most}, which is the limit. Leave some folders out.")
    return texts, skipped


class _Skip(Exception):
    """Why a file that looks like source is not counted."""


def _text_of(member: Member, limits: SourceLimits) -> str:
    if member.size > limits.file_bytes:
        raise _Skip(f"It is over {limits.file_bytes / MEGABYTE:g} MB.")
    content = member.read()
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", "replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("latin-1")  # any single-byte code page gives the same counts
    if "\0" in text:
        raise _Skip("It is not text.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if max(map(len, text.split("\n"))) > limits.line_length:
        raise _Skip(f"It has a line of over {limits.line_length:,} characters, so it is probably generated.")
    return text


def _is_excluded(path: str, patterns: Sequence[str]) -> bool:
    """A pattern matches a folder or file at any depth, and all that is below it."""
    parts = path.split("/")
    if parts[-1].startswith("._") or not set(parts).isdisjoint(NOT_OURS):
        return True
    return any(fnmatchcase(f"/{path}/", f"*/{pattern.strip('/')}/*") for pattern in patterns)


_LANGUAGES: dict[str, str] = {}


def _language(path: str) -> str | None:
    if not _LANGUAGES:
        from lizard_languages import languages

        _LANGUAGES.update(
            {end.lower(): reader.language_names[0] for reader in languages() for end in reader.ext}
        )
    _, dot, ending = path.rpartition(".")
    return _LANGUAGES.get(ending.lower()) if dot else None


@dataclass
class _Tally:
    digests: dict[str, str] = field(default_factory=dict)
    languages: defaultdict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    complexities: Counter[int] = field(default_factory=Counter)
    most_complex: list[dict[str, Any]] = field(default_factory=list)
    tokens: dict[str, Counter[str]] = field(
        default_factory=lambda: {"operator": Counter(), "operand": Counter()}
    )

    def add(self, path: str, text: str) -> None:
        import lizard
        from lizard_ext.lizardhalstead import get_classifier

        seen: list[tuple[str | None, str]] = []

        def note_tokens(tokens: Iterator[str], reader: Any) -> Iterator[str]:
            # lizard's own extension counts function by function; distinct names must be counted over the whole.
            passed = []
            for token in tokens:
                passed.append(token)
                yield token
            classify = get_classifier(reader).classify_with_next
            seen.extend((classify(token, after), str(token)) for token, after in pairwise([*passed, None]))

        analyser = lizard.FileAnalyzer(lizard.get_extensions([note_tokens]))
        try:
            # Some of its patterns backtrack exponentially, as on a string that is never closed.
            with processor_time_limit(SECONDS_A_FILE + SECONDS_A_MEGABYTE * len(text) / MEGABYTE):
                found = analyser.analyze_source_code(path, text)
        except OutOfTime:
            raise _Skip(
                "It took too long to parse. Look for a string or comment that is not closed."
            ) from None
        except Exception:  # its parsers fail in many ways on what only looks like their language
            raise _Skip(_NOT_PARSED) from None
        if found.token_count and not seen:  # it gave up part of the way, without saying so
            raise _Skip(_NOT_PARSED)
        for kind, token in seen:
            if kind:
                self.tokens[kind][token] += 1
        self.digests[path] = hashlib.sha256(text.encode()).hexdigest()[:16]
        self.languages[_language(path) or ""].update(
            files=1, lines=found.nloc, functions=len(found.function_list)
        )
        self._add_functions(path, found.function_list)

    def _add_functions(self, path: str, functions: Sequence[Any]) -> None:
        self.complexities.update(function.cyclomatic_complexity for function in functions)
        rows = [
            {
                "name": "".join(filter(str.isprintable, function.name[:200])),
                "path": path,
                "line": function.start_line,
                "lines": function.nloc,
                "complexity": function.cyclomatic_complexity,
            }
            for function in functions
        ]
        self.most_complex = nlargest(LISTED, self.most_complex + rows, key=lambda row: row["complexity"])

    def summary(self) -> dict[str, Any]:
        functions, counts = self.complexities.total(), self.complexities.items()
        languages = sorted(self.languages.items(), key=lambda pair: -pair[1]["lines"])
        return {
            "format": SUMMARY_FORMAT,
            "files": len(self.digests),
            "lines": sum(counted["lines"] for _, counted in languages),
            "functions": functions,
            "languages": [{"name": name, **counted} for name, counted in languages],
            "mean_complexity": sum(value * n for value, n in counts) / functions if functions else None,
            "complex_functions": sum(n for value, n in counts if value > COMPLEX),
            "complexity_bands": [
                {
                    "from": low + 1,
                    "to": high,
                    "functions": sum(n for x, n in counts if low < x <= (high or x)),
                }
                for low, high in zip((0, *BANDS), (*BANDS, None), strict=True)
            ],
            "most_complex": self.most_complex,
            "halstead": {f"{kind}s": uses.total() for kind, uses in self.tokens.items()}
            | {f"distinct_{kind}s": len(uses) for kind, uses in self.tokens.items()},
        }
