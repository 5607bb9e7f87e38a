"""Simulated assessments: SW-CMM from a year ago, its successor under way, and a finalised one of testing."""

import random
from datetime import timedelta

from django.utils import timezone

from apps.accounts.models import User
from apps.actions.models import Action, Status
from apps.assessments.frameworks.built_in import CMM, built_in
from apps.assessments.models import Answer, Assessment, Choice, Finding, GoalRating
from apps.assessments.rules import Rating
from apps.assessments.services import assigning, improving, lifecycle
from apps.projects.demo import Demo

_NO_SUBCONTRACTS = "No software work is let to other companies. The card gateway is a bought product."
_UNMET_THEN = {
    "RM-G2": "Test cases lag behind changed requirements.",
    "QA-G2": "Audits are made by the project's own staff.",
    "QA-G4": "Open findings go no further than the project's manager.",
    "CM-G3": "Urgent fixes bypass change control.",
}
_UNMET_NOW = {
    "TP-G1": "Courses are booked on request, with no plan.",
    "TP-G3": "Half of the inspection moderators have had no training.",
    "IC-G2": "Hand-over dates between payments and operations are not written down.",
    "QP-G2": "Control charts are drawn, but points outside the limits are not followed up.",
    "QP-G3": "There are no baselines across projects.",
}
_FINDINGS_THEN = [
    ("PP", "strength", "Estimates are written down and reviewed before dates are promised."),
    ("QA", "weakness", "Nobody outside the project checks that its procedures are followed."),
    ("CM", "weakness", "Two of the last five production builds could not be reproduced."),
]
_FINDINGS_NOW = [
    ("CM", "strength", "Every production build now comes from a tagged commit."),
    (
        "PR",
        "strength",
        "Inspections are scheduled for every release, and their effort and findings are logged.",
    ),
    ("PR", "weakness", "Preparation time is the first thing to go when a deadline is near."),
    ("DP", "strength", "The analysis of interface defects led to actions whose effect was measured."),
    ("TP", "weakness", "Nobody keeps a record of who has been trained in what."),
    ("IC", "weakness", "Operations learns of release dates too late to prepare."),
]
# Area, action, owner, and due date in days from today.
_ACTIONS_THEN = [
    ("QA", "Appoint an auditor from outside the project", "manager", -290),
    ("CM", "Build production releases from tagged commits only", "developer", -300),
    ("RM", "Add test cases to the checklist for requirement changes", "tester", -270),
]
_ACTIONS_NOW = [
    ("TP", "Draw up next year's training plan from the projects' skill gaps", "process-lead", 30),
    ("TP", "Train the remaining inspection moderators", "tester", 60),
    ("IC", "Agree hand-over dates with operations in each release plan", "manager", 21),
]
_COMMENTS = {
    ("tester", "PR-Q2"): (Choice.NO, "I moderate reviews and have never been trained for it."),
    ("manager", "PR-Q2"): (Choice.YES, "Preparation time is in the plan for each release."),
    ("developer", "IC-Q4"): (Choice.NO, "We settle dates in chat, and they get lost."),
}
# Goal: its rating and the weakness behind it. The other goals of TMMi's level 2 are fully achieved.
_TESTING_WEAKNESSES = {
    "2.1-G3": (Rating.LARGELY, "Escaped defects are reported for each release, but without a target."),
    "2.2-G3": (Rating.PARTLY, "Test effort is whatever time remains before the release date."),
    "2.5-G3": (Rating.NOT_ACHIEVED, "Teams overwrite each other's data in the one shared environment."),
}
_TESTING_STRENGTHS = {
    "2.1": "One strategy sets the test levels for all ticketing products.",
    "2.2": "Product risks are ranked with the business before each release.",
    "2.3": "Exit criteria and open defects are reviewed every week.",
    "2.4": "Every incident is triaged within two days, and every fix is retested.",
    "2.5": "Environments are built from scripts and smoke-tested before use.",
}
_TESTING_ACTIONS = [("2.5", "Give each team its own restorable test database", "developer", 45)]


def load(demo: Demo) -> None:
    chance = random.Random(7)
    process_lead = demo.people["process-lead"]
    respondents = [demo.people[name] for name in ("manager", "tester", "developer", "viewer")]
    administrators = list(
        User.objects.filter(is_superuser=True, is_active=True).exclude(username__startswith="demo-")
    )
    team = [*administrators, process_lead]

    first = _start(demo, "First assessment (simulated)", 2, lifecycle.People(process_lead, team, respondents))
    _answer(first, respondents, _UNMET_THEN, chance)
    _judge(first, _UNMET_THEN, _FINDINGS_THEN, unrated=())
    _plan(first, demo, _ACTIONS_THEN)
    lifecycle.finalise(first)
    a_year_ago = timezone.now() - timedelta(365)
    Assessment.objects.filter(pk=first.pk).update(
        created_at=a_year_ago - timedelta(20), finalised_at=a_year_ago
    )
    first.ratings.update(updated_at=a_year_ago)

    second = _start(
        demo, "Second assessment (simulated)", 5, lifecycle.People(team[0], team, respondents), first
    )
    _answer(second, respondents, _UNMET_NOW, chance)
    later_questions = [q.code for area in second.scope.areas[8:] for q in area.questions]
    second.answers.filter(user=demo.people["viewer"], question__in=later_questions).delete()
    for (person, question), (choice, comment) in _COMMENTS.items():
        second.answers.filter(user=demo.people[person], question=question).update(
            choice=choice, comment=comment
        )
    _judge(second, _UNMET_NOW, _FINDINGS_NOW, unrated=("TM", "PC"))
    _plan(second, demo, _ACTIONS_NOW)
    _assess_testing(demo, lifecycle.People(process_lead, team, respondents[1:], respondents[:1]), chance)


def _assess_testing(demo: Demo, people: lifecycle.People, chance: random.Random) -> None:
    assessment = _start(demo, "Test process assessment (simulated)", 2, people, framework="tmmi")
    assigning.share_out(assessment, 2)
    unmet = {goal: text for goal, (rating, text) in _TESTING_WEAKNESSES.items() if not rating.is_met}
    _answer(assessment, list(people.respondents), unmet, chance)
    for area in assessment.scope.areas:
        assessment.findings.create(area=area.code, kind="strength", text=_TESTING_STRENGTHS[area.code])
        for goal in area.goals:
            rating, weakness = _TESTING_WEAKNESSES.get(goal.code, (Rating.FULLY, ""))
            assessment.ratings.create(goal=goal.code, rating=rating, rated_by=people.lead)
            if weakness:
                assessment.findings.create(area=area.code, goal=goal.code, kind="weakness", text=weakness)
    _plan(assessment, demo, _TESTING_ACTIONS)
    lifecycle.finalise(assessment)


def _start(
    demo: Demo,
    name: str,
    target: int,
    people: lifecycle.People,
    previous: Assessment | None = None,
    framework: str = CMM,
) -> Assessment:
    assessment = Assessment(
        name=name,
        unit="Ticketing division",
        description="All answers, findings and ratings here are simulated, for demonstration.",
        target_level=target,
        previous=previous,
    )
    return lifecycle.start(assessment, built_in(framework), people, [demo.simulated], None)


def _answer(assessment: Assessment, people: list[User], unmet: dict[str, str], chance: random.Random) -> None:
    answers = []
    assigned = {person: assessment.areas_of(person) for person in people}
    for area in assessment.scope.areas:
        troubled = area.code in ("TM", "PC") or any(goal.code in unmet for goal in area.goals)
        for question in area.questions:
            yes = 0.15 if question.goal in unmet else 0.55 if troubled else 0.97
            yes -= 0.2 if question.feature in ("ME", "VE") else 0
            choices = chance.choices(
                [Choice.YES, Choice.NO, Choice.DONT_KNOW], [yes, 1 - yes, 0.08], k=len(people)
            )
            answers += [
                Answer(
                    assessment=assessment,
                    user=person,
                    question=question.code,
                    choice=Choice.DOES_NOT_APPLY if area.code == "SM" else choice,
                )
                for person, choice in zip(people, choices, strict=True)
                if area in assigned[person]
            ]
    Answer.objects.bulk_create(answers)


def _judge(
    assessment: Assessment,
    unmet: dict[str, str],
    findings: list[tuple[str, str, str]],
    unrated: tuple[str, ...],
) -> None:
    def verdict(area: str, goal: str) -> dict[str, str]:
        if area == "SM":
            return {"rating": Rating.NOT_APPLICABLE, "reason": _NO_SUBCONTRACTS}
        return (
            {"rating": Rating.UNSATISFIED, "reason": unmet[goal]}
            if goal in unmet
            else {"rating": Rating.SATISFIED}
        )

    lead = assessment.lead
    GoalRating.objects.bulk_create(
        GoalRating(assessment=assessment, goal=goal.code, rated_by=lead, **verdict(area.code, goal.code))
        for area in assessment.scope.areas
        for goal in area.goals
        if area.code not in unrated
    )
    Finding.objects.bulk_create(
        Finding(assessment=assessment, area=area, kind=kind, text=text) for area, kind, text in findings
    )


def _plan(assessment: Assessment, demo: Demo, actions: list[tuple[str, str, str, int]]) -> None:
    for area, title, owner, due in actions:
        action = Action(title=title, owner=demo.people[owner], due_on=demo.today + timedelta(due))
        if due < 0:
            action.status, action.completed_on = Status.DONE, action.due_on
        improving.add_action(assessment, area, action, None)
