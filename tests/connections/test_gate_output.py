import re
from html import unescape

import pytest
from markdown_it import MarkdownIt

from srelsite.commands.gate.output import as_markdown


@pytest.mark.parametrize(
    "text",
    [
        "a | b",
        "<img src=x> &amp; `code` *bold* ~~gone~~ $x$",
        "[link](https://example.com) ![picture](x) www.example.com name@example.com",
        "# Heading",
        "- item",
        "1. item",
        "> quote \\",
        "@everyone #12 !34",
        "two\n\nlines",
    ],
)
def test_users_text_stays_text_in_markdown(text):
    gate = {"key": "k", "status": "fail", "title": text, "requirement": "", "finding": text, "waiver": None}
    issue = {"number": 1, "title": text, "severity": "Major", "decision": "Accepted"}
    answer = {"headline": text, "when": [text], "gates": [gate], "known_issues": [issue]}
    markdown = MarkdownIt("gfm-like")
    markdown.linkify.set({"fuzzy_link": False})  # GitHub links no bare domain
    html = markdown.render(as_markdown(answer, "https://srel.invalid/"))
    tags = [
        "h2",
        "p",
        "table",
        "thead",
        "tr",
        *["th"] * 3,
        "tbody",
        "tr",
        *["td"] * 3,
        "h3",
        "ul",
        "li",
        "p",
        "a",
    ]
    assert re.findall(r"<(\w+)", html) == tags
    shown = unescape(html)
    assert not re.search(r"[@#!]\w", shown)
    assert shown.replace("\N{ZERO WIDTH SPACE}", "").count(text.replace("\n\n", " ")) == 5
