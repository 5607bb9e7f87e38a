from django.core.files.uploadedfile import SimpleUploadedFile

from apps.defects import activity
from apps.defects.discussion import services
from apps.defects.discussion.models import PastedImage
from tests.projects.samples import PRIVATE_TEXT

URL_VALUES = {"image_key": lambda cast: PastedImage.objects.get().key}
VIEWER_MAY_WRITE = ["discussion:watch", "api:defect-watch"]


def populate(cast):
    image = services.paste_image(cast.project, cast.manager, SimpleUploadedFile("a.gif", b"GIF89a"))
    comment = activity.add_comment(cast.project.defects.last(), cast.manager, PRIVATE_TEXT)
    services.edit_comment(comment, cast.manager, f"![{PRIVATE_TEXT}]({image.get_absolute_url()})")
    return {"discussion:comment_edit": comment}
