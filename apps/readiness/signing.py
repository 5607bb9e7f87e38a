"""Sign-off, and what its waivers still cover."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.projects.models import Release
from apps.projects.services import save_row
from apps.readiness.gates import GATES
from apps.readiness.models import SignOff
from apps.readiness.report import Report, blocking, report_on


@transaction.atomic
def sign_off(
    release: Release, user: User, statement: str, waivers: Mapping[str, str], fingerprint: str = ""
) -> SignOff:
    """With the `fingerprint` of the report that the manager read, refuses if that no longer holds."""
    report = report_on(release)
    if fingerprint and fingerprint != report["fingerprint"]:
        raise InputError("The evidence has changed since you read it. Read it again, then sign.")
    reasons = {gate["key"]: waivers.get(gate["key"], "").strip() for gate in blocking(report["gates"])}
    if unexplained := [gate for gate in report["gates"] if reasons.get(gate["key"]) == ""]:
        names = ", ".join(f"{gate['title']} ({gate['key']})" for gate in unexplained)
        raise InputError(f"Give a reason for waiving each gate that does not pass: {names}.", field="waivers")
    signed = SignOff(
        project=release.project,
        release=release,
        signed_by=user,
        signer_name=str(user),
        statement=statement,
        verdict=report["verdict"],
        waivers=reasons,
        evidence=report,
    )
    save_row(signed)
    return signed


def with_waivers(report: Report, signed: SignOff | None) -> Report:
    """Adds to each gate the reason for which it is waived, if it is no worse now than when that was given."""
    then = {gate["key"]: gate for gate in signed.evidence["gates"]} if signed else {}

    def waiver(gate: dict[str, Any]) -> str | None:
        reason = signed.waivers.get(gate["key"]) if signed else None
        return reason if reason and _is_no_worse(gate, then[gate["key"]]) else None

    return report | {"gates": [gate | {"waiver": waiver(gate)} for gate in report["gates"]]}


def _is_no_worse(now: dict[str, Any], then: dict[str, Any]) -> bool:
    if now["status"] != then["status"]:
        return False
    limit = GATES[now["key"]].limit if now["key"] in GATES else None
    if limit is None or now["value"] is None or then["value"] is None:
        return bool(now["finding"] == then["finding"])
    return bool(now["value"] == then["value"] or limit.allows(now["value"], then["value"]))
