"""From paths to the bytes of each file: folders, globs, standard input, gzip and zip."""

import bz2
import glob
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple

from aggfc.core import limits
from aggfc.errors import DataError, UsageError

PARQUET = b"PAR1"
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)
"""What the standard library raises on a broken or encrypted archive."""

_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_NOT_DATA = re.compile(
    r"(^|/)(\.[^./]|~\$|__macosx/|_success$|thumbs\.db|desktop\.ini|readme|licen[cs]e|metada)"
    r"|beschreibung[^/]*$|\.(html?|pdf|md|json|xml|png|jpe?g|docx?|py|toml|crc)$"
)


class Blob(NamedTuple):
    name: str
    content: bytes | Path
    """A Parquet file stays on disk, to be read a column at a time."""
    swept_up: bool
    """Found in a folder or an archive rather than named, so it need not be a table."""


@dataclass
class Allowance:
    """How many more bytes one run may unpack."""

    left: int

    def spend(self, name: str, size: int, unpacked: int = 0, packed: int = 0) -> None:
        self.left -= size
        if self.left < 0:
            raise DataError(
                f"{name} takes the input over the limit of {limits.UNPACKED_BYTES:,} bytes "
                "after unpacking. Save only the part that you need."
            )
        if unpacked > max(limits.ALWAYS_UNPACKED_BYTES, limits.PACKING_RATIO * packed):
            raise DataError(
                f"{name} unpacks to more than {limits.PACKING_RATIO} times its size, which is "
                "over the limit. If it really is a table, unpack it first."
            )

    def read(self, name: str, stream: IO[bytes], packed: int = limits.UNPACKED_BYTES) -> bytes:
        """Read in blocks, since the size that an archive declares may be false."""
        content = io.BytesIO()
        while block := stream.read(2**22):
            self.spend(name, len(block), content.tell() + len(block), packed)
            content.write(block)
        return content.getvalue()


def blobs(paths: Sequence[str], allowance: Allowance) -> Iterator[Blob]:
    if not paths:
        raise UsageError("No file was given.")
    seen: set[str] = set()
    for path in map(os.fspath, paths):
        for name, swept_up in _expand(path):
            if (real := os.path.realpath(name)) not in seen:
                seen.add(real)
                yield from _unpack(_load(name, swept_up, allowance), allowance)


def _expand(path: str) -> list[tuple[str, bool]]:
    if "\0" in path:
        raise DataError(f"{path!r} is not a file name.")
    if path == "-":
        return [(path, False)]
    path = path if os.path.exists(path) else os.path.expanduser(path)
    matches = [path] if os.path.exists(path) else sorted(glob.glob(path, recursive=True))
    if not matches:
        problem = "matches no file" if re.search(r"[*?]", path) else "does not exist"
        raise DataError(f"{path} {problem}.")
    found = []
    for match in matches:
        if os.path.isdir(match):
            inside = sorted(file for file in Path(match).rglob("*") if file.is_file())
            found += [(str(f), True) for f in inside if _is_data(f.relative_to(match).as_posix())]
        elif len(matches) == 1 or _is_data(os.path.basename(match)):
            found.append((match, len(matches) > 1))
    if not found:
        raise DataError(f"{path} holds no data files.")
    return found


def _is_data(name: str) -> bool:
    return not _NOT_DATA.search(name.lower())


def _load(name: str, swept_up: bool, allowance: Allowance) -> Blob:
    try:
        if name == "-":
            return Blob("standard input", allowance.read("standard input", sys.stdin.buffer), False)
        with open(name, "rb") as stream:
            if not os.path.isfile(name):
                return Blob(name, allowance.read(name, stream), swept_up)
            if stream.peek(4).startswith(PARQUET):
                return Blob(name, Path(name), swept_up)
            allowance.spend(name, os.path.getsize(name))
            return Blob(name, stream.read(), swept_up)
    except OSError as error:
        raise DataError(f"{name} cannot be read: {error.strerror or error}.") from None


def _unpack(blob: Blob, allowance: Allowance, depth: int = 0) -> Iterator[Blob]:
    name, content, _ = blob
    if isinstance(content, Path) or not content.startswith((*ZIP, *_STREAMS)):
        yield blob
        return
    if depth >= limits.ARCHIVE_DEPTH:
        raise DataError(f"{name} has archives nested over {depth} deep, the limit. Unpack it.")
    try:
        if not content.startswith(ZIP):
            opener = next(_STREAMS[magic] for magic in _STREAMS if content.startswith(magic))
            inner = allowance.read(name, opener(io.BytesIO(content)), len(content))
            yield from _unpack(blob._replace(content=inner), allowance, depth + 1)
            return
        archive = zipfile.ZipFile(io.BytesIO(content))
        declared = sum(member.file_size for member in archive.infolist())
        Allowance(allowance.left).spend(name, declared, declared, len(content))
        if "xl/workbook.xml" in archive.namelist():
            yield blob
            return
        members = sorted(n for n in archive.namelist() if not n.endswith("/") and _is_data(n))
        if not members:
            raise DataError(f"{name} holds no data files.")
        for member in members:
            inner = allowance.read(name, archive.open(member), len(content))
            swept_up = blob.swept_up or len(members) > 1
            yield from _unpack(Blob(f"{name}/{member}", inner, swept_up), allowance, depth + 1)
    except (*DAMAGE, lzma.LZMAError) as error:
        raise DataError(
            f"{name} is a damaged or encrypted archive ({error}). Download it again, or unpack it."
        ) from None
