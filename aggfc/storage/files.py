"""Write files whole or not at all."""

import os
import secrets
import stat
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from aggfc.errors import DataError

_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def obstacle_to_writing(path: Path) -> str:
    """Why a file cannot be written, as far as that shows without trying; empty if nothing does."""
    target = Path(os.path.realpath(path))
    if os.path.exists(target):
        if not target.is_file():
            return "it is not an ordinary file"
        # A rename would replace it all the same, and to root every file seems writable.
        if not (target.stat().st_mode & _WRITABLE and os.access(target, os.W_OK)):
            return "it is read-only"
    folder = next(parent for parent in target.parents if os.path.exists(parent))
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        return f"{folder} is not a writable folder"
    return ""


def write_all(contents: Mapping[Path, bytes]) -> None:
    """No file is replaced until every one of them is safely on the disk under another name."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if obstacle := obstacle_to_writing(path):
                raise OSError(0, obstacle)
            target = Path(os.path.realpath(path))
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".aggfc-{secrets.token_hex(6)}.tmp")
            with staged[target].open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                staged[target].chmod(target.stat().st_mode)
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        raise DataError(
            f"cannot write {path}: {error.strerror}. Check the name, the folder's "
            "permissions and the free space."
        ) from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()
