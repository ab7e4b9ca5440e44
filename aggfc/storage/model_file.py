"""A model as plain, versioned data: a zip of `model.json` and raw little-endian arrays.

The JSON follows the dataclasses, through the names and migrations in `versions`.
Nothing in the file chooses what code runs, beyond naming one of the listed methods.
"""

import io
import json
import math
import os
import re
import zipfile
import zlib
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from aggfc.core import limits
from aggfc.errors import DataError, UsageError
from aggfc.methods.registry import METHODS
from aggfc.pipeline.forecast import Fitted
from aggfc.pipeline.model import Model
from aggfc.storage import format_1
from aggfc.storage.files import write_all
from aggfc.storage.soundness import check_contents, digest
from aggfc.storage.versions import FORMAT_VERSION, is_record, migrated, stored_fields
from aggfc.version import VERSION

_DTYPES = {"f": "<f8", "i": "<i8", "b": "|b1"}
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError),
    *(ValueError, TypeError, LookupError, AttributeError, ArithmeticError, UsageError),
)


def save_model(model: Model, path: str | os.PathLike[str]) -> None:
    write_all({Path(path): encode_model(model)})


def encode_model(model: Model) -> bytes:
    arrays: list[bytes] = []
    document = {"format": "aggfc model", "version": FORMAT_VERSION, "written_by": VERSION}
    document["model"] = _to_plain(model, arrays)
    document["digest"] = digest(document["model"], arrays)
    members = {"model.json": json.dumps(document, indent=1).encode()}
    members |= {f"arrays/{number}": content for number, content in enumerate(arrays)}
    if sum(map(len, members.values())) > limits.MODEL_BYTES:
        raise DataError(
            f"the model is over the limit of {limits.MODEL_BYTES:,} bytes. "
            "Fit fewer series at a time, or shorten --history."
        )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            # A bare ZipInfo has a fixed date, so equal models give equal bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()


def load_model(path: str | os.PathLike[str]) -> Model:
    try:
        file = open(path, "rb")  # noqa: SIM115
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror}. Check --model.") from None
    try:
        with file, zipfile.ZipFile(file) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.MODEL_BYTES:
                raise ValueError(f"it unpacks to over {limits.MODEL_BYTES:,} bytes")
            document = json.loads(archive.read("model.json"))
            if document["format"] != "aggfc model":
                raise ValueError("it holds something else")
            if document["version"] > FORMAT_VERSION:
                raise DataError(
                    f"{path} was written by aggfc {document['written_by']}, in a newer format "
                    f"than {VERSION} reads. Upgrade aggfc, or run fit again."
                )
            return _sound_model(document, archive)
    except _DAMAGE as error:
        raise DataError(
            f"{path} is damaged or is not an aggfc model ({error}). Make one with aggfc fit."
        ) from None


def _sound_model(document: dict[str, Any], archive: zipfile.ZipFile) -> Model:
    sealed, version = "digest" in document, document["version"]
    if sealed:
        count = sum(name.startswith("arrays/") and name[-1] != "/" for name in archive.namelist())
        arrays = (archive.read(f"arrays/{number}") for number in range(count))
        if document["digest"] != digest(document["model"], arrays):
            raise ValueError("its contents were changed after it was written")
    plain = _with_arrays(document["model"], archive)
    if version == 1 and not sealed:
        format_1.check_document(plain)
    model: Model = _from_plain(migrated(plain, version), Model)
    if not model.fits:
        raise ValueError("it holds no fit")
    if not sealed:
        check_contents(model)
    return model


def _to_plain(value: Any, arrays: list[bytes]) -> Any:
    if is_record(type(value)):
        names = stored_fields(type(value))
        return {key: _to_plain(getattr(value, name), arrays) for key, name in names.items()}
    if isinstance(value, np.ndarray):
        dtype = _DTYPES.get(value.dtype.kind, f"<U{value.dtype.itemsize // 4}")
        arrays.append(value.astype(dtype).tobytes())
        return {"array": len(arrays) - 1, "dtype": dtype, "shape": value.shape}
    if isinstance(value, tuple):
        return [_to_plain(item, arrays) for item in value]
    if isinstance(value, dict):
        return {key: _to_plain(item, arrays) for key, item in value.items()}
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # JSON has no such numbers.
    return value.item() if isinstance(value, np.generic) else value


def _with_arrays(plain: Any, archive: zipfile.ZipFile) -> Any:
    if isinstance(plain, list):
        return [_with_arrays(item, archive) for item in plain]
    if not isinstance(plain, dict):
        return plain
    if not isinstance(plain.get("array"), int):
        return {key: _with_arrays(item, archive) for key, item in plain.items()}
    if plain["dtype"] not in _DTYPES.values() and not re.fullmatch(r"<U\d{1,3}", plain["dtype"]):
        raise TypeError("an array has an unknown type")
    content = bytearray(archive.read(f"arrays/{plain['array']}"))
    return np.frombuffer(content, plain["dtype"]).reshape(plain["shape"])


def _from_plain(plain: Any, hint: Any) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (UnionType, Union):
        inner = next(each for each in arguments if each is not NoneType)
        return None if plain is None else _from_plain(plain, inner)
    if is_record(hint):
        hints = get_type_hints(hint)
        if hint is Fitted:
            hints["fit"] = METHODS[plain["method"]].module.FIT
        names = stored_fields(hint)
        return hint(**{names[key]: _from_plain(plain[key], hints[names[key]]) for key in plain})
    if origin is tuple:
        kinds = [arguments[0]] * len(plain) if arguments[-1] is ... else arguments
        return tuple(_from_plain(*pair) for pair in zip(plain, kinds, strict=True))
    if origin is dict:
        return {key: _from_plain(item, arguments[1]) for key, item in plain.items()}
    if hint is float and plain in ("nan", "inf", "-inf"):
        return float(plain)
    kind = hint if hint in (int, float, bool, str) else np.ndarray
    if not isinstance(plain, (int, float) if kind is float else kind):
        raise TypeError(f"{plain!r:.40} is not of type {kind.__name__}")
    return plain
