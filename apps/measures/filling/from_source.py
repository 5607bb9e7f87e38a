"""Measures 10, 14 and 16, from the releases' source archives."""

from apps.measures.filling.evidence import Evidence
from apps.measures.filling.filled import Filled, Origin, fills
from apps.measures.models import Severities, SourceScan
from apps.measures.source.changes import changes


def _scan(filled: Filled, evidence: Evidence) -> SourceScan | None:
    if evidence.scan is None:
        filled.lack("Upload the release's source archive.", _page(evidence))
    return evidence.scan


def _page(evidence: Evidence) -> str:
    return evidence.url("measures:source", evidence.release.pk)


@fills(10)
def maturity(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    if not (scan := _scan(filled, evidence)):
        return
    earlier = evidence.earlier_releases
    scanned = set(SourceScan.objects.filter(release__in=earlier).values_list("release", flat=True))
    baseline = next((release for release in reversed(earlier) if release.pk in scanned), None)
    if baseline is None:
        page = evidence.url("measures:source", earlier[-1].pk) if earlier else ""
        filled.lack("Upload an earlier release's source archive, to compare with.", page)
        return
    digests = dict(
        SourceScan.objects.filter(release__in=[baseline, evidence.release]).values_list("release", "digests")
    )
    origin = Origin(f"The files of {scan}, against those of release {baseline}.", _page(evidence))
    filled.add(origin, **changes(digests.get(baseline.pk, {}), digests.get(evidence.release.pk, {})))


@fills(14)
def software_science(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    if scan := _scan(filled, evidence):
        filled.add(Origin(f"Counted over all of {scan}.", _page(evidence)), **scan.summary["halstead"])


@fills(16)
def cyclomatic_complexity(filled: Filled, evidence: Evidence, severities: Severities) -> None:
    if not (scan := _scan(filled, evidence)):
        return
    if worst := next(iter(scan.summary["most_complex"]), None):
        words = f"The most complex function of {scan}: {worst['name']}, in {worst['path']}."
        filled.add(Origin(words, _page(evidence)), splitting_nodes=worst["complexity"] - 1)
    else:
        filled.lack("The source archive has no functions.", _page(evidence))
