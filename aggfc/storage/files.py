"""Write files whole or not at all."""

import os
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from aggfc.errors import DataError


def write_all(contents: Mapping[Path, bytes]) -> None:
    """No file is replaced until every one of them is safely on the disk under another name."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            target = Path(os.path.realpath(path))
            if target.exists() and not target.is_file():
                raise OSError(0, "it is not an ordinary file")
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
