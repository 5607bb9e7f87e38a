"""Walks a zip or tar archive in memory."""

import bz2
import gzip
import io
import lzma
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

from apps.core.errors import InputError
from apps.core.tables.limits import MEGABYTE

_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    lzma.LZMAError,
    zlib.error,
    EOFError,
    OSError,
    ValueError,
    NotImplementedError,
)
_NOT_AN_ARCHIVE = "This is not a zip or tar archive. Send a .zip, .tar, .tar.gz, .tar.bz2 or .tar.xz file."


@dataclass(frozen=True)
class SourceLimits:
    archive_bytes: int = 100 * MEGABYTE
    unpacked_bytes: int = 400 * MEGABYTE
    entries: int = 100_000
    source_files: int = 20_000
    source_bytes: int = 50 * MEGABYTE
    file_bytes: int = MEGABYTE
    line_length: int = 5_000

    def check_archive(self, size: int) -> None:
        if size > self.archive_bytes:
            raise InputError(
                f"The archive is over the limit of {self.archive_bytes // MEGABYTE} MB.", field="file"
            )

    def check_contents(self, entries: int, unpacked: int) -> None:
        if entries > self.entries:
            raise InputError(f"The archive has more than {self.entries:,} entries, which is the limit.")
        if unpacked > self.unpacked_bytes:
            raise InputError(
                f"The archive unpacks to more than the limit of {self.unpacked_bytes // MEGABYTE} MB."
            )


@dataclass(frozen=True)
class Member:
    path: str
    size: int
    read: Callable[[], bytes]  # valid until the next member is taken
    progress: float


def check_kind(content: bytes) -> None:
    if not (content.startswith((b"PK", *_COMPRESSIONS)) or content[257:262] == b"ustar"):
        raise InputError(_NOT_AN_ARCHIVE, field="file")


def members(content: bytes, limits: SourceLimits) -> Iterator[Member]:
    """The ordinary files. Links, devices and folders are passed over."""
    limits.check_archive(len(content))
    check_kind(content)
    is_zip = content.startswith(b"PK") and content[257:262] != b"ustar"
    try:
        yield from (_zip_members if is_zip else _tar_members)(content, limits)
    except _DAMAGE as error:
        raise _damaged() from error


def _damaged() -> InputError:
    return InputError("The archive is damaged, cut short or of a kind that cannot be read. Make it again.")


def _read(open_file: Callable[[], IO[bytes] | None], size: int) -> bytes:
    try:
        file = open_file()
        return file.read(size + 1) if file else b""
    except _DAMAGE as error:
        raise _damaged() from error


def _zip_members(content: bytes, limits: SourceLimits) -> Iterator[Member]:
    # Opening builds an object for every entry. Archives stored inside this one inflate the count, hence the margin.
    limits.check_contents(content.count(b"PK\x01\x02") // 4, 0)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = archive.infolist()
        limits.check_contents(len(entries), sum(entry.file_size for entry in entries))
        for place, entry in enumerate(entries):
            if entry.flag_bits & 1:
                raise InputError("The archive is protected by a password. Make one without.")
            # Python unpacks the other methods with no bound on what one read yields.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(
                    "The zip archive uses an unusual compression. Make it with the usual one, deflate."
                )
            if not (entry.filename.endswith("/") or stat.S_ISLNK(entry.external_attr >> 16)):
                read = partial(_read, partial(archive.open, entry), entry.file_size)
                yield Member(_tidy(entry.filename), entry.file_size, read, place / len(entries))


class _Metered(io.RawIOBase):
    """Counts what is unpacked, which a tar archive does not declare beforehand."""

    def __init__(self, stream: IO[bytes], limits: SourceLimits) -> None:
        self.stream, self.limits, self.unpacked = stream, limits, 0

    def read(self, size: int = -1, /) -> bytes:
        data = self.stream.read(size)
        self.unpacked += len(data)
        self.limits.check_contents(0, self.unpacked)
        return data


def _tar_members(content: bytes, limits: SourceLimits) -> Iterator[Member]:
    packed = io.BytesIO(content)
    unpack = next((opener for mark, opener in _COMPRESSIONS.items() if content.startswith(mark)), None)
    stream = _Metered(unpack(packed) if unpack else packed, limits)
    with tarfile.open(fileobj=stream, mode="r|", bufsize=2**16) as archive:
        for count, entry in enumerate(archive, 1):
            limits.check_contents(count, entry.offset_data + entry.size)
            if entry.isfile():
                read = partial(_read, partial(archive.extractfile, entry), entry.size)
                yield Member(_tidy(entry.name), entry.size, read, packed.tell() / len(content))
        ended_at = archive.offset
    while stream.read(MEGABYTE):  # the checksum comes last
        pass
    if stream.unpacked < ended_at + tarfile.BLOCKSIZE:  # tarfile takes a cut between two files for the end
        raise EOFError


def _tidy(name: str) -> str:
    """A path is only ever a label here. It has to be storable text."""
    text = "".join(
        character if character.isprintable() else "\N{REPLACEMENT CHARACTER}" for character in name[-500:]
    )
    return "/".join(part for part in text.replace("\\", "/").split("/") if part not in ("", "."))
