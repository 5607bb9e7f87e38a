import io
import tarfile
import zipfile

from django.core.files.uploadedfile import SimpleUploadedFile

from apps.measures.models import TrackedMeasure
from apps.measures.services import queue_scan
from apps.projects.models import Release


def make_release(project, name="1.0", **fields):
    return Release.objects.create(project=project, name=name, **fields)


def track(project, number, **fields):
    return TrackedMeasure.objects.create(project=project, measure=f"ieee-{number}", **fields)


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", compression) as archive:
        for path, content in files.items():
            archive.writestr(path, content)
    return output.getvalue()


def tarred(files, compression="gz", extra=()):
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode=f"w:{compression}") as archive:
        for entry in extra:
            archive.addfile(entry)
        for path, content in files.items():
            data = content.encode() if isinstance(content, str) else content
            entry = tarfile.TarInfo(path)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return output.getvalue()


def upload_source(release, files, name="source.zip", exclude=""):
    return queue_scan(release, SimpleUploadedFile(name, zipped(files)), exclude, None)
