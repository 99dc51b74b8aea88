"""The numbers and bytes of a file that R saved, in its binary and its text form."""

import re
import struct
from itertools import islice

import numpy as np

MISSING_INTEGER = -(2**31)
_WORD = re.compile(rb"\S+")
_ESCAPE = re.compile(rb"\\([0-7]{1,3}|.)")
_ESCAPED = dict(zip(b"ntvbrfa", b"\n\t\v\b\r\f\a", strict=True))


class CutShortError(Exception):
    """The file ends before what it has announced."""


class BinaryStream:
    def __init__(self, data: bytes, start: int, byte_order: str) -> None:
        self.data, self.at, self._order = data, start, byte_order
        self._unpack = struct.Struct(f"{byte_order}i").unpack_from

    def expect(self, items: int) -> None:
        """Refuse a count that the rest of the file cannot hold, before any room is made for it."""
        if 4 * items > len(self.data) - self.at:
            raise CutShortError

    def integer(self) -> int:
        try:
            (value,) = self._unpack(self.data, self.at)
        except struct.error:
            raise CutShortError from None
        self.at += 4
        return value

    def numbers(self, count: int, kind: str) -> np.ndarray:
        """`kind` is u1, i4 or f8. The array is a view of the file."""
        dtype = np.dtype(self._order + kind)
        return np.frombuffer(self.data, dtype, count, self._skip(count * dtype.itemsize))

    def text(self, length: int) -> bytes:
        return self.data[self._skip(length) : self.at]

    def _skip(self, size: int) -> int:
        start, self.at = self.at, self.at + size
        if self.at > len(self.data):
            raise CutShortError
        return start


class TextStream:
    """What `save(ascii = TRUE)` writes: a word on each line, with blanks in strings escaped."""

    def __init__(self, data: bytes, start: int) -> None:
        if not data.endswith(b"\n"):
            raise CutShortError
        self.data, self.at = data, start
        self._words = _WORD.finditer(data, start)

    def expect(self, items: int) -> None:
        if 2 * items > len(self.data) - self.at:
            raise CutShortError

    def integer(self) -> int:
        return _integer(self._next(1)[0])

    def numbers(self, count: int, kind: str) -> np.ndarray:
        read = {"u1": lambda word: int(word, 16), "i4": _integer, "f8": _real}[kind]
        return np.array([read(word) for word in self._next(count)], dtype=kind)

    def text(self, length: int) -> bytes:
        text = _ESCAPE.sub(_unescaped, self._next(1)[0]) if length else b""
        if len(text) != length:
            raise ValueError("a string is not of its stated length")
        return text

    def _next(self, count: int) -> list[bytes]:
        self.expect(count)
        words = []
        for found in islice(self._words, count):
            words.append(found[0])
            self.at = found.end()
        if len(words) < count:
            raise CutShortError
        return words


def _integer(word: bytes) -> int:
    if word == b"NA":
        return MISSING_INTEGER
    if not re.fullmatch(rb"-?\d{1,10}", word):
        raise ValueError("a whole number was expected")
    return int(word)


def _real(word: bytes) -> float:
    try:
        return (
            np.nan
            if word == b"NA"
            else float.fromhex(word.decode())
            if b"x" in word
            else float(word)
        )
    except ValueError:
        raise ValueError("a number was expected") from None


def _unescaped(escape: re.Match[bytes]) -> bytes:
    code = escape[1]
    return bytes([int(code, 8) % 256 if code[0] in b"01234567" else _ESCAPED.get(code[0], code[0])])
