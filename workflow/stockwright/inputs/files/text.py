"""From a file on disk to its text: unpacking, encodings and line ends. No heavy imports."""

import bz2
import codecs
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from stockwright.errors import InputError, suggestion
from stockwright.inputs import limits

_STREAMS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_DATA = re.compile(r"(?i)^(\.|readme|disclaimer|licen[cs]e)|\.(pdf|docx?|html?|md)$")
_HAS_SHEETS = re.compile(r"(?i)\.(xls.?|ods|rda|rdata)$")
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_CONTROL = re.compile(rb"[\x00-\x08]{2}[\x01-\x08\x0e-\x19]|[\x01-\x08]\0")
_CHUNK = 2**24
GUESSED_ENCODING = "cp1252"


def read_text(path: Path, encoding: str | None = None) -> str:
    """The text of a plain or packed file, with every line ending in a line feed."""
    return decode(unpacked(path), path, encoding)


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Bytes as text, with every line ending in a line feed. `path` is for messages."""
    return re.sub(r"\r\r\n|\r\n?", "\n", as_utf8(data, path, encoding)[0].decode())


def as_utf8(data: bytes, path: Path, encoding: str | None = None) -> tuple[bytes, str]:
    """The bytes in UTF-8 without a byte-order mark, and the encoding that they had.

    What the file marks wins over `encoding`, so one setting serves a mixed set of files.
    """
    found = _wide_encoding(data)
    if found is None:
        data = data.removeprefix(codecs.BOM_UTF8)
        if _CONTROL.search(data, 0, 4096) or b"\0" in data[:16]:
            raise InputError(f"{path}: this is not text, nor a kind of data file that is known.")
        if _is_utf8(data):
            return data.removesuffix(b"\x1a"), "utf-8"
    try:
        if found or encoding:
            text = data.decode(found or encoding or "")
        else:
            # Files that were pasted together hold both UTF-8 and a code page.
            mixed = _UTF8_LETTER.search(data)
            text = data.decode("utf-8" if mixed else GUESSED_ENCODING, "stockwright-western")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        cause = "it is cut short or damaged" if found else "set `encoding` to its code page"
        raise InputError(f"{path}, line {line}: not valid {found or encoding}: {cause}.") from None
    return text.lstrip("\ufeff").removesuffix(
        "\x1a"
    ).encode(), found or encoding or GUESSED_ENCODING


def is_misread(data: bytes) -> bool:
    """Whether text that is not Unicode is plainly not Western European either."""
    unmarked = _wide_encoding(data) is None and not _is_utf8(data)
    return unmarked and bool(re.search(rb"[\x80-\xff]{4}", data[:_CHUNK]))


def unpacked(path: Path, member: str | None = None) -> bytes:
    """The content of a plain, gzip, bzip2 or xz file, or of a zip archive's one data file."""
    with _reading(path), path.open("rb") as file:
        start = file.read(8)
        file.seek(0)
        for magic, opener in _STREAMS.items():
            if re.match(magic, start):
                return _read_within_limit(opener(file), path, file.tell)
        if not start.startswith(b"PK\x03\x04") or is_workbook(file):
            refuse_if_too_large(path.stat().st_size, path)
            # Reading on from this buffered file would hold the content twice.
            return path.read_bytes()
    names = zip_members(path)
    data_files = [name for name in names if not _NOT_DATA.search(PurePosixPath(name).name)]
    chosen = [name for name in names if member in (name, PurePosixPath(name).name)]
    # In an archive of one workbook, `member` names a sheet.
    if not chosen and (member is None or all(_HAS_SHEETS.search(n) for n in data_files)):
        chosen = data_files
    if len(chosen) != 1:
        raise InputError(
            f"{path}: the archive holds {len(data_files)} data files. Name one with `sheet`, "
            f"or list those to read. {suggestion(member or '', data_files)}"
        )
    with _reading(path), zipfile.ZipFile(path) as archive:
        return _read_within_limit(archive.open(chosen[0]), path, lambda: path.stat().st_size)


def zip_members(path: Path) -> list[str]:
    """The names of the files in a zip archive, or nothing if it is not one."""
    with _reading(path):
        if not zipfile.is_zipfile(path):
            with path.open("rb") as file:
                if file.read(4) == b"PK\x03\x04":
                    raise zipfile.BadZipFile("its end is missing")
            return []
        with zipfile.ZipFile(path) as archive:
            refuse_if_too_large(sum(each.file_size for each in archive.infolist()), path)
            return [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]


def is_workbook(file: Any) -> bool:
    """Whether a zip archive, open or by its path, is an xlsx, xlsb or ods workbook."""
    with zipfile.ZipFile(file) as archive:
        return bool({"[Content_Types].xml", "content.xml"} & set(archive.namelist()))


def refuse_if_too_large(size: int, path: Path, packed: int | None = None) -> None:
    """Stop before `size` bytes are unpacked from the file at `path`, or from `packed` of it."""
    if size > limits.UNPACKED_BYTES:
        raise InputError(
            f"{path}: it holds more than {limits.UNPACKED_BYTES / 2**30:g} GiB, the limit for "
            "one file. Split it, for instance by year."
        )
    if size > max(
        limits.ALWAYS_UNPACKED_BYTES, limits.PACKING_RATIO * (packed or path.stat().st_size)
    ):
        raise InputError(
            f"{path}: it unpacks to more than {limits.PACKING_RATIO} times its size, which is "
            "the limit. If it is a real table, unpack it first."
        )


def _read_within_limit(stream: Any, path: Path, packed: Callable[[], int]) -> bytes:
    chunks, size = [], 0
    with stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            refuse_if_too_large(size, path, packed())
            chunks.append(chunk)
    return b"".join(chunks)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"{path}: it cannot be opened ({error.strerror}).") from None
    except (
        *(OSError, EOFError, RuntimeError, ValueError),
        *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    ) as error:
        raise InputError(f"{path}: it is cut short, damaged or locked ({error}).") from None


def _wide_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[:400:2], data[1:400:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and 0 not in letters:
            return name
    return None


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder, view = codecs.getincrementaldecoder("utf-8")(), memoryview(data)
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(view[start : start + _CHUNK], final=start + _CHUNK >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _as_western(error: Any) -> tuple[str, int]:
    byte = error.object[error.start : error.start + 1]
    return byte.decode(GUESSED_ENCODING, "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error("stockwright-western", _as_western)
