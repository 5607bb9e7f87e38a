import gzip
import tarfile
import zipfile
from dataclasses import replace
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.core.errors import InputError
from apps.jobs.registry import KINDS, Queue
from apps.jobs.running import run_job
from apps.measures.queries import reading
from apps.measures.source.archive import SourceLimits
from apps.measures.source.changes import changes
from apps.measures.source.scanning import scan
from apps.projects.models import Upload
from tests.measures.factories import make_release, tarred, track, upload_source, zipped

# Four decisions (for, if, &&, while), so a complexity of 5, in 7 lines of code.
SEARCH = """/* Finds a value. */
int find(int *a, int n, int x) {
    for (int i = 0; i < n; i++)
        if (a[i] == x && x > 0) return i;

    while (n > 0)
        n--;
    return -1;
}
"""
# Operators: = twice, + and * once each. Operands: a twice, b three times, and 1 once.
SUMS = "a = b + 1  # café\nb = a * b\n"
FILES = {"src/search.c": SEARCH, "src/sums.py": SUMS, "README.md": "Words."}


def test_lines_and_complexity_match_a_count_by_hand():
    summary = scan(zipped(FILES)).summary
    assert (summary["files"], summary["lines"], summary["functions"]) == (2, 9, 1)
    assert summary["most_complex"] == [
        {"name": "find", "path": "src/search.c", "line": 2, "lines": 7, "complexity": 5}
    ]
    assert [band["functions"] for band in summary["complexity_bands"]] == [0, 1, 0, 0, 0, 0]


def test_halstead_counts_a_name_once_however_many_files_use_it():
    counts = scan(zipped({"one.py": SUMS, "two.py": SUMS})).summary["halstead"]
    assert counts == {"distinct_operators": 3, "operators": 8, "distinct_operands": 3, "operands": 12}


@pytest.mark.parametrize("compression", ["", "gz", "bz2", "xz"])
def test_every_kind_of_tar_counts_as_the_zip_does(compression):
    assert scan(tarred({f"./{path}": text for path, text in FILES.items()}, compression)) == scan(
        zipped(FILES)
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_is_the_same_file(encoding):
    saved = {
        path.replace("/", "\\"): text.replace("\n", "\r\n").encode(encoding) for path, text in FILES.items()
    }
    assert scan(zipped(saved)) == scan(zipped(FILES))


def test_others_code_and_excluded_paths_are_left_out_and_odd_files_are_named():
    extra = [
        "node_modules/x/a.js",
        "__MACOSX/src/._a.c",
        "src/tests/a.py",
        "src/a_pb2.py",
        "contests/kept.py",
    ]
    odd = {"min.js": "a;" * 3000, "film.ts": b"G\0\0\x10", "big.c": "int a;\n" * 200_000}
    result = scan(zipped(FILES | dict.fromkeys(extra, SUMS) | odd), ["tests/", "*_pb2.py"])
    assert sorted(result.digests) == ["contests/kept.py", "src/search.c", "src/sums.py"]
    assert [row["path"] for row in result.summary["skipped_files"]] == ["big.c", "film.ts", "min.js"]


def test_a_file_on_which_the_parser_would_never_finish_is_skipped_and_named():
    unclosed = 'x = """\n' + "a \\d \\w\n" * 60
    result = scan(zipped(FILES | {"src/unclosed.py": unclosed}))
    assert sorted(result.digests) == ["src/search.c", "src/sums.py"]
    ((path, reason),) = (row.values() for row in result.summary["skipped_files"])
    assert path == "src/unclosed.py" and "too long" in reason


def test_nothing_is_written_run_or_followed(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    (tmp_path / "private.py").write_text(SUMS)
    link = tarfile.TarInfo("link.py")
    link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path / "private.py")
    result = scan(tarred({"../setup.py": "open('ran', 'w')\n"}, extra=[link]))
    assert list(result.digests) == ["../setup.py"]
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["private.py", "work"]


def locked():
    content = bytearray(zipped(FILES))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


@pytest.mark.parametrize(
    ("content", "limits", "reason"),
    [
        (zipped(FILES), {"archive_bytes": 100}, "over the limit"),
        (zipped(FILES), {"entries": 2}, "more than 2 entries"),
        (tarred(FILES), {"entries": 2}, "more than 2 entries"),
        (zipped({"zeros": bytes(10**6)}), {"unpacked_bytes": 10**5}, "unpacks to more"),
        (tarred({"zeros": bytes(10**6)}), {"unpacked_bytes": 10**5}, "unpacks to more"),
        (gzip.compress(bytes(10**6)), {"unpacked_bytes": 10**5}, "unpacks to more"),
        (zipped(FILES), {"source_files": 1}, "more than 1 source files"),
        (zipped(FILES), {"source_bytes": 100}, "MB of source"),
        (zipped(FILES)[:-40], {}, "damaged"),
        (tarred(FILES)[:-20], {}, "damaged"),
        (tarred(FILES, "")[:1024], {}, "damaged"),
        (gzip.compress(SEARCH.encode() * 9), {}, "damaged"),
        (locked(), {}, "password"),
        (zipped(FILES, zipfile.ZIP_BZIP2), {}, "unusual compression"),
        (zipped({"README.md": "Words."}), {}, "no source file"),
        (SEARCH.encode(), {}, "not a zip or tar"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_archive_that_cannot_be_taken_is_refused_with_the_cause(content, limits, reason):
    with pytest.raises(InputError, match=reason):
        scan(content, limits=replace(SourceLimits(), **limits))


def test_changes_see_through_a_folder_named_for_the_version():
    before = {"app-1/src/a": "1", "app-1/src/b": "2", "app-1/src/c": "3"}
    after = {"src/a": "1", "src/b": "9", "tools/d": "4", "tools/e": "5"}
    assert changes(before, after) == {"modules": 4, "changed": 1, "added": 2, "deleted": 1}


def test_two_releases_archives_give_the_maturity_index_and_are_then_deleted(project, run_jobs):
    first, unscanned, second = (
        make_release(project, f"{n}.0", planned_on=date(2025, n, 1)) for n in (1, 2, 3)
    )
    maturity, same = track(project, 10), {f"m{number}.py": SUMS for number in range(8)}
    job = upload_source(second, same | {"search.c": SEARCH, "m0.py": "a = 2\n", "new.py": SUMS})
    run_jobs()
    assert KINDS[job.kind].queue is Queue.LONG
    assert "earlier release's source" in reading(maturity, second).reason
    upload_source(first, same | {"search.c": SEARCH, "gone.py": SUMS})
    run_jobs()
    assert reading(maturity, second).value == (10 - 1 - 1 - 1) / 10
    assert reading(track(project, 16), second).value == 5
    assert reading(track(project, 14, output="length"), first).value > 9 * 10
    assert reading(maturity, unscanned).is_missing and not Upload.objects.exists()


def test_the_later_upload_wins_whichever_job_ends_last(project):
    release = make_release(project)
    older, newer = upload_source(release, FILES, "older.zip"), upload_source(release, FILES, "newer.zip")
    run_job(newer.pk)
    run_job(older.pk)
    assert release.source_scan.name == "newer.zip"


def test_a_failed_upload_keeps_the_earlier_counts(cast, api, run_jobs):
    client, url = (
        api(cast.member),
        f"/api/v1/projects/apollo/releases/{make_release(cast.project).pk}/source/",
    )

    def send(name, content):
        return client.post(url, {"file": SimpleUploadedFile(name, content)}, format="multipart")

    assert client.get(url).json()["result"] is None
    assert send("good.tgz", tarred(FILES)).json()["status"] == "queued"
    run_jobs()
    assert "not a zip or tar" in send("notes.txt", b"Words.").json()["file"][0]
    assert send("cut.zip", zipped(FILES)[:-40]).status_code == 202
    run_jobs()
    state = client.get(url).json()
    assert (state["status"], state["name"], state["result"]["lines"]) == ("failed", "good.tgz", 9)
    assert client.delete(url).status_code == 204 and client.get(url).json()["result"] is None
