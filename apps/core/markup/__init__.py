"""Users' prose as safe HTML: Markdown, or plain text that looks as it was typed."""

from apps.core.markup.document import Document, Link, Targets

__all__ = ["Document", "Link", "Targets"]
