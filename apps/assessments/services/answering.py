"""A participant's own answers and evidence."""

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import Sum

from apps.accounts.models import User
from apps.assessments.models import Answer, Assessment, EvidenceFile
from apps.assessments.services.locking import while_open
from apps.core.errors import InputError
from apps.core.tables.limits import MEGABYTE, Limits

FILE_LIMITS = Limits(file_bytes=10 * MEGABYTE)
MOST_FILES = 5
MOST_BYTES_OF_A_PERSON = 200 * MEGABYTE


def save_answer(assessment: Assessment, user: User, question: str, values: dict[str, str]) -> Answer:
    """Only the fields in `values` change, so that saving a comment cannot undo a choice."""
    if question not in assessment.scope.questions:
        raise InputError("The assessment has no such question.", field="question")
    with while_open(assessment):
        return Answer.objects.update_or_create(values, assessment=assessment, user=user, question=question)[0]


def attach(assessment: Assessment, user: User, question: str, upload: "UploadedFile[bytes]") -> EvidenceFile:
    size = upload.size or 0
    try:
        FILE_LIMITS.check_file(size)
    except InputError as error:
        raise InputError(f"{error.message} Give a link instead.", field="file") from error
    with while_open(assessment):
        answer = save_answer(assessment, user, question, {})
        if answer.files.count() >= MOST_FILES:
            raise InputError(f"An answer can have {MOST_FILES} files at most.", field="file")
        own = EvidenceFile.objects.filter(answer__assessment=assessment, answer__user=user)
        if size + own.aggregate(total=Sum("size", default=0))["total"] > MOST_BYTES_OF_A_PERSON:
            limit = MOST_BYTES_OF_A_PERSON // MEGABYTE
            raise InputError(f"Your files in one assessment may add up to {limit} MB.", field="file")
        return EvidenceFile.objects.create(answer=answer, file=upload, name=upload.name or "file", size=size)


def detach(assessment: Assessment, evidence: EvidenceFile) -> None:
    with while_open(assessment):
        evidence.delete()
        transaction.on_commit(lambda: evidence.file.delete(save=False))
