"""From bytes to text."""

import codecs
import re

from apps.core.errors import InputError

_MARKS = [  # UTF-32 first: its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_CODE_PAGES += ["cp932", "cp949", "gb18030", "big5", "koi8_r", "mac_roman"]


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text and the encoding that it was read in."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or encoding or _detect(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line} is not {encoding} text.", option="encoding") from error
    except (LookupError, ValueError) as error:
        raise InputError(f"{encoding!r} is not a known text encoding.", option="encoding") from error
    text = text.replace("\ufeff", "").rstrip("\x1a\0\r\n")  # DOS programs end a file with Ctrl-Z
    if "\0" in text or len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 20:
        raise InputError("This is not a table. Save it as CSV, text, xlsx, xls or ods.")
    return text, encoding


def _detect(content: bytes) -> str:
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 > min(even, odd) * 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(content)
    return "utf-8"


def _code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes  # slow to import, and rarely needed

    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:500])
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5)
    best = matches.best()
    # A few accents among Latin letters fit many code pages equally; the Western one is by far the commonest.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(map(len, runs)) < 1.6 * len(runs) or best is None:
        western = next((match for match in matches if "cp1252" in match.could_be_from_charset), None)
        clearly_other = best and len(runs) > 30 and (not western or best.chaos < western.chaos - 0.02)
        if not clearly_other and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", content):
            return "cp1252"
    return best.encoding if best else "latin-1"
