"""From paths to the bytes of each file: folders, globs, standard input, gzip and zip."""

import bz2
import glob
import gzip
import io
import lzma
import os
import re
import stat
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import IO, Any, NamedTuple

from aggfc.core import limits, messages
from aggfc.core.spans import some
from aggfc.errors import DataError, UsageError
from aggfc.reading.cells.allowance import Allowance, Totals

PARQUET = b"PAR1"
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
XLSX = "xl/workbook.xml"
WORKBOOKS = {XLSX, "xl/workbook.bin", "META-INF/manifest.xml"}
"""The members that make a zip an xlsx, xlsb or ods workbook."""
DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)
"""What the standard library raises on a broken or encrypted archive."""

_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
}
_ARCHIVES = (*ZIP, *_STREAMS)
_MEMBER_BYTES = 4096
"""What a member counts for even if it is empty, so that a million of them are over the limit."""
_NOT_DATA = re.compile(
    r"(^|/)(\.[^./]|~\$|__macosx/|_success$|thumbs\.db|desktop\.ini|readme|licen[cs]e|metada)"
    r"|beschreibung[^/]*$|\.(pdf|md|png|jpe?g|docx?|py|toml|crc)$"
)


class Blob(NamedTuple):
    name: str
    content: bytes | Path
    """A Parquet file stays on disk, to be read a column at a time."""
    swept_up: bool
    """Found in a folder or an archive rather than named, so it need not be a table."""
    allowance: Allowance


def blobs(paths: Sequence[str | Blob]) -> Iterator[Blob]:
    """The content of each file. What is open already is handed on as it is."""
    if not paths:
        raise UsageError("No file was given.")
    totals = Totals()
    seen: set[object] = set()
    for path in paths:
        if isinstance(path, Blob):
            yield path
            continue
        for name, swept_up in _expand(os.fspath(path)).items():
            if blob := _load(name, swept_up, Allowance(totals), seen):
                yield from _unpack(blob)


def exceed(paths: Sequence[str | Blob], size: int) -> bool:
    """Whether the files hold more bytes than that, out of their archives."""
    contents = (blob.content for blob in blobs(paths))
    sizes = (each.stat().st_size if isinstance(each, Path) else len(each) for each in contents)
    return any(total > size for total in accumulate(sizes))


def files_of(path: str) -> list[str]:
    """The files that are read for a file name, a folder or a glob."""
    with messages.collect():
        return list(_expand(path))


def _expand(path: str) -> dict[str, bool]:
    """Each file, and whether it was swept up."""
    if "\0" in path:
        raise DataError(f"{path!r} is not a file name.")
    if path == "-":
        return {path: False}
    path = path if os.path.exists(path) else os.path.expanduser(path)
    matches = [path] if os.path.exists(path) else sorted(glob.glob(path, recursive=True))
    if not matches:
        problem = "matches no file" if re.search(r"[*?]", path) else "does not exist"
        raise DataError(f"{path} {problem}.")
    found: dict[str, bool] = {}
    for match in matches:
        if os.path.isdir(match):
            folder = str(Path(match, "_"))[:-1]
            found |= {folder + name: True for name in _inside(match) if _is_data(name)}
        elif len(matches) == 1 or _is_data(os.path.basename(match)):
            found[match] = len(matches) > 1
    if not found:
        raise DataError(f"{path} holds no data files.")
    return {name: found[name] for name in _without_sidecars(list(found))}


def _inside(folder: str) -> Iterator[str]:
    """The files at any depth, by their names within the folder."""
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                yield from (f"{entry.name}/{name}" for name in _inside(entry.path))
            elif entry.is_file():
                yield entry.name
    except OSError as error:
        messages.warn(f"{folder} cannot be read: {error.strerror or error}.")


def _is_data(name: str) -> bool:
    return not _NOT_DATA.search(name.lower())


def _without_sidecars(names: list[str]) -> list[str]:
    """Web pages, JSON and XML mostly describe the files beside them, if there are any."""
    names = [name for name in names if not name.lower().endswith((".html", ".htm"))] or names
    kept = [name for name in names if not name.lower().endswith((".json", ".xml"))] or names
    if passed := sorted({*names} - {*kept}):
        messages.note(
            f"Beside other files, JSON and XML are read only if named: {some(passed, 3)}."
        )
    return kept


def _load(name: str, swept_up: bool, allowance: Allowance, seen: set[object]) -> Blob | None:
    """None for a file that was read before, under whatever name."""
    try:
        if name == "-" and sys.stdin is None:
            raise OSError("standard input is closed")
        status = None if name == "-" else os.stat(name)
        identity = (status.st_dev, status.st_ino) if status and status.st_ino else name
        if identity in seen:
            return None
        seen.add(identity)
        content: bytes | Path
        if status is None:
            name = "standard input"
            content = allowance.read(name, sys.stdin.buffer, packed=False)
        else:
            content = _read_file(name, status, allowance)
    except OSError as error:
        raise DataError(f"{name} cannot be read: {error.strerror or error}.") from None
    allowance.packed = len(content) if isinstance(content, bytes) else os.path.getsize(name)
    return Blob(name, content, swept_up, allowance)


def _read_file(name: str, status: os.stat_result, allowance: Allowance) -> bytes | Path:
    with open(name, "rb", buffering=0) as stream:
        if not stat.S_ISREG(status.st_mode):
            return allowance.read(name, stream, packed=False)
        if stream.read(len(PARQUET)) == PARQUET:
            return Path(name)
        allowance.spend(name, status.st_size)
        stream.seek(0)
        return stream.readall()


def _unpack(blob: Blob, depth: int = 0) -> Iterator[Blob]:
    name, content, swept_up, allowance = blob
    if isinstance(content, Path) or not content.startswith(_ARCHIVES):
        yield blob
        return
    if depth >= limits.ARCHIVE_DEPTH:
        raise DataError(f"{name} has archives nested over {depth} deep, the limit. Unpack it.")
    try:
        if not content.startswith(ZIP):
            opener = next(_STREAMS[magic] for magic in _STREAMS if content.startswith(magic))
            inner = allowance.read(name, opener(io.BytesIO(content)))
            yield from _unpack(blob._replace(content=inner), depth + 1)
            return
        archive = zipfile.ZipFile(io.BytesIO(content))
        allowance.unpack(name, _MEMBER_BYTES * len(archive.infolist()))
        allowance.foresee(name, sum(member.file_size for member in archive.infolist()))
        if WORKBOOKS & set(archive.namelist()):
            yield blob
            return
        members = sorted(n for n in archive.namelist() if not n.endswith("/") and _is_data(n))
        if not members:
            raise DataError(f"{name} holds no data files.")
        members = _without_sidecars(members)
        swept_up = swept_up or len(members) > 1
        for member in members:
            inner = allowance.read(name, archive.open(member))
            yield from _unpack(Blob(f"{name}/{member}", inner, swept_up, allowance), depth + 1)
    except (*DAMAGE, lzma.LZMAError) as error:
        raise DataError(
            f"{name} is a damaged or encrypted archive ({error}). Download it again, or unpack it."
        ) from None
