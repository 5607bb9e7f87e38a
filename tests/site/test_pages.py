"""Every page that the demo's navigation leads to, in Chromium. A console error fails these tests too."""

import os
import re
from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe
from django.urls import resolve

from tests.live import wait_for

EVERY_PAGE = bool(os.environ.get("SREL_TEST_EVERY_PAGE"))  # several minutes more
MAIN_DETAIL_PAGES = {
    "defects:add",
    "defects:detail",
    "reliability:dataset",
    "readiness:release",
    "quality:evaluation",
    "causal:fishbone",
    "assessments:assessment",
}
NO_PAGE = re.compile(r"^/api/|\.\w+$|/(attachments|files|export|template|download)/")
LINKS = "links => links.map(link => [link.href, Boolean(link.closest('.sidebar, .topbar'))])"
SQUEEZED = """cells => cells.filter(cell => cell.checkVisibility() && cell.offsetWidth < 70)
    .map(cell => cell.innerText.replace(cell.querySelector('.visually-hidden')?.innerText ?? '', ''))
    .filter(text => text.length > 25)"""


def pages(page, site):
    """Opens one page of each kind, and yields its route."""
    waiting, seen = ["/projects/simulated-ticketing/"], {"projects:overview"}
    while waiting:
        path = waiting.pop(0)
        assert page.goto(path).ok, path
        page.wait_for_function("() => !document.querySelector('[data-chart]:not(.js-plotly-plot)')")
        yield resolve(path).view_name
        for url, in_navigation in page.locator("a[href]").evaluate_all(LINKS):
            path = urlsplit(url).path
            if not url.startswith(site.url) or NO_PAGE.search(path):
                continue
            route = resolve(path).view_name
            if route not in seen and (EVERY_PAGE or in_navigation or route in MAIN_DETAIL_PAGES):
                seen.add(route)
                waiting.append(path)
    assert seen >= MAIN_DETAIL_PAGES


def serious_violations(page, **options):
    found = Axe().run(page, options={"resultTypes": ["violations"], **options}).response["violations"]
    return [(v["id"], v["nodes"][0]["html"][:150]) for v in found if v["impact"] in ("serious", "critical")]


def test_the_main_pages_are_accessible_light_and_dark_and_fit_a_phone(site, open_page):
    busy = "SELECT 1 FROM jobs_job WHERE status IN ('queued', 'running')"
    wait_for(lambda: not site.query(busy), "the demo's analyses")
    page, problems = open_page(), {}
    for route in pages(page, site):
        found = serious_violations(page)
        page.evaluate("document.documentElement.dataset.bsTheme = 'dark'")
        page.set_viewport_size({"width": 375, "height": 700})
        page.evaluate("document.getAnimations().forEach(animation => animation.cancel())")
        found += serious_violations(page, runOnly=["color-contrast", "scrollable-region-focusable"])
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            found.append("wider than a phone")
        found += [f"squeezed: {text}" for text in page.locator("td").evaluate_all(SQUEEZED)[:1]]
        page.set_viewport_size({"width": 1280, "height": 800})
        problems |= {route: found} if found else {}
    assert problems == {}
