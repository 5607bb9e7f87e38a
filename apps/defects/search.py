"""Finding defects by their words."""

from django.db.models import Q

from apps.defects.models import DefectQuerySet

MOST_WORDS = 10


def search(defects: DefectQuerySet, text: str) -> DefectQuerySet:
    """Defects with every word in their title, description or external key. `#12` is defect 12."""
    for word in text.split()[:MOST_WORDS]:
        digits = word.removeprefix("#")
        by_number = Q(number=int(digits)) if digits.isascii() and digits.isdecimal() else Q()
        if by_number and word.startswith("#"):
            defects = defects.filter(by_number)
        else:
            in_text = (
                Q(title__icontains=word) | Q(description__icontains=word) | Q(external_key__icontains=word)
            )
            defects = defects.filter(in_text | by_number)
    return defects
