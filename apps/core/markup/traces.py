"""Finding stack traces that were pasted without a code fence."""

import re
from collections.abc import Iterator, Sequence

LOOKAHEAD = 3  # lines, over which a message may run before the next frame
_END_LENGTH = 200  # a long line is known by its two ends, which bounds the patterns' work

_PYTHON_FRAME = r'File ".+", line \d+'
_FRAME = re.compile(
    "|".join(
        [
            _PYTHON_FRAME,
            r"(\+ Exception Group )?Traceback \(most recent call last\):",
            r"at [^\s(.]*\.[^\s(]*\(",  # Java, .NET
            r"at .*[^\d\s:]:\d+(:\d+)?\)?( \{)?$",  # JavaScript, Rust
            r"at .*\((<anonymous>|native)\)$",
            r"[^\s@]*@\S+:\d+:\d+$",  # Firefox, Safari
            r"goroutine \d+ .*\]:$",
            r"\S+\.go:\d+( \+0x|$)",
            r"#\d+ +(0x[0-9a-f]+ |.* at \S+:\d+$|\S+\(\d+\): )",  # gdb, sanitisers, PHP
            r"#\d+  +\S+ \(",
            r"\S+ ?\[0x[0-9a-f]+\]$",  # glibc
            r"(from )?\S+:\d+:in [`']",  # Ruby
        ]
    )
)
_HEADLINE = re.compile(
    r"(Uncaught |Unhandled [Ee]xception[.:] )?[\w.$]*(Exception|Error|Failure|Throwable)\w*(:|$| \[| \()"
    r"|Exception in thread |Caused by: |panic: |fatal error: |\[signal |Program (received|terminated) "
    r"|Thread \d+ .*:$|\(gdb\) |[Ss]tack (back)?trace:$"
    r"|During handling of the above exception|The above exception was the direct cause"
)
_FILLER = re.compile(r"\.\.\. \d+ (more|common frames)|--- End of |---> |exit status \d+$")
_PYTHON_ENDING = re.compile(r"[\w.]+(: |$)")
_FENCE = re.compile(r"```|~~~|\{code|\{noformat")


def find_traces(lines: Sequence[str]) -> Iterator[range]:
    """The lines of each. The prose before and after stays out, even with no blank line between."""
    trace = _Lines(lines)
    start = 0
    while start < len(lines):
        if trace.begins(start):
            end = start + 1
            while end < len(lines) and trace.continues(end):
                end += 1
            yield range(start, end)
            start = end
        else:
            start += 1


class _Lines:
    def __init__(self, lines: Sequence[str]) -> None:
        self.words = [_ends(line.strip()) for line in lines]
        self.is_indented = [line[:1] in (" ", "\t") for line in lines]
        self.is_frame = [bool(_FRAME.match(words)) for words in self.words]
        self.in_python = False

    def begins(self, at: int) -> bool:
        self.in_python = self.words[at].startswith(("Traceback", "File "))
        return self.is_frame[at] or self._is_headline(at)

    def continues(self, at: int) -> bool:
        words = self.words[at]
        if _FENCE.match(words):
            return False
        if not words:
            following = at + 1
            return following < len(self.words) and (self.is_frame[following] or self._is_headline(following))
        if self.is_frame[at]:
            self.in_python = bool(re.match(_PYTHON_FRAME, words))
            return True
        if self.is_indented[at] or _FILLER.match(words) or self._is_headline(at):
            return True
        was_in_python, self.in_python = self.in_python, False
        if was_in_python and _PYTHON_ENDING.match(words):
            return True
        return self._leads_to_frame(at, over_blank_lines=False)

    def _is_headline(self, at: int) -> bool:
        return bool(_HEADLINE.match(self.words[at])) and self._leads_to_frame(at, over_blank_lines=True)

    def _leads_to_frame(self, at: int, *, over_blank_lines: bool) -> bool:
        for following in range(at + 1, min(at + 1 + LOOKAHEAD, len(self.words))):
            words = self.words[following]
            if self.is_frame[following]:
                return True
            if _FENCE.match(words) or not (words or over_blank_lines):
                break
        return False


def _ends(line: str) -> str:
    return line if len(line) <= 2 * _END_LENGTH else line[:_END_LENGTH] + line[-_END_LENGTH:]
