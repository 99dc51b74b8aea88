"""R's serialization, versions 2 and 3 (R Internals, "Serialization Formats"), read as plain data.

Code is read only to find where it ends. Every length is checked against the file before it is used.
"""

import codecs
import re
from collections.abc import Generator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stockwright.errors import InputError
from stockwright.inputs import limits
from stockwright.inputs.files.r_streams import BinaryStream, CutShortError, TextStream
from stockwright.inputs.files.text import GUESSED_ENCODING

R_HEADER = re.compile(
    rb"(RD[XAB][23]\r?\n)?(?:(X)\n(?=\0\0\0)|(B)\n(?=.\0\0\0)|(A)\r?\n(?=[23]\r?\n\d{6}\r?\n))"
)

_SYMBOL, _PAIR, _CLOSURE, _ENVIRONMENT, _PROMISE, _CALL = range(1, 7)
_STRING, _STRINGS, _DOTS, _BYTE_CODE, _POINTER, _WEAK_REFERENCE, _S4 = 9, 16, 17, 21, 22, 23, 25
_ALTREP, _SHARED_CODE, _SHARING_CODE, _NULL, _REFERENCE = 238, 243, 244, 254, 255
_BUILT_IN, _LISTS, _BY_NAME = (7, 8), (19, 20), (247, 248, 249)
_CODE_WITH_ATTRIBUTES = (239, 240)
_CODE_CELLS = (_PAIR, _CALL, _SHARING_CODE, *_CODE_WITH_ATTRIBUTES)
_CELLS = {_PAIR: "list", _CALL: "call", _DOTS: "call"}
_VECTORS = {
    10: ("logical", "i4", 1),
    13: ("integer", "i4", 1),
    14: ("double", "f8", 1),
    15: ("complex", "f8", 2),
    24: ("raw", "u1", 1),
}
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN1, _UTF8 = 1 << 9, 1 << 10, 1 << 14, 1 << 15


@dataclass(eq=False, repr=False, slots=True)
class Node:
    """One R object. A list holds a list of nodes, and an environment a dict of them."""

    kind: str
    content: Any = None
    attributes: dict[str, "Node"] = field(default_factory=dict)


NULL = Node("NULL")
_CONSTANTS = {
    _NULL: NULL,
    **dict.fromkeys((241, 242, 250, 253), Node("environment", {})),
    **dict.fromkeys((251, 252), Node("value that was never computed")),
}
_Reading = Generator[Any, Any, Node]
"""Yields the reading of each part, and is sent that part. So depth costs no Python stack."""


def parse(data: bytes, path: Path, encoding: str | None = None) -> Node:
    """The object of an .rds file, or a workspace as a list by name. `data` is unpacked."""
    header = R_HEADER.match(data)
    if header is None:
        raise InputError(
            f"{path}: this is not a file from R's save() or saveRDS(), version 2 or 3."
        )
    try:
        stream = (
            TextStream(data, header.end())
            if header[4]
            else BinaryStream(data, header.end(), ">" if header[2] else "<")
        )
        return _Parser(stream, path, encoding).whole()
    except CutShortError:
        raise InputError(f"{path}: the R file is cut short. Copy or save it again.") from None
    except (ValueError, OverflowError) as error:
        raise InputError(f"{path}: the R file is damaged ({error}).") from None


class _Parser:
    def __init__(self, stream: BinaryStream | TextStream, path: Path, encoding: str | None) -> None:
        self.stream, self.path = stream, path
        self.references: list[Node] = []
        version, _, _ = (stream.integer() for _ in range(3))
        if version not in (2, 3):
            raise InputError(
                f"{path}: R's format {version} is not known. Save it with version = 3."
            )
        native = stream.text(self._length()) if version == 3 else b""
        self.encoding = encoding or _known_encoding(native)

    def whole(self) -> Node:
        readings, part = [self._item()], None
        for _ in range(2 * limits.R_OBJECTS):
            try:
                readings.append(readings[-1].send(part))
                part = None
            except StopIteration as finished:
                readings.pop()
                part = finished.value
                if not readings:
                    return part
            if len(readings) > limits.R_NESTING:
                raise InputError(
                    f"{self.path}: its objects are nested more than {limits.R_NESTING:,} deep, "
                    "which is the limit. Save only the object that is needed."
                )
        raise InputError(
            f"{self.path}: it holds more than {limits.R_OBJECTS:,} objects, which is the limit. "
            "Save only the object that is needed."
        )

    def _item(self, flags: int | None = None) -> _Reading:
        flags = self.stream.integer() if flags is None else flags
        code = flags & 255
        if code in _CONSTANTS:
            return _CONSTANTS[code]
        if code == _REFERENCE:
            number = flags >> 8 or self.stream.integer()
            if not 0 < number <= len(self.references):
                raise ValueError("it refers to an object that it does not hold")
            return self.references[number - 1]
        if code == _SYMBOL:
            return self._remembered(Node("name", self._string() or ""))
        if code in _BY_NAME:
            self.stream.integer()
            self._strings()
            return self._remembered(Node("environment", {}))
        if code in _CELLS:
            return (yield from self._cells(flags))
        if code in (_CLOSURE, _PROMISE):
            for part in (_HAS_ATTRIBUTES, _HAS_TAG):
                if flags & part:
                    yield self._item()
            value = yield self._item()
            yield self._item()
            return value if code == _PROMISE else Node("function")
        if code == _ENVIRONMENT:
            return (yield from self._environment())
        if code == _ALTREP:
            about, state = (yield self._item()), (yield self._item())
            return Node(*_compact(about, state), _by_name((yield self._item())))
        node = yield from self._content(code)
        if flags & _HAS_ATTRIBUTES:
            node.attributes = _by_name((yield self._item()))
        return node

    def _content(self, code: int) -> _Reading:
        if code in _VECTORS:
            kind, stored, width = _VECTORS[code]
            return Node(kind, self.stream.numbers(width * self._length(), stored))
        if code == _STRINGS:
            return Node("character", self._strings())
        if code in _LISTS:
            node = Node("list", [])
            for _ in range(self._count()):
                node.content.append((yield self._item()))
            return node
        if code in (_POINTER, _WEAK_REFERENCE):
            node = self._remembered(Node("pointer"))
            for _ in range(2 if code == _POINTER else 0):
                yield self._item()
            return node
        if code == _BYTE_CODE:
            self.stream.integer()
            return (yield self._byte_code())
        if code in (*_BUILT_IN, _STRING):
            self.stream.text(max(self.stream.integer(), 0))
            return Node("function" if code in _BUILT_IN else "internal string")
        if code == _S4:
            return Node("S4 object")
        raise ValueError(f"no R object is of type {code}")

    def _cells(self, flags: int) -> _Reading:
        """A chain of pairs, as a list. It may end in a value in place of NULL."""
        node, tags = Node(_CELLS[flags & 255], []), []
        while flags & 255 in _CELLS:
            if flags & _HAS_ATTRIBUTES:
                node.attributes = _by_name((yield self._item())) | node.attributes
            tag = (yield self._item()) if flags & _HAS_TAG else NULL
            tags.append(tag.content if tag.kind == "name" else "")
            node.content.append((yield self._item()))
            flags = self.stream.integer()
        if flags & 255 != _NULL:
            tags.append("")
            node.content.append((yield self._item(flags)))
        node.attributes["names"] = Node("character", tags)
        return node

    def _environment(self) -> _Reading:
        self.stream.integer()
        node = self._remembered(Node("environment", {}))
        yield self._item()  # Its enclosure, where `$` does not look.
        frame, table = (yield self._item()), (yield self._item())
        for chain in (frame, *(table.content if table.kind == "list" else ())):
            node.content |= _by_name(chain)
        node.attributes = _by_name((yield self._item()))
        return node

    def _byte_code(self) -> _Reading:
        yield self._item()
        for _ in range(self._count()):
            code = self.stream.integer()
            yield self._byte_code() if code == _BYTE_CODE else self._compiled_call(code)
        return Node("function")

    def _compiled_call(self, code: int) -> _Reading:
        while code in _CODE_CELLS:
            if code == _SHARING_CODE:
                _, code = self.stream.integer(), self.stream.integer()
            for _ in range(2 if code in _CODE_WITH_ATTRIBUTES else 1):
                yield self._item()
            yield self._compiled_call(self.stream.integer())
            code = self.stream.integer()
        if code == _SHARED_CODE:
            self.stream.integer()
            return NULL
        return (yield from self._item())

    def _strings(self) -> list[str | None]:
        # A column of a logbook repeats a few words, which then share their memory.
        seen: dict[str | None, str | None] = {}
        return [seen.setdefault(text := self._string(), text) for _ in range(self._count())]

    def _string(self) -> str | None:
        flags, length = self.stream.integer(), self.stream.integer()
        if flags & 255 != _STRING or length < -1:
            raise ValueError("a string was expected")
        if length == -1:
            return None
        stored = self.stream.text(length)
        marked = "utf-8" if flags & _UTF8 else GUESSED_ENCODING if flags & _LATIN1 else None
        return stored.decode(marked or self.encoding, "stockwright-western")

    def _length(self) -> int:
        length = self.stream.integer()
        if length == -1:
            length = (self.stream.integer() << 32) + self.stream.integer() % 2**32
        if length < 0:
            raise ValueError("a length is negative")
        return length

    def _count(self) -> int:
        count = self._length()
        self.stream.expect(count)
        return count

    def _remembered(self, node: Node) -> Node:
        self.references.append(node)
        return node


def _by_name(chain: Node) -> dict[str, Node]:
    if chain is NULL:
        return {}
    names = chain.attributes.get("names", NULL)
    if chain.kind != "list" or not isinstance(names.content, list) or names.kind != "character":
        raise ValueError("a list of names and values was expected")
    return dict(zip(names.content, chain.content, strict=False))


def _compact(about: Node, state: Node) -> tuple[str, Any]:
    """The kind and content of a vector in an alternative form (ALTREP). Nothing is expanded yet."""
    if about.kind != "list" or not about.content or about.content[0].kind != "name":
        raise ValueError("a compact vector does not name its form")
    form = about.content[0].content
    inner = state.content[0] if state.kind == "list" and state.content else NULL
    if form in ("compact_intseq", "compact_realseq"):
        if state.kind != "double" or isinstance(state.content, range) or len(state.content) != 3:
            raise ValueError("a sequence lacks its length, start or step")
        count, start, step = (int(each) for each in state.content)
        if abs(step) != 1 or not 0 <= count < 2**53 or abs(start) > 2**53:
            raise ValueError("a sequence is not one that R makes")
        kind = "integer" if form == "compact_intseq" else "double"
        return kind, range(start, start + count * step, step)
    if form == "deferred_string" and inner.kind in ("integer", "double"):
        return "character", inner
    if form.startswith("wrap_"):
        return inner.kind, inner.content
    return "vector that only its own package can read", None


def _known_encoding(name: bytes) -> str:
    """The encoding of the computer that wrote the file, if it is a code page."""
    if re.fullmatch(rb"(?i)(CP|windows-|ISO-?8859-?|KOI8-|latin|EUC-|GB|Big)\w+", name):
        try:
            return codecs.lookup(name.decode()).name
        except LookupError:
            pass
    return "utf-8"
