"""How wide text is in Arial and the fonts that share its metrics, and where its lines break.

The SVG pins every line to the width found here, so another font or a rough guess cannot make labels collide.
"""

import unicodedata
from collections.abc import Iterator
from functools import lru_cache

FONT_FAMILY = "Arial, 'Liberation Sans', Helvetica, sans-serif"
BOLD_WIDENING = 1.07
# Advance widths in thousandths of the font size.
_BY_WIDTH = {
    191: "'",
    222: "ijl‘’ł",
    260: "|",
    278: " !,./:;I[\\]ftı",
    333: "()-`r“”{}",
    355: '"',
    389: "*",
    469: "^",
    500: "Jcksvxyz",
    556: "#$0123456789?L_abdeghnopqu–",
    584: "+<=>~×",
    611: "FTZßø",
    667: "&ABEKPSVXY",
    722: "CDHNRUw",
    778: "GOQ",
    833: "Mm",
    889: "%æ",
    944: "Wœ",
    1000: "—…→",
    1015: "@",
}
_WIDTHS = {character: width for width, characters in _BY_WIDTH.items() for character in characters}


@lru_cache(maxsize=1024)
def one_line(text: str) -> str:
    """Without the line breaks and control characters that a label, and XML, cannot hold."""
    spaced = (" " if unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" else c for c in text)
    return " ".join("".join(spaced).split())


@lru_cache(maxsize=8192)
def width(text: str, size: float) -> float:
    return sum(map(_advance, text)) * size / 1000


def wrap(text: str, size: float, limit: float) -> list[str]:
    """Lines no wider than the limit. A word is cut only if it is wider than that by itself."""
    lines: list[str] = []
    for word in one_line(text).split():
        if lines and width(f"{lines[-1]} {word}", size) <= limit:
            lines[-1] += f" {word}"
        else:
            lines.extend(_pieces(word, size, limit))
    return lines or [""]


def _pieces(word: str, size: float, limit: float) -> Iterator[str]:
    start, used = 0, 0.0
    for index, character in enumerate(word):
        advance = width(character, size)
        if used + advance > limit:
            yield word[start:index]
            start, used = index, 0.0
        used += advance
    yield word[start:]


@lru_cache(maxsize=4096)
def _advance(character: str) -> int:
    if known := _WIDTHS.get(unicodedata.normalize("NFD", character)[0]):
        return known
    category = unicodedata.category(character)
    if category in ("Mn", "Me", "Cf"):
        return 0
    if unicodedata.east_asian_width(character) in "WF":
        return 1200 if category == "So" else 1000
    return 700 if category == "Lu" else 560
