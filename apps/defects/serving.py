"""Handing out attachments so that none can run as a page of this site."""

from django.http import FileResponse, Http404

from apps.core.downloads import safe_name
from apps.defects.models import Attachment


def serve(attachment: Attachment) -> FileResponse:
    try:
        file = attachment.file.open("rb")
    except FileNotFoundError:
        raise Http404("The file is missing from the server's uploads folder.") from None
    response = FileResponse(
        file,
        as_attachment=not attachment.image_type,
        filename=safe_name(attachment.name),
        content_type=attachment.image_type or "application/octet-stream",
    )
    response["Content-Security-Policy"] = "sandbox; default-src 'none'; style-src 'unsafe-inline'"
    response["Cache-Control"] = "private, no-cache"
    return response
