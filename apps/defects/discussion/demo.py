"""One defect talked through, with the notices that this gives."""

from apps.accounts.models import User
from apps.defects import activity
from apps.defects.discussion import services
from apps.defects.services import change_defect
from apps.projects.demo import Demo

_DESCRIPTION = """{description}

### Steps

1. Sign in as a customer who has a saved card.
2. Open a second tab, and repeat the last request in both at once.

| Build | Tries | Failures |
|---|--:|--:|
| Last night's | 20 | 7 |
| The one before | 20 | 0 |

The (simulated) log has:
Traceback (most recent call last):
  File "/srv/ticketing/sessions/__init__.py", line 41, in load
    return self._cache[key]
KeyError: 'basket'"""


def load(demo: Demo) -> None:
    tester, developer, manager = (demo.people[name] for name in ("tester", "developer", "manager"))
    failures = demo.simulated.defects.filter(how_found="test").counted()
    defect, earlier = failures.open()[0], failures.closed()[0]
    administrators = User.objects.filter(is_superuser=True, memberships__project=demo.simulated)
    for person in (*administrators, demo.people["viewer"]):
        services.set_watching(defect, person, True)
    failures.filter(pk=defect.pk).update(
        title="The basket is lost when two tabs are used at once",
        description=_DESCRIPTION.format(description=defect.description),
        description_format=defect.DescriptionFormat.MARKDOWN,
    )
    defect = change_defect(defect, manager, {"assignee": developer})
    activity.add_comment(
        defect, tester, f"@{developer.username} is this the same cause as #{earlier.number}?"
    )
    answer = activity.add_comment(defect, developer, "No. The second request clears `_cache`.")
    services.edit_comment(
        answer,
        developer,
        "No. The second request clears `_cache` while the first reads it. This needs a lock:\n\n"
        "```\nwith self._lock:\n    return self._cache[key]\n```",
    )
    readers = " ".join(f"@{person.username}" for person in (manager, *administrators))
    activity.add_comment(defect, tester, f"{readers} I will **repeat the test** on tomorrow's build.")
