import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape, unescape
from typing import Any

import nh3
from django.utils.safestring import SafeString, mark_safe
from markdown_it.renderer import RendererHTML
from markdown_it.token import Token

from apps.core.markup.markdown import PARSER
from apps.core.markup.plain import as_typed, code_block, plain_html

MAX_LINES = 4_000  # More is a pasted dump. It would be slow to parse, and is shown as plain text.
TOP_HEADING = 3  # below the page's own headings

_CLEANER = nh3.Cleaner(
    tags={
        *("p", "br", "hr", "blockquote", "ul", "ol", "li", "h3", "h4", "h5", "h6", "pre", "code"),
        *("a", "img", "span", "strong", "em", "s", "table", "thead", "tbody", "tr", "th", "td"),
    },
    attributes={
        "a": {"href", "title"},
        "img": {"src", "alt", "loading"},
        "ol": {"start"},
        "span": {"title"},
        **{tag: {"tabindex"} for tag in ("pre", "table")},
        **{tag: {"style"} for tag in ("th", "td")},
    },
    allowed_classes={"span": {"as-typed", "mention"}},
    filter_style_properties={"text-align"},
    url_schemes={"http", "https", "mailto"},
    link_rel="noopener noreferrer nofollow",
)


@dataclass(frozen=True)
class Link:
    url: str
    title: str


@dataclass(frozen=True)
class Targets:
    """What a text may point to. Any other `#12` or `@name` stays text, and any other image becomes a link."""

    numbers: Mapping[int, Link] = field(default_factory=dict)
    people: Mapping[str, str] = field(default_factory=dict)  # full names, by username in lower case
    images: re.Pattern[str] | None = None


class Document:
    """Parsed once, so that a page can look up what all its texts refer to before it renders any."""

    def __init__(self, text: str, *, is_markdown: bool) -> None:
        self.text = re.sub(r"\r\n?", "\n", text)
        self.tokens = PARSER.parse(self.text) if is_markdown and self.text.count("\n") <= MAX_LINES else []
        headings = [token for token in self.tokens if token.type in ("heading_open", "heading_close")]
        levels = sorted({token.tag for token in headings})
        for token in headings:
            token.tag = f"h{min(TOP_HEADING + levels.index(token.tag), 6)}"

    @property
    def numbers(self) -> set[int]:
        return {int(token.content) for token in self._inline("number")}

    @property
    def mentions(self) -> set[str]:
        return {token.content.lower() for token in self._inline("mention")}

    def html(self, targets: Targets | None = None) -> SafeString:
        if self.tokens:
            html = _Renderer(targets or Targets()).render(self.tokens, PARSER.options, {})
        else:
            html = plain_html(self.text)
        return mark_safe(_CLEANER.clean(html))

    def without_markup(self) -> str:
        return unescape(nh3.clean(self.html(), tags=set())).strip()

    def _inline(self, kind: str) -> Iterator[Token]:
        return (child for token in self.tokens for child in token.children or () if child.type == kind)


class _Renderer(RendererHTML):
    """Each public method renders the token of its name."""

    def __init__(self, targets: Targets) -> None:
        self._targets = targets
        super().__init__()

    def as_typed(self, tokens: Sequence[Token], idx: int, options: Any, env: Any) -> str:
        return as_typed(tokens[idx].content)

    def code_block(self, tokens: Sequence[Token], idx: int, options: Any, env: Any) -> str:
        return code_block(tokens[idx].content)

    fence = code_block

    def table_open(self, tokens: Sequence[Token], idx: int, options: Any, env: Any) -> str:
        return '<table tabindex="0">'

    def number(self, tokens: Sequence[Token], idx: int, options: Any, env: Any) -> str:
        number = int(tokens[idx].content)
        if link := self._targets.numbers.get(number):
            return f'<a href="{escape(link.url)}" title="{escape(link.title)}">#{number}</a>'
        return f"#{number}"

    def mention(self, tokens: Sequence[Token], idx: int, options: Any, env: Any) -> str:
        username = tokens[idx].content
        if name := self._targets.people.get(username.lower()):
            return f'<span class="mention" title="{escape(name)}">@{escape(username)}</span>'
        return f"@{escape(username)}"

    def image(self, tokens: Sequence[Token], idx: int, options: Any, env: Any) -> str:
        address, words = str(tokens[idx].attrs["src"]), escape(tokens[idx].content)
        if self._targets.images and self._targets.images.fullmatch(address):
            words = f'<img src="{escape(address)}" alt="{words or "Image"}" loading="lazy">'
        return f'<a href="{escape(address)}">{words or escape(address)}</a>'
