"""Plain text keeps its look. Only addresses become links, and Jira's code blocks code."""

import re
from collections.abc import Iterator
from html import escape

JIRA_BLOCK = re.compile(r"\{(code|noformat)(:[^{}\n]{0,200})?\}")
_ADDRESS = re.compile(r"""(https?://[^\s<>"\[\]{}|]+)""")


def code_block(code: str) -> str:
    # It may scroll, so a keyboard must be able to reach it.
    return f'<pre tabindex="0"><code>{escape(code.strip(chr(10)))}</code></pre>'


def as_typed(text: str) -> str:
    parts = _ADDRESS.split(text)
    html = "".join(_link(part) if index % 2 else escape(part) for index, part in enumerate(parts))
    return f'<span class="as-typed">{html}</span>'


def plain_html(text: str) -> str:
    return "".join(_parts(text))


def _parts(text: str) -> Iterator[str]:
    position, unclosed = 0, set()
    for opening in JIRA_BLOCK.finditer(text):
        closing = f"{{{opening[1]}}}"
        if opening.start() < position or closing in unclosed:
            continue
        if (end := text.find(closing, opening.end())) < 0:
            unclosed.add(closing)
            continue
        if before := text[position : opening.start()].strip("\n"):
            yield as_typed(before)
        yield code_block(text[opening.end() : end])
        position = end + len(closing)
    if rest := text[position:].lstrip("\n") if position else text:
        yield as_typed(rest)


def _link(found: str) -> str:
    """Punctuation at its end belongs to the sentence, and so does a bracket that it did not open."""
    address = found.rstrip(".,;:!?'")
    if address.count(")") > address.count("("):
        address = address.removesuffix(")").rstrip(".,;:!?'")
    return f'<a href="{escape(address)}">{escape(address)}</a>{escape(found[len(address) :])}'
