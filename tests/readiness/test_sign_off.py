import pytest

from apps.readiness.models import SignOff
from tests.defects.factories import make_defect

SIGN_OFFS = "/api/v1/projects/apollo/sign-offs/"


def test_only_a_manager_signs_and_the_copy_never_changes(cast, release, api, address, as_user):
    manager = api(cast.manager)
    assert api(cast.member).post(SIGN_OFFS, {"release": release.pk}).status_code == 403
    signed = manager.post(SIGN_OFFS, {"release": release.pk, "statement": "Go"}).json()
    assert (signed["signed_by"], signed["verdict"], signed["waivers"]) == ("manager", "ready", {})

    make_defect(cast.project, severity="Critical", release=release)
    manager.patch(address, {"name": "Renamed"})
    own = f"{SIGN_OFFS}{signed['id']}/"
    assert [manager.patch(own, {}).status_code, manager.delete(own).status_code] == [405, 405]
    assert "sign-offs refer to it" in manager.delete(address).text
    with pytest.raises(TypeError):
        SignOff.objects.get().save()
    assert manager.get(own).json() == signed
    page = SignOff.objects.get().get_absolute_url()
    assert "Release 2.0 is ready to ship" in as_user(cast.viewer).get(page).text
    assert as_user(cast.viewer).get(f"{page[:-1]}.json").json() == signed


def test_each_blocking_gate_needs_a_reason_which_lapses_when_it_gets_worse(cast, release, api, readiness):
    make_defect(cast.project, severity="Critical", release=release)
    manager = api(cast.manager)
    assert "Open critical defects (open-critical)" in manager.post(SIGN_OFFS, {"release": release.pk}).text
    waivers = {"open-critical": "The feature is switched off.", "trend": "Not needed"}
    signed = manager.post(SIGN_OFFS, {"release": release.pk, "waivers": waivers}).json()
    assert (signed["verdict"], signed["waivers"]) == (
        "not-ready",
        {"open-critical": "The feature is switched off."},
    )
    assert readiness()["gates"]["open-critical"]["waiver"] == "The feature is switched off."
    make_defect(cast.project, severity="Critical", release=release)
    assert readiness()["gates"]["open-critical"]["waiver"] is None


def test_nobody_signs_evidence_that_changed_while_they_read_and_their_words_stay(cast, release, as_user):
    make_defect(cast.project, severity="Critical", release=release)
    manager, page = as_user(cast.manager), f"/projects/apollo/readiness/{release.pk}/sign/"
    fields = {
        "fingerprint": manager.get(page).context["report"]["fingerprint"],
        "open-critical": "Known and rare",
    }
    make_defect(cast.project, severity="Critical", release=release)
    refused = manager.post(page, fields)
    assert "evidence has changed" in refused.text and "Known and rare" in refused.text
    assert not SignOff.objects.exists()
    manager.post(page, fields | {"fingerprint": refused.context["report"]["fingerprint"]})
    assert SignOff.objects.get().waivers == {"open-critical": "Known and rare"}


def test_a_sign_off_in_the_first_format_shows_its_gates_as_figures(cast, release, api, as_user):
    report = api(cast.manager).post(SIGN_OFFS, {"release": release.pk}).json()["evidence"]
    keys = ("release", "checked_at", "verdict", "headline", "when", "gates_off", "forecast", "options")
    gate_keys = ("key", "title", "status", "value", "threshold", "requirement", "finding", "url")
    gates = [{key: gate[key] for key in gate_keys} for gate in report["gates"]]
    gates.append(gates[0] | {"key": "one-that-is-gone", "title": "Gone"})
    trend = {
        "unit": "hours",
        "scope": "All",
        "gate": 0.5,
        "past": {"x": [0, 9], "y": [4, 0.3]},
        "ahead": None,
    }
    SignOff.objects.update(
        evidence={key: report[key] for key in keys} | {"format": 1, "gates": gates, "trend": trend}
    )
    page = as_user(cast.viewer).get(SignOff.objects.get().get_absolute_url()).text
    assert "0.3×" in page and "Gone" in page and "Times the objective" in page
