"""Reads a list of people as it is pasted from a mail client, a spreadsheet or a chat."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_PART = r"""[^\s<>,;:"()\[\]|@]"""
# Anything like an address, so that a mistyped one is reported and not taken for part of a name.
_ADDRESS = re.compile(rf"(?<!{_PART})({_PART}+@(?:{_PART}|@)*)")
# A mail header's name, a numbered list's number, and a link's scheme.
_NOISE = re.compile(r"^ *(?:(?:to|cc|bcc|from):|\d+[.)]?[ \t])|mailto:", re.IGNORECASE | re.MULTILINE)
_DECORATION = " \t\"'“”‘’<>()[]|:*•-–."


class Listed(NamedTuple):
    key: str  # an address or a username
    name: str = ""

    def __str__(self) -> str:
        return f"{self.name} <{self.key}>" if self.name else self.key


def read_people(text: str) -> list[Listed]:
    """Each person once, in the order of the list."""
    people: dict[str, Listed] = {}
    for line in _NOISE.sub("", text).splitlines():
        for person in _in_line(line):
            key = person.key.casefold()
            if key not in people or (person.name and not people[key].name):
                people[key] = person
    return list(people.values())


def _in_line(line: str) -> Iterator[Listed]:
    parts = _ADDRESS.split(line)
    texts, addresses = parts[::2], [address.strip(_DECORATION) for address in parts[1::2]]
    if len(addresses) == 1 and "\t" in line.strip():  # a spreadsheet's row, which may have other columns
        before, after = (_pieces(text) for text in texts)
        yield Listed(addresses[0], " ".join(before[:2] or after[:1]))
        return
    if len(addresses) == 1 and not _pieces(texts[0]):  # "ada@example.com, Ada Lovelace"
        after = _pieces(texts[1])
        if len(after) == 1 and not _is_username(after[0]):
            yield Listed(addresses[0], after[0])
            return
    for text, address in zip(texts, addresses, strict=False):
        # A semicolon ends a person, except in a row such as "Ada Lovelace;ada@example.com".
        earlier, _, own = (text.rstrip(";") if len(addresses) == 1 else text).rpartition(";")
        yield from _without_address(_pieces(earlier))
        pieces = _pieces(own)
        is_bracketed = own.rstrip().endswith(("<", "(", "["))
        names = [piece for piece in pieces if not _is_username(piece)]
        if is_bracketed and pieces and not names:
            names = pieces[-1:]
        yield from _without_address([piece for piece in pieces if piece not in names])
        yield Listed(address, " ".join(reversed(names) if is_bracketed else names))  # "Lovelace, Ada <…>"
    yield from _without_address(_pieces(texts[-1]))


def _pieces(text: str) -> list[str]:
    pieces = (" ".join(piece.split()).strip(_DECORATION) for piece in re.split(r"[,;\t]", text))
    return [piece for piece in pieces if piece not in ("", "and")]


def _is_username(piece: str) -> bool:
    """Beside an address, a capitalised word is its owner's name, even if it is also somebody's username."""
    return piece.startswith("@") or (" " not in piece and piece[0].islower())


def _without_address(pieces: list[str]) -> Iterator[Listed]:
    for piece in pieces:
        words = piece.split()
        mentions = [word.lstrip("@") for word in words if word.startswith("@") and word.strip("@")]
        yield from map(Listed, mentions if len(mentions) == len(words) else [piece])
