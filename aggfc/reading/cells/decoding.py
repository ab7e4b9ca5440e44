"""From bytes in any encoding to UTF-8."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice

from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import NoTableError, Table

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LEGACY = (
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "euc-jp", "cp949", "gb18030", "big5", "koi8-r"),
)
_NOT_WESTERN = re.compile(r"[^\0-\x7f\xa0€£°²³µ–äöüßåæøéèàçñáíóúãÄÖÜÅÆØÉ]|(?<!m)³|[^\0-\x7f]{3}")
"""A few signs such as £ and ° are too little for a detector to go by, and mean Windows-1252."""
_DECLARED = re.compile(rb"""\s*<.{0,2000}?(?:encoding|charset)=["']?([\w-]{3,20})""", re.S | re.I)
_BEYOND_ASCII = re.compile(rb"[\x80-\xff][ -\xff]{0,200}")
_SAMPLES = 500


def as_utf8(file: str, content: bytes, options: ReadOptions) -> tuple[bytes, str]:
    """The text in UTF-8 with plain line ends, and the encoding that it had."""
    if content.startswith(b"%PDF"):
        raise DataError(f"{file} is a PDF file. Save the data as CSV, xlsx or Parquet.")
    candidates = [options.encoding] if options.encoding else _candidates(content)
    for encoding in candidates:
        try:
            if encoding != "utf-8" or not content.isascii():
                content = content.decode(encoding).encode()
            break
        except ValueError:
            continue
    else:
        raise DataError(
            f"{file} is damaged, or is not {encoding} text. "
            f"If it has another encoding, give {options.flag('encoding', 'NAME')}."
        )
    if codecs.BOM_UTF8[:1] in content:
        content = content.replace(codecs.BOM_UTF8, b"")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    content = content.rstrip(b"\0\x1a")
    if b"\0" in content:
        raise DataError(f"{file} is damaged, or is not text, a workbook, Parquet or an archive.")
    if not content or content.isspace():
        raise NoTableError(f"{file} is empty.")
    return content, encoding


def _candidates(content: bytes) -> Iterator[str]:
    """The encodings to try, the likeliest first."""
    head = content[:400]
    wide = [encoding for mark, encoding in _BOMS.items() if head.startswith(mark)]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            wide.append(encoding)
    if wide:
        yield wide[0]
        return
    yield "utf-8"
    if declared := _DECLARED.match(content):
        with suppress(LookupError, ValueError):
            if "<".encode(declared[1].decode()) == b"<":
                yield declared[1].decode().lower()
    # Among so many digits, a detector would hardly notice the few words.
    found = islice(_BEYOND_ASCII.finditer(content), _SAMPLES)
    pieces = (content[max(match.start() - 20, 0) : match.end()] for match in found)
    words = b"\n".join(dict.fromkeys(piece.rpartition(b"\n")[2] for piece in pieces))
    if _NOT_WESTERN.search(words.decode("cp1252", "replace")):
        import chardet

        if detected := chardet.detect(words, include_encodings=_LEGACY)["encoding"]:
            yield codecs.lookup(detected).name
    yield from ("cp1252", "cp1250", "latin-1")


@contextmanager
def guess_named(tables: list[Table], options: ReadOptions) -> Iterator[None]:
    """Add to an error whose words may be garbled that the encoding was only a guess."""
    try:
        yield
    except DataError as error:
        found = (table.details.get("encoding", "utf") for table in tables)
        guess = next((encoding for encoding in found if not encoding.startswith("utf")), None)
        if guess and not options.encoding and not str(error).isascii():
            flag = options.flag("encoding", "NAME")
            error.args = (
                f"{error}\nThe text was taken for {guess}. If it is garbled, give {flag}.",
            )
        raise
