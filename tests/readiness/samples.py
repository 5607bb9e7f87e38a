from apps.readiness.blockers import blocking
from apps.readiness.report import report_on
from apps.readiness.signing import sign_off
from tests.projects.samples import PRIVATE_TEXT


def populate(cast):
    release = cast.project.releases.order_by("pk").first()
    waivers = {gate["key"]: PRIVATE_TEXT for gate in blocking(report_on(release)["gates"])}
    sign_off(release, cast.manager, PRIVATE_TEXT, waivers)
