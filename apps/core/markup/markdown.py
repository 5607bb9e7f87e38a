"""The parser: CommonMark with tables, less the rules that would alter pasted code and logs."""

import re
from bisect import bisect_right

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock, paragraph, table
from markdown_it.rules_core import StateCore
from markdown_it.rules_inline import StateInline

from apps.core.markup.plain import JIRA_BLOCK
from apps.core.markup.traces import find_traces

MAX_TABLE_CELLS = 5_000  # in one text; the parser fills short rows, so few characters can ask for many
MAX_MARKS = 8_000  # in one text. Each costs the parser time, so what follows them is shown as typed.
_MARK = re.compile(r"[\n!#$%&*+\-:<=>@\[\\\]^_`{}~]")
_SLOW_MARK = re.compile(r"\[|://")
_SLOW_MARK_COST = 10

_NUMBER = re.compile(r"(?<![\w&/#])#([1-9][0-9]{0,8})\b")
_MENTION = re.compile(r"(?<![\w/@.])@(\w(?:[\w.@+-]{0,148}\w)?)")
_LINE_BREAK = re.compile(r"\n([ \t]+)")
_NOT_MARKUP = re.compile(r"__+|(?<=[A-Za-z0-9])\[|(?<=[A-Za-z0-9])\*+(?=[A-Za-z0-9])")
_PATH_REST = re.compile(r"\\[\w\\.$~#-]{0,260}")
_IN_A_PATH = re.compile(r"\\[A-Za-z0-9]|^[A-Za-z]:\\")
_MAX_PATH_LOOKBACK = 40


def _find_traces(state: StateCore) -> None:
    state.env["traces"] = list(find_traces(state.src.split("\n")))


def _next_trace(state: StateBlock, line: int) -> range | None:
    """The one that holds this line, or else the first after it."""
    traces: list[range] = state.env["traces"]
    index = bisect_right(traces, line, key=lambda trace: trace.stop)
    return traces[index] if index < len(traces) else None


def _push_code(state: StateBlock, code: str, next_line: int) -> bool:
    state.push("code_block", "code", 0).content = code
    state.line = next_line
    return True


def _trace(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    trace = _next_trace(state, start)
    if trace is None or start not in trace:
        return False
    stop = min(trace.stop, end)
    return silent or _push_code(state, state.getLines(start, stop, 0, False), stop)


def _paragraph(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """It ends before a trace. The library asks no rule whether an indented line interrupts it."""
    last_line = state.lineMax
    if trace := _next_trace(state, start):
        state.lineMax = min(last_line, trace.start)
    paragraph(state, start, end, silent)
    state.lineMax = last_line
    return True


def _table(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    columns = state.src.count("|", state.bMarks[start], state.eMarks[start]) + 1
    left = state.env.setdefault("cells_left", MAX_TABLE_CELLS)
    found = table(state, start, min(end, start + left // columns), silent)
    if found and not silent:
        state.env["cells_left"] -= columns * (state.line - start)
    return found


def _jira_block(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Like a fence, it runs to the end if it is never closed."""
    opening = JIRA_BLOCK.match(state.src, state.bMarks[start] + state.tShift[start])
    if silent or not opening:
        return bool(opening)
    closing, last = f"{{{opening[1]}}}", start
    lines = [state.src[opening.end() : state.eMarks[start]]]
    while closing not in lines[-1] and last + 1 < end:
        last += 1
        lines.append(state.getLines(last, last + 1, state.blkIndent, False))
    code, _, rest = "\n".join(lines).partition(closing)
    _push_code(state, code, last + 1)
    if rest.strip():
        state.push("as_typed", "", 0).content = rest.strip()
    return True


def _limit_work(state: StateCore) -> None:
    left = MAX_MARKS
    for token in state.tokens:
        if token.type == "inline":
            slow_marks = len(_SLOW_MARK.findall(token.content))
            cost = 1 + len(_MARK.findall(token.content)) + _SLOW_MARK_COST * slow_marks
            if cost > left:
                token.type = "as_typed"
            else:
                left -= cost


def _reference(state: StateInline, silent: bool) -> bool:
    """`#12` and `@name`. Code never comes here, since its rules take it whole."""
    for kind, pattern in (("number", _NUMBER), ("mention", _MENTION)):
        if not state.linkLevel and (found := pattern.match(state.src, state.pos, state.posMax)):
            if not silent:
                state.push(kind, "", 0).content = found[1]
            state.pos = found.end()
            return True
    return False


def _indentation(state: StateInline, silent: bool) -> bool:
    if not (found := _LINE_BREAK.match(state.src, state.pos, state.posMax)):
        return False
    if not silent:
        state.push("softbreak", "br", 0)
        state.push("as_typed", "", 0).content = found[1]
    state.pos = found.end()
    return True


def _literal(state: StateInline, silent: bool) -> bool:
    """`__init__` and `2*3*4` hold no emphasis, `calls[0](x)` no link, and `C:\\app\\_build` no escape."""
    found = _NOT_MARKUP.match(state.src, state.pos, state.posMax)
    if not found and (path := _PATH_REST.match(state.src, state.pos, state.posMax)):
        before = state.src[max(0, state.pos - _MAX_PATH_LOOKBACK) : state.pos]
        word = re.split(r"[\s\"'(]", before)[-1] + path[0]
        found = path if _IN_A_PATH.search(word) else None
    if not found:
        return False
    if not silent:
        state.push("text", "", 0).content = found[0]
    state.pos = found.end()
    return True


def _build() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False, "breaks": True, "linkify": True, "maxNesting": 12})
    parser.enable(["table", "strikethrough", "linkify"])
    # These would decode `&amp;`, swallow the line `[ERROR]: failed`, and make a heading of a line above `====`.
    parser.disable(["entity", "reference", "lheading"])
    parser.core.ruler.disable("linkify")  # which takes `setup.py` for an address; the inline rule stays
    parser.core.ruler.before("block", "find_traces", _find_traces)
    parser.core.ruler.before("inline", "limit_work", _limit_work)
    interrupts = ["paragraph", "blockquote", "list"]
    parser.block.ruler.before("table", "jira_block", _jira_block, {"alt": interrupts})
    parser.block.ruler.before("table", "trace", _trace, {"alt": interrupts})
    parser.block.ruler.at("table", _table, {"alt": ["paragraph"]})
    parser.block.ruler.at("paragraph", _paragraph)
    for rule in (_reference, _indentation, _literal):
        parser.inline.ruler.before("newline", rule.__name__, rule)
    return parser


PARSER = _build()
