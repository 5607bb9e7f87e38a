"""The issues in a tracker's XML. They are parsed one by one, since pages get joined and pasted, and then the
whole is no longer XML."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import ParseError, fromstring

from apps.core.errors import InputError

_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:[0-8]|1[124-9]|2\d|3[01]);")
_BARE_AMPERSAND = re.compile(
    r"(<!\[CDATA\[.*?]]>)|&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)", re.DOTALL
)


def issue_elements(text: str, tag: str, root: str) -> Iterator[Element]:
    closing = f"</{tag}>"
    end = text.rfind(closing)
    if end < 0 or f"</{root}>" not in text[end:]:
        raise InputError("The XML never ends. Is the file cut short?")
    pattern = re.compile(rf"<{tag}[\s>].*?{closing}", re.DOTALL)
    for number, match in enumerate(pattern.finditer(text, 0, end + len(closing)), 1):
        try:
            yield fromstring(_BARE_AMPERSAND.sub(lambda bare: bare[1] or "&amp;", _NOT_XML.sub("", match[0])))
        except (ParseError, ValueError) as error:
            raise InputError(f"The XML of issue {number} in the file is broken. Export it again.") from error
