"""Tells the formats apart by content, and holds the limits."""

import codecs
import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from apps.core.errors import InputError
from apps.testruns.reports.coverage import CoberturaReader, read_lcov
from apps.testruns.reports.junit import JUnitReader
from apps.testruns.reports.result import Reading

MOST_BYTES, MOST_FILES = 30 * 2**20, 100  # in one post
MOST_ELEMENTS, MOST_DEPTH = 1_000_000, 100

_Reader = JUnitReader | CoberturaReader
_READERS: dict[str, type[_Reader]] = {
    "testsuites": JUnitReader,
    "testsuite": JUnitReader,
    "coverage": CoberturaReader,
}
_FORMATS = "SRel reads JUnit XML, Cobertura XML and lcov."
# Test output brings terminal colour codes into reports, and XML forbids them even as references.
_CONTROLS = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#(?:x0*1?[0-9a-fA-F]|0*(?:[12]?\d|3[01]));"
)


def check_sizes(sizes: Sequence[int]) -> None:
    if len(sizes) > MOST_FILES or sum(sizes) > MOST_BYTES:
        raise InputError(
            f"Send at most {MOST_FILES} reports and {MOST_BYTES // 2**20} MB at once. "
            "Further posts for the same build join the same run.",
            field="file",
        )


def read_report(content: bytes) -> Reading:
    text = _decoded(content).replace("\r\n", "\n").strip()
    digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()
    if text.startswith("<"):
        reader = _read_xml(_CONTROLS.sub(" ", text))
        return Reading(reader.format, digest, reader.result())
    if re.search(r"^SF:", text, re.MULTILINE):
        return Reading("lcov", digest, read_lcov(text))
    raise InputError(f"This is not a test or coverage report. {_FORMATS}" if text else "The file is empty.")


def _decoded(content: bytes) -> str:
    """The bytes outrank the XML declaration, which a shell's redirection leaves as it was."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8-sig")
    if declared := re.search(rb"""encoding=["']([\w.-]+)""", content[:200]):
        with suppress(LookupError, UnicodeError):
            return content.decode(declared[1].decode(), "replace")
    return content.decode("utf-8-sig", "replace")


class _Events:
    """Takes the parser's events and builds no tree, so that memory does not grow with the elements."""

    def __init__(self) -> None:
        self.reader: _Reader | None = None
        self.path: list[str] = []
        self.elements = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition("}")[2]
        self.path.append(name)
        self.elements += 1
        if self.elements > MOST_ELEMENTS or len(self.path) > MOST_DEPTH:
            raise InputError(f"A report may have {MOST_ELEMENTS:,} elements, nested {MOST_DEPTH} deep.")
        if self.reader is None:
            if name not in _READERS:
                raise InputError(f"This XML begins with <{name[:40]}>. {_FORMATS}")
            self.reader = _READERS[name]()
        self.reader.start(self.path, attributes)

    def end(self, tag: str) -> None:
        assert self.reader
        self.reader.end(self.path.pop())

    def data(self, text: str) -> None:
        pass


def _read_xml(text: str) -> _Reader:
    events = _Events()
    parser = DefusedXMLParser(target=events)  # a DOCTYPE may stand, and is never fetched
    try:
        parser.feed(text)
        parser.close()
    except DefusedXmlException:
        raise InputError("The XML declares entities, which SRel does not accept.") from None
    except (ParseError, UnicodeError) as error:
        raise InputError(f"The XML is damaged or cut short: {error}.") from None
    assert events.reader
    return events.reader
