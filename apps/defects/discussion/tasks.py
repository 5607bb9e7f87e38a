from apps.defects.discussion.services import discard_unused_images
from apps.jobs.registry import periodic

periodic(seconds=3600)(discard_unused_images)
