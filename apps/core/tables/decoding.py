"""From bytes to text."""

import codecs
import io
import re
from collections.abc import Iterator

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
_OTHER_ALPHABETS = ("cp1253", "cp1255", "cp1256", "koi8_r")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_CHUNK = 2**20
_STRAY_BYTES = "srel-stray-bytes"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


def decode_lines(content: bytes, encoding: str | None = None) -> tuple[Iterator[str], str]:
    """The lines, with their ends, and the encoding that they are read in.

    They are decoded as they are taken, since one emoji would make the whole text four bytes a character.
    """
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    stated = encoding and not marked
    encoding = marked or encoding or _detect(content)
    errors = _STRAY_BYTES if encoding == "utf-8" and not stated else "strict"
    try:
        start = content[:4000].decode(encoding, "ignore").rstrip("\0")[:2000]
    except (LookupError, ValueError) as error:
        raise InputError(f"{encoding!r} is not a known text encoding.", option="encoding") from error
    if "\0" in start.partition("\n")[0] or len(_CONTROL.findall(start)) > 20:
        raise InputError("This is not a table. Save it as CSV, text, xlsx, xls or ods.")
    return _lines(content, encoding, errors), encoding


def _lines(content: bytes, encoding: str, errors: str) -> Iterator[str]:
    try:
        for line in io.TextIOWrapper(io.BytesIO(content), encoding, errors, newline=""):
            # Logs pasted into a tracker bring null characters, which PostgreSQL cannot store.
            yield line.replace("\ufeff", "").rstrip("\0").replace("\0", "\N{REPLACEMENT CHARACTER}")
    except UnicodeError as error:
        raise InputError(
            f"{_first_bad_line(content, encoding)} is not {encoding} text.", option="encoding"
        ) from error


def _first_bad_line(content: bytes, encoding: str) -> str:
    try:
        content.decode(encoding)
    except UnicodeDecodeError as error:
        return f"Line {content.count(10, 0, error.start) + 1}"
    except UnicodeError:
        pass
    return "The file"


def _detect(content: bytes) -> str:
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 > min(even, odd) * 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _is_mostly_utf8(content) else _code_page(content)


def _is_mostly_utf8(content: bytes) -> bool:
    """A few stray bytes, where a tracker cut a text short or files were joined, must not spoil the rest."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    beyond_ascii = stray = 0
    for start in range(0, len(content), _CHUNK):
        text = decoder.decode(content[start : start + _CHUNK], start + _CHUNK >= len(content))
        if not text.isascii():
            beyond_ascii += len(text) - len(text.encode("ascii", "ignore"))
            stray += len(text) - len(text.encode("utf-8", "ignore").decode())
    return beyond_ascii >= 5 * stray


def _code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes  # slow to import, and rarely needed

    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:500])
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5)
    best = matches.best()
    # A few accents among Latin letters fit many code pages equally; the Western one is by far the commonest.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if _is_shaped_like_russian(runs) and (best is None or best.encoding not in _OTHER_ALPHABETS):
        return "cp1251"
    if sum(map(len, runs)) < 1.6 * len(runs) or best is None:
        western = next((match for match in matches if "cp1252" in match.could_be_from_charset), None)
        clearly_other = best and len(runs) > 30 and (not western or best.chaos < western.chaos - 0.02)
        if not clearly_other and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", content):
            return "cp1252"
    return best.encoding if best else "latin-1"


def _is_shaped_like_russian(runs: list[bytes]) -> bool:
    """A few words are too little for statistics, but in cp1251 a word is small letters after at most one capital."""
    words = [run for run in runs if len(run) > 2 and re.fullmatch(rb"[\xc0-\xdf\xa8]?[\xe0-\xff\xb8]+", run)]
    return sum(map(len, words)) > 0.7 * sum(map(len, runs))
