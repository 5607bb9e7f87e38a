"""Sign-off, and what its waivers still cover."""

import re
from collections.abc import Mapping

from django.db import transaction

from apps.accounts.models import User
from apps.core.errors import InputError
from apps.projects.models import Release
from apps.projects.services import save_row
from apps.readiness.blockers import blockers_of
from apps.readiness.gates import GATES
from apps.readiness.models import SignOff
from apps.readiness.report import report_on
from apps.readiness.results import GateResult, Report
from apps.readiness.signals import release_signed_off

_AGE = re.compile(r", [\d,]+ days ago")


@transaction.atomic
def sign_off(
    release: Release, user: User, statement: str, waivers: Mapping[str, str], fingerprint: str = ""
) -> SignOff:
    """With the `fingerprint` of the report that the manager read, refuses if that no longer holds."""
    report = report_on(release, for_signing=True)
    if fingerprint and fingerprint != report["fingerprint"]:
        raise InputError("The evidence has changed since you read it. Read it again, then sign.")
    reasons: dict[str, str] = {}
    unexplained = []
    for blocker in blockers_of(report["gates"]):
        given = {key: waivers.get(key, "").strip() for key in blocker["gates"]}
        if shared := next(filter(None, given.values()), None):  # one reason serves all the gates of a blocker
            reasons |= {key: reason or shared for key, reason in given.items()}
        else:
            unexplained.append(f"{blocker['title']} ({', '.join(blocker['gates'])})")
    if unexplained:
        raise InputError(
            f"Give a reason for waiving each gate that does not pass: {', '.join(unexplained)}.",
            field="waivers",
        )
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
    release_signed_off.send(SignOff, sign_off=signed)
    return signed


def current_report(release: Release, signed: SignOff | None, *, for_page: bool = False) -> Report:
    """Once defects have been waived, they are among those that ship."""
    has_waived_defects = signed is not None and any(key.startswith("open-") for key in signed.waivers)
    return with_waivers(report_on(release, for_signing=has_waived_defects, for_page=for_page), signed)


def with_waivers(report: Report, signed: SignOff | None) -> Report:
    """Adds to each gate the reason for which it is waived, if it is no worse now than when that was given."""
    then = {gate["key"]: gate for gate in signed.evidence["gates"]} if signed else {}

    def waiver(gate: GateResult) -> str | None:
        reason = signed.waivers.get(gate["key"]) if signed else None
        return reason if reason and _is_no_worse(gate, then[gate["key"]]) else None

    return report | {"gates": [gate | {"waiver": waiver(gate)} for gate in report["gates"]]}


def _is_no_worse(now: GateResult, then: GateResult) -> bool:
    if now["status"] != then["status"]:
        return False
    limit = GATES[now["key"]].limit if now["key"] in GATES else None
    if limit is None or now["value"] is None or then["value"] is None:
        return _AGE.sub("", now["finding"]) == _AGE.sub("", then["finding"])
    return bool(now["value"] == then["value"] or limit.allows(now["value"], then["value"]))
