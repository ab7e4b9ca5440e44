"""From bytes in any encoding to UTF-8."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress

from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import NoTableError

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_COMMON_LETTERS = {
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\x7e\x80-\xfc]",  # Shift-JIS: kana, first-level kanji
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",  # Hangul
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",  # First-level hanzi
    "cp950": rb"[\xa1\xa4-\xc6][\x40-\x7e\xa1-\xfe]",  # Big5: the frequent hanzi
    "cp1251": rb"[\xc0-\xff\xa8\xaa\xaf\xb2\xb3\xb8\xba\xbf]",  # Cyrillic
}
"""Any bytes decode as something in these. Only in the right one are the letters everyday ones."""
_SHARE_COMMON = 0.85
_POLISH = re.compile(rb"[A-Za-z][\xa3\xa5\xb3\xb9\xbf\x9f][a-z]|[a-z]\x9c[\xe6c]")
"""Letters such as ł and ą inside a word, where Windows-1252 has ³ and ¹."""
_DECLARED = re.compile(rb"""\s*<.{0,2000}?(?:encoding|charset)=["']?([\w-]{3,20})""", re.S | re.I)
_SAMPLE_BYTES = 2**16
_ASCII = bytes(range(128))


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
    sample = content[:_SAMPLE_BYTES]
    for encoding, letter in _COMMON_LETTERS.items():
        letters = b"".join(re.findall(letter, sample))
        # One accent beside a Latin letter is no word of another script.
        is_word = re.search(rb"(?=.{0,3}[\x80-\xff]{3})(?:%s){2}" % letter, sample)
        if is_word and _high_bytes(letters) >= _SHARE_COMMON * _high_bytes(sample):
            yield encoding
    if _POLISH.search(sample):
        yield "cp1250"
    yield from ("cp1252", "cp1250", "latin-1")


def _high_bytes(content: bytes) -> int:
    return len(content.translate(None, _ASCII))
