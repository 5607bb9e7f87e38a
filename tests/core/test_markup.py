import re
from html import unescape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.core.markup import Document, Link, Targets

TARGETS = Targets({12: Link("/d/12/", 'A "title"')}, {"ann.lee": "Ann Lee"}, re.compile(r"/own/\d+/"))
TRACES = {
    "python": """Traceback (most recent call last):
  File "C:\\app\\_build\\__init__.py", line 3, in <module>
    main(*args, **kwargs)
    ^^^^^^^^^^^^^^^^^^^^^
KeyError: '__class__'

During handling of the above exception, another exception occurred:

Traceback (most recent call last):
  File "<stdin>", line 1, in <module>
socket.timeout: timed out""",
    "java": """Exception in thread "main" java.lang.IllegalStateException: no List<T> for *x*
\tat org.example.Shop.<init>(Shop.java:12)
\tat java.base/java.lang.Thread.run(Thread.java:833)
Caused by: java.io.IOException: closed
\tat org.example.Till$1.lambda$open$0(Till.java:7)
\t... 2 more""",
    "dotnet": """System.AggregateException: One or more errors occurred.
 ---> System.NullReferenceException: Object reference not set to an instance of an object.
   at Shop.Cart.<>c__DisplayClass4_0.<Add>b__0(List`1 items, Func`2 by) in C:\\src\\_shop\\Cart.cs:line 42
   --- End of inner exception stack trace ---
--- End of stack trace from previous location ---
   at Shop.Program.Main(String[] args)""",
    "javascript": """Uncaught TypeError: Cannot read properties of undefined (reading 'id')
    at Object.<anonymous> (/app/__tests__/cart.js:10:15)
    at Array.map (<anonymous>)
    at node:internal/main/run_main_module:28:49""",
    "go": """panic: runtime error: invalid memory address or nil pointer dereference
[signal SIGSEGV: segmentation violation code=0x1 addr=0x0 pc=0x47e0b6]

goroutine 1 [running]:
main.(*Cart).Add(0x0, {0x4a1f20, 0x3})
\t/src/cart.go:12 +0x16
main.main()
\t/src/main.go:8 +0x25
exit status 2""",
    "gdb": """Program received signal SIGSEGV, Segmentation fault.
#0  __strlen_avx2 () at ../sysdeps/x86_64/multiarch/strlen-avx2.S:74
#1  0x0000555555555171 in std::vector<int>::at (this=0x0, __n=1)
    at /usr/include/c++/12/bits/stl_vector.h:1145
#12 0x00007ffff7c29d90 in __libc_start_main () from /lib/libc.so.6""",
}


def html(text, is_markdown=True):
    return Document(text, is_markdown=is_markdown).html(TARGETS)


def shown(markup):
    return unescape(re.sub(r"<[^>]*>", "", markup))


def code_in(markup):
    return [unescape(code) for code in re.findall(r"<pre[^>]*><code>(.*?)</code>", markup, re.DOTALL)]


@pytest.mark.parametrize("gap", ["\n", "\n\n"])
@pytest.mark.parametrize("before", ["It **fails**:", "1. It **fails**"])
@pytest.mark.parametrize("language", TRACES)
def test_a_bare_trace_is_code_and_the_prose_around_it_is_not(language, before, gap):
    text = gap.join([before, TRACES[language], "Any idea, @ann.lee?"])
    assert code_in(html(text)) == [TRACES[language]] and "<strong>fails</strong>" in html(text)
    document = Document(text, is_markdown=True)
    assert (document.mentions, document.numbers) == ({"ann.lee"}, set())


@pytest.mark.parametrize(
    "text",
    [
        "__init__ of List<T> in <module> takes *args, **kwargs and gives 2*3*4 to calls[0](x)",
        "C:\\app\\_build\\.git\\ and \\\\server\\share\\$x and %TEMP%\\_a\\b",
        "The page shows &amp; in setup.py\n    and this line is indented",
        "[ERROR]: failed\n=====",
        "It stops\nat startup (sometimes)\nat 10:30\n#13 crashes (too) at night",
        "<script>alert(1)</script> [x](javascript:alert(1))",
    ],
)
def test_what_only_resembles_markup_is_shown_as_typed(text):
    assert shown(html(text)).strip() == text
    assert set(re.findall(r"<(\w+)", html(text))) <= {"p", "br", "span"}


def test_tables_links_and_references():
    page = html(
        "# Top\n| a | b |\n|---|--:|\n| _x_ | \\*y\\* |\n\n#12, #13, @Ann.Lee, @bob (https://a.example/__x__)."
    )
    assert "<h3>Top</h3>" in page and "<td><em>x</em></td>" in page and ">*y*</td>" in page
    assert re.findall(r'href="([^"]*)"', page) == ["/d/12/", "https://a.example/__x__"]
    assert re.findall(r'class="mention"[^>]*>([^<]*)', page) == ["@Ann.Lee"]


def test_nobody_is_mentioned_from_code_or_an_address():
    text = (
        "`@a`\n```\n@b\n```\n\n    @c\n\n{code}\n@d\n{code}\ne@f.example https://x.example/@g [@h](/x) @i_j."
    )
    assert Document(text, is_markdown=True).mentions == {"i_j"}


@pytest.mark.parametrize("address", ["https://a.example/own/1/", "//a.example/x.png", "/own/1/../../x/"])
def test_only_own_images_are_loaded(address):
    page = html(f"![far]({address}) ![near](/own/1/)")
    assert re.findall(r'<img src="([^"]*)"', page) == ["/own/1/"] and f'<a href="{address}"' in page


def test_plain_text_keeps_its_look():
    text = "# Steps\n  * one **two** #12 @ann.lee <b> {code}\n\n\n(see https://a.example/x?a=1&b=(2))."
    page = html(text, is_markdown=False)
    assert shown(page) == text and re.findall(r"<(\w+)", page) == ["span", "a"]
    assert 'href="https://a.example/x?a=1&amp;b=(2)"' in page


@pytest.mark.parametrize("is_markdown", [True, False])
def test_jiras_blocks_are_code(is_markdown):
    text = (
        "Before\r\n{code:java|title=A}\r\n  List<T> a;\r\n\r\n{code}\r\n{noformat}*b* {code}{noformat} after"
    )
    page = html(text, is_markdown)
    assert code_in(page) == ["  List<T> a;", "*b* {code}"]
    assert shown(page).startswith("Before") and shown(page).strip().endswith("after")


@pytest.mark.parametrize(
    ("text", "tag", "most"),
    [
        ("*a* " * 25_000, "<em>", 0),
        ("- a\n" * 25_000, "<li>", 0),
        (("|a" * 100 + "\n" + "|-" * 100 + "\n" + "a\n" * 70 + "\n") * 45, "<td>", 5_000),
    ],
    ids=["emphasis", "lines", "cells"],
)
def test_beyond_the_parsers_limits_text_is_shown_as_typed(text, tag, most):
    page = html(text)
    assert page.count(tag) <= most and shown(page).count("a") == text.count("a")


PIECES = [*"\n\n\t *_`>|-\\<#@", "    ", "1. ", "{code}", "```", "at a.b(c)", "Error: ", "| --- |", "WORD"]


@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join), st.booleans())
def test_any_text_renders_and_keeps_its_last_line(text, is_markdown):
    assert "The end" in shown(html(f"{text}\n\nThe end", is_markdown))
