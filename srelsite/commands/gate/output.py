"""The API's answer as text and as Markdown. A server of an earlier version sends its gates alone."""

import re
from typing import Any

Answer = dict[str, Any]

_MARKS = {"pass": "pass", "fail": "FAIL", "unknown": "NO EVIDENCE", "not-applicable": "n/a"}
_ISSUES_SHOWN = 20
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f]+")
# Inline markup, the start of a block, and what makes an address a link.
_MARKUP = re.compile(r"[\\`*_\[\]<>|&~#$@]|^[-+=]|(?<=\d)[.)](?= )|/(?=/)|(?<=www)\.", re.IGNORECASE)
# GitHub and GitLab find mentions and references after they have read the Markdown, so no backslash stops those.
_REFERENCE = re.compile(r"[@#!](?=\w)")


def as_text(answer: Answer) -> str:
    lines = [answer["headline"], *answer["when"]]
    lines += [f"  {mark:<12}{title}: {finding}" for mark, title, finding in _gates(answer)]
    lines += _remarks(answer)
    if issues := answer.get("known_issues"):
        lines.append(f"Known issues: {len(issues):,}")
        lines += [f"  {_issue(issue)}" for issue in issues[:_ISSUES_SHOWN]]
    return "\n".join(_CONTROL_CHARACTERS.sub(" ", line) for line in lines)  # users' text stays on its line


def as_markdown(answer: Answer, page: str) -> str:
    table = ["| Result | Gate | Finding |", "|---|---|---|"]
    table += [f"| {' | '.join(map(_escaped, row))} |" for row in _gates(answer)]
    blocks = [f"## {_escaped(answer['headline'])}", *map(_escaped, answer["when"]), "\n".join(table)]
    blocks += map(_escaped, _remarks(answer))
    if issues := answer.get("known_issues"):
        blocks.append(f"### Known issues: {len(issues):,}")
        blocks.append("\n".join(f"- {_escaped(_issue(issue))}" for issue in issues[:_ISSUES_SHOWN]))
    return "\n\n".join([*blocks, f"[Open in SRel](<{page}>)"]) + "\n"


def _gates(answer: Answer) -> list[tuple[str, str, str]]:
    """What blocks, each thing once, and then the other gates."""
    blockers = answer.get("blockers", [])
    held = {key for blocker in blockers for key in blocker["gates"]}
    return [
        (
            _MARKS[gate["status"]],
            f"{gate['title']} ({gate['requirement']})" if gate["requirement"] else gate["title"],
            f"{gate['finding']} Waived: {gate['waiver']}" if gate["waiver"] else gate["finding"],
        )
        for gate in (*blockers, *(gate for gate in answer["gates"] if gate["key"] not in held))
    ]


def _remarks(answer: Answer) -> list[str]:
    return [*answer.get("rests_on", ()), *(caution["text"] for caution in answer.get("cautions", ()))]


def _issue(issue: dict[str, Any]) -> str:
    return f"#{issue['number']} {issue['title']} ({issue['severity']}): {issue['decision']}"


def _escaped(text: str) -> str:
    line = _REFERENCE.sub("\\g<0>\N{ZERO WIDTH SPACE}", _CONTROL_CHARACTERS.sub(" ", text).strip())
    return _MARKUP.sub(r"\\\g<0>", line)
