"""A path as the files inside it: itself, what it unzips to, or the members of its archive."""

import gzip
import hashlib
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath
from typing import IO, Any

from ...schemas.case import RawFile
from .. import limits
from ..refusal import refuse

# A year of QCEW for every county, the largest download, unpacks to about 2 GB.
MAX_STREAMED_BYTES = 32 * 2**30
_DAMAGE = (gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, EOFError)


@dataclass(frozen=True)
class Member:
    name: str
    _open: Callable[[], AbstractContextManager[Any]]
    in_archive: bool = False

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with _explained(self.name), self._open() as stream:
            yield stream

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def whole(self) -> RawFile:
        content = self.head(limits.MAX_FILE_BYTES + 1)
        _refuse_above(self.name, len(content), limits.MAX_FILE_BYTES)
        return RawFile(self.name, content)

    def sha256(self) -> str:
        digest, size = hashlib.sha256(), 0
        with self.open() as stream:
            while block := stream.read(2**20):
                digest.update(block)
                size += len(block)
                _refuse_above(self.name, size, MAX_STREAMED_BYTES)
        return digest.hexdigest()


def members(path: Path, name: str) -> list[Member]:
    """Goes by content, since browsers unzip and rename downloads as they please."""
    plain = Member(name, partial(path.open, "rb"))
    magic = plain.head(4)
    if magic.startswith(b"\x1f\x8b"):
        return [Member(name, partial(gzip.open, path))]
    if magic != b"PK\x03\x04":
        return [plain]
    with _explained(name), zipfile.ZipFile(path) as archive:
        parts = sorted(archive.infolist(), key=lambda part: part.filename)
    if any(part.filename == "xl/workbook.xml" for part in parts):
        return [plain]
    _refuse_above(name, sum(part.file_size for part in parts), MAX_STREAMED_BYTES)
    return [
        Member(f"{name}/{part.filename}", partial(_open_part, path, name, part), in_archive=True)
        for part in parts
        if not part.is_dir() and not is_hidden(PurePath(part.filename))
    ]


def is_hidden(path: PurePath) -> bool:
    """What macOS and Excel leave beside a file."""
    return path.name.startswith((".", "~$"))


@contextmanager
def _open_part(path: Path, name: str, part: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(path) as archive:
        try:
            stream = archive.open(part)
        except RuntimeError:
            message = "The archive has a password, or an unusual kind of compression."
            refuse(name, message, "Unzip it, and load the files inside.")
        with stream:
            yield stream


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        refuse(name, "The compressed file is damaged or cut short.", "Download it again.")
    except (FileNotFoundError, PermissionError) as error:
        refuse(name, f"{error.strerror}.", "Check the path, and that you may read the file.")


def _refuse_above(name: str, size: int, limit: int) -> None:
    if size > limit:
        message = f"The content is larger than the limit of {limits.megabytes(limit)}."
        refuse(name, message, "Download fewer series or years at a time.")
