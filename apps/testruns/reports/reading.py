"""Tells the formats apart by content, and holds the limits."""

import codecs
import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from apps.core.errors import InputError
from apps.testruns.reports.formats import FORMAT_LABELS, READERS
from apps.testruns.reports.readers import Element, ReportReader
from apps.testruns.reports.results import MAX_DEPTH, MAX_ELEMENTS, ParsedReport

MAX_BYTES, MAX_FILES = 30 * 2**20, 100  # in one post

_FORMATS = f"SRel reads {', '.join(FORMAT_LABELS.values())}."
# Test output brings terminal colour codes into reports, and XML forbids them even as references.
_COLOURS = re.compile(r"(?:\x1b|&#27;|&#x1[bB];)\[[\d;]*m")
_CONTROLS = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
    r"|&#(?:x0*(?:[0-8bcefBCEF]|1[0-9a-fA-F]|[fF]{3}[efEF])|0*(?:[0-8]|1[124-9]|2\d|3[01]));"
)


def check_sizes(sizes: Sequence[int]) -> None:
    if len(sizes) > MAX_FILES or sum(sizes) > MAX_BYTES:
        raise InputError(
            f"Send at most {MAX_FILES} reports and {MAX_BYTES // 2**20} MB at once. "
            "Further posts for the same build join the same run.",
            field="file",
        )


def read_report(content: bytes) -> ParsedReport:
    text = _decoded(content).replace("\r\n", "\n").strip()
    digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()
    text = _COLOURS.sub("", text)
    reader = _read_xml(_CONTROLS.sub(" ", text)) if text.startswith("<") else _read_text(text)
    result, start = reader.result(), reader.start_time
    return ParsedReport(reader.format, digest, result, start.moment, start.doubt, tuple(reader.warnings))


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


def _read_text(text: str) -> ReportReader:
    for reader_class in READERS:
        if not reader_class.roots and reader_class.recognises(text):
            reader = reader_class()
            reader.read_text(text)
            return reader
    raise InputError(f"This is not a test or coverage report. {_FORMATS}" if text else "The file is empty.")


class _Events:
    """Takes the parser's events and builds no whole tree, so that memory does not grow with the elements."""

    reader: ReportReader

    def __init__(self, text: str) -> None:
        self.text = text
        self.open: list[Element] = []
        self.elements = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition("}")[2], attributes, self.open[-1] if self.open else None)
        self.open.append(element)
        self.elements += 1
        if self.elements > MAX_ELEMENTS or len(self.open) > MAX_DEPTH:
            raise InputError(f"A report may have {MAX_ELEMENTS:,} elements, nested {MAX_DEPTH} deep.")
        if element.parent is None:
            self.reader = self._reader_for(element.tag)
        elif element.tag in self.reader.kept_tags:
            element.parent.children.append(element)
        self.reader.start(element)

    def end(self, tag: str) -> None:
        self.reader.end(self.open.pop())

    def data(self, text: str) -> None:
        if self.open and self.open[-1].tag in self.reader.kept_tags:
            self.open[-1].text_parts.append(text)

    def _reader_for(self, root: str) -> ReportReader:
        for reader_class in READERS:
            if root in reader_class.roots and reader_class.recognises(self.text):
                return reader_class()
        raise InputError(f"This XML begins with <{root[:40]}>. {_FORMATS}")


def _read_xml(text: str) -> ReportReader:
    events = _Events(text)
    parser = DefusedXMLParser(target=events)  # a DOCTYPE may stand, and is never fetched
    try:
        parser.feed(text)
        parser.close()
    except DefusedXmlException:
        raise InputError("The XML declares entities, which SRel does not accept.") from None
    except (ParseError, UnicodeError) as error:
        raise InputError(f"The XML is damaged or cut short: {error}.") from None
    return events.reader
