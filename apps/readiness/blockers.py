"""What holds a release back, each thing once."""

from collections import defaultdict

from apps.readiness.gates import Status
from apps.readiness.results import Blocker, GateResult

BLOCKING = (Status.FAIL, Status.UNKNOWN)


def blocking(gates: list[GateResult]) -> list[GateResult]:
    """Those that fail, then those that lack evidence."""
    return [gate for status in BLOCKING for gate in gates if gate["status"] == status]


def blockers_of(gates: list[GateResult]) -> list[Blocker]:
    by_cause = defaultdict(list)
    for gate in blocking(gates):
        by_cause[gate.get("cause", gate["key"])].append(gate)
    return list(map(_blocker, by_cause.values()))


def _blocker(gates: list[GateResult]) -> Blocker:
    first, is_shared = gates[0], len(gates) > 1
    doubt = next(filter(None, (gate.get("doubt") for gate in gates)), None)
    finding = first["finding"]
    if is_shared and doubt and first["status"] == Status.UNKNOWN and first.get("cause") == doubt:
        finding = doubt
    elif is_shared and doubt and doubt not in finding:
        finding = f"{finding} {doubt}"
    waivers = [gate.get("waiver") for gate in gates]
    return Blocker(
        title=(is_shared and first.get("subject")) or first["title"],
        status=first["status"],
        requirement=first["requirement"] if first["status"] == Status.FAIL else "",
        finding=finding,
        url=first["url"],
        gates=[gate["key"] for gate in gates],
        waiver=waivers[0] if all(waivers) else None,
    )
