import json
import re

import pytest
from markdown_it import MarkdownIt

from apps.webhooks.formats import body_for
from apps.webhooks.models import Event, Webhook

TEXT = "xyzzy <!channel> <@U1> @all <at>Ann</at> {{DATE(1)}} `\n\n# [a](https://x.example) <https://x.example|b> *c* &lt;"
URL = "https://srel.example/projects/apollo/"
NAMED = {"name": TEXT}
DATA = {
    **dict.fromkeys(["project", "release", "connection", "webhook"], NAMED),
    **dict.fromkeys(["headline", "signed_by", "statement", "message"], TEXT),
    "url": URL,
    "verdict": "not-ready",
    "previous_verdict": "ready",
    "blocking": [TEXT] * 50,
    "waivers": {"a": TEXT},
    "count": 1207,
    "defects": [{"number": 7, "title": TEXT}] * 50,
}


def body(format, event, **data):
    payload = {"type": event, "timestamp": "2026-03-04T05:06:07+00:00", "data": DATA | data}
    return body_for(Webhook(format=format), payload)


def holders(node, words="xyzzy"):
    """Each object within that has the words in a value of its own."""
    children = list(node.values()) if isinstance(node, dict) else node if isinstance(node, list) else []
    own = [node] if any(isinstance(child, str) and words in child for child in children) else []
    return own + [found for child in children for found in holders(child, words)]


@pytest.mark.parametrize("event", Event.values)
class TestUsersTextStaysText:
    @pytest.mark.parametrize("format", ["slack", "mattermost", "teams"])
    def test_no_token_that_a_server_replaces_is_left(self, event, format):
        sent = json.dumps(body(format, event), ensure_ascii=False)
        assert "xyzzy" in sent and URL in sent and "2026-03-04 05:06 UTC" in sent
        assert not re.search(r"<!|<@|@\w|</?at>|\{\{DATE", sent)

    def test_slack_gets_plain_text_within_its_limits(self, event):
        sent = body("slack", event)
        assert {block["type"] for block in holders(sent["blocks"])} == {"plain_text"}
        assert all(0 < len(block["text"]) <= 3000 for block in holders(sent["blocks"]))
        assert len(sent["blocks"]) <= 50 and len(sent["blocks"][0]["text"]["text"]) <= 150
        assert sent["mrkdwn"] is False and "<" not in sent["text"] and "&amp;lt;" in sent["text"]

    def test_mattermost_gets_code_spans_and_one_link(self, event):
        text = body("mattermost", event)["text"]
        assert not re.search(r"<[^<|]+\|[^>]+>", text)  # which its server would rewrite as a link
        _, paragraph, _ = MarkdownIt("gfm-like").parse(text)
        assert {token.type for token in paragraph.children if "xyzzy" in token.content} == {"code_inline"}
        assert [token.attrs["href"] for token in paragraph.children if token.type == "link_open"] == [URL]
        assert len(text) < 4000

    def test_teams_gets_text_runs(self, event):
        assert {part["type"] for part in holders(body("teams", event))} == {"TextRun"}


def test_a_long_list_is_cut_short_and_counted():
    text = body("mattermost", "defect.critical", url=None)["text"]
    assert text.startswith("**1,207 new critical defects**") and "and 1,202 more" in text
    assert text.count("#7") == 5 and "Open in SRel" not in text
