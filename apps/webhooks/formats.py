"""The body that each kind of receiver takes. Users' text goes only where the receiver reads no markup."""

import html
import re
from typing import Any

from apps.webhooks.models import Webhook
from apps.webhooks.payloads import Payload
from apps.webhooks.wording import ChatMessage, in_words

LINK_LABEL = "Open in SRel"
_ZERO_WIDTH_SPACE = "\u200b"
_TOKEN_START = re.compile(r"[<@]|\{(?=\{)")


def body_for(webhook: Webhook, payload: Payload) -> dict[str, Any]:
    if webhook.is_signed:
        return payload
    message = in_words(payload)
    return _CHAT_FORMATS[webhook.format](message._replace(lines=list(map(_break_tokens, message.lines))))


def _break_tokens(line: str) -> str:
    """Servers replace `<!channel>`, `<@U1>`, `<at>`, `@all` and `{{DATE()}}` before they look at any markup."""
    return _TOKEN_START.sub(rf"\g<0>{_ZERO_WIDTH_SPACE}", line)


def _slack(message: ChatMessage) -> dict[str, Any]:
    def plain(text: str) -> dict[str, Any]:
        return {"type": "plain_text", "text": text, "emoji": False}

    footer = [plain(message.time)]
    if message.url:
        footer.append({"type": "mrkdwn", "text": f"<{message.url}|{LINK_LABEL}>", "verbatim": True})
    return {
        "text": html.escape(f"{message.heading}: {message.lines[0]}", quote=False),  # for notifications
        "mrkdwn": False,
        "unfurl_links": False,
        "unfurl_media": False,
        "blocks": [
            {"type": "header", "text": plain(message.heading)},
            *({"type": "section", "text": plain(line)} for line in message.lines),
            {"type": "context", "elements": footer},
        ],
    }


# A backtick would end the code span, and the server turns <a|b> into a link even inside one.
_MATTERMOST_LOOKALIKES = str.maketrans("`|", "'¦")


def _mattermost(message: ChatMessage) -> dict[str, Any]:
    """Mattermost has no plain text, but finds no mention, keyword, link or emoji in a code span."""
    spans = [f"` {line.translate(_MATTERMOST_LOOKALIKES)} `" for line in message.lines]
    footer = f"{message.time} · [{LINK_LABEL}]({message.url})" if message.url else message.time
    return {"text": "\n".join([f"**{message.heading}**", *spans, footer])}


def _teams(message: ChatMessage) -> dict[str, Any]:
    """An Adaptive Card for a workflow. A TextRun, unlike a TextBlock, reads no Markdown."""

    def paragraph(text: str, **style: Any) -> dict[str, Any]:
        return {"type": "RichTextBlock", "inlines": [{"type": "TextRun", "text": text, **style}]}

    card = {
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [
            paragraph(message.heading, weight="Bolder", size="Medium"),
            *map(paragraph, message.lines),
            paragraph(message.time, isSubtle=True, size="Small"),
        ],
        "actions": [{"type": "Action.OpenUrl", "title": LINK_LABEL, "url": message.url}]
        if message.url
        else [],
    }
    attachment = {
        "contentType": "application/vnd.microsoft.card.adaptive",
        "contentUrl": None,
        "content": card,
    }
    return {"type": "message", "attachments": [attachment]}


_CHAT_FORMATS = {
    Webhook.Format.SLACK.value: _slack,
    Webhook.Format.MATTERMOST.value: _mattermost,
    Webhook.Format.TEAMS.value: _teams,
}
