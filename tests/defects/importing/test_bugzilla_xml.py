"""What Bugzilla's show_bug.cgi gives with ctype=xml."""

from datetime import UTC, datetime

import pytest

from apps.core.errors import InputError
from apps.defects.importing.reading.fields import ReportComment
from tests.defects.importing.samples import read

pytestmark = pytest.mark.django_db

XML = """<?xml version="1.0" encoding="UTF-8" standalone="yes" ?>
<!DOCTYPE bugzilla SYSTEM "https://bugs.example.org/page.cgi?id=bugzilla.dtd">
<bugzilla version="5.0.4"
          urlbase="https://bugs.example.org/" maintainer="admin@example.org">
<bug><bug_id>7</bug_id><creation_ts>2025-03-14 02:26:00 -0700</creation_ts>
  <short_desc>Sum &amp; tax</short_desc><delta_ts>2025-04-01 10:00:00 -0700</delta_ts>
  <product>Shop</product><component>Basket</component><version>1.0</version>
  <bug_status>CONFIRMED</bug_status><bug_file_loc>https://shop.example.org/</bug_file_loc>
  <keywords>crash, ui</keywords><priority>Low</priority><bug_severity>blocker</bug_severity>
  <target_milestone>1.1</target_milestone><reporter name="A Tester">tester</reporter>
  <long_desc isprivate="0"><comment_count>0</comment_count><who name="A Tester">tester</who>
    <bug_when>2025-03-14 02:26:00 -0700</bug_when><thetext>a &lt; b
  then stop</thetext></long_desc>
  <long_desc isprivate="1"><who>lead</who><thetext>For insiders</thetext></long_desc>
  <long_desc isprivate="0"><who name="A Developer">dev</who>
    <bug_when>2025-03-17 11:05:00 +0000</bug_when><thetext>Again</thetext></long_desc>
  <attachment><attachid>1</attachid><type>text/plain</type><data encoding="base64">YQ==</data></attachment>
</bug>
<bug><bug_id>8</bug_id><creation_ts>2025-03-15 09:00:00 +0000</creation_ts><short_desc>Tax</short_desc>
  <bug_status>RESOLVED</bug_status><resolution>DUPLICATE</resolution><dup_id>7</dup_id>
  <bug_severity>normal</bug_severity><target_milestone>---</target_milestone></bug>
<bug><bug_id>9</bug_id><short_desc>Dark theme</short_desc><bug_severity>enhancement</bug_severity></bug>
</bugzilla>
"""


def test_bugs_are_read():
    reading = read(XML)
    first, second = reading.reports
    assert reading.tracker.slug == "bugzilla" and not reading.faults and reading.skipped == {"enhancement": 1}
    assert (first.external_key, first.title, first.description) == ("7", "Sum & tax", "a < b\n  then stop")
    assert (first.status, first.severity, first.component) == ("open", "Critical", "Basket")
    assert (first.release, first.target_release, first.labels) == ("1.0", "1.1", ("crash", "ui"))
    assert (first.found_at, first.reporter_name) == (datetime(2025, 3, 14, 9, 26, tzinfo=UTC), "A Tester")
    assert first.external_url == "https://bugs.example.org/show_bug.cgi?id=7"
    assert first.comments == (
        ReportComment("Again", "", "A Developer", datetime(2025, 3, 17, 11, 5, tzinfo=UTC)),
    )
    assert (second.resolution, second.duplicate_of, second.closed_at) == ("duplicate", "7", None)


def test_joined_exports_are_one():
    assert [report.external_key for report in read(XML + XML).reports] == ["7", "8"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (XML[: XML.index("Dark theme")], "cut short"),
        (XML.replace("</product>", ""), "issue 1 in the file is broken"),
        (
            XML.replace("<bug><bug_id>8", '<bug error="NotPermitted"><bug_id>8'),
            r"withheld bug 8 .*\(NotPermitted\)",
        ),
    ],
    ids=["cut", "broken", "withheld"],
)
def test_an_export_that_lacks_bugs_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)
