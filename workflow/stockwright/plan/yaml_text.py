"""YAML text as plain values, with the line of every key.

YAML's own guesses would turn Norway (`NO`) into false, area `007` into 7 and `12:30` into 750.
Here only true, false, null and decimal numbers are recognised, and a number keeps its spelling
for settings that want text. No tag is obeyed, so a file cannot run code.
"""

import re
from dataclasses import dataclass, field
from typing import Any, Self

import yaml

Key = tuple[str | int, ...]

MAX_DEPTH = 30
MAX_VALUES = 200_000
"""Counted with every alias written out."""

_TOO_DEEP = f"it is nested more than {MAX_DEPTH} deep, the limit."
_WORDS = {"true": True, "false": False, "null": None, "~": None}
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]{1,2})?")
_PLAIN_TAGS = (None, "!", "tag:yaml.org,2002:str")


class YamlError(Exception):
    """Text that cannot be read at all."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


class _Spelt:
    """A number whose `str` is what the user typed."""

    spelling: str

    def spelt(self, spelling: str) -> Self:
        self.spelling = spelling
        return self

    def __str__(self) -> str:
        return self.spelling


class _Integer(_Spelt, int):
    pass


class _Decimal(_Spelt, float):
    pass


@dataclass
class Parsed:
    content: Any = None
    lines: dict[Key, int] = field(default_factory=dict)
    problems: list[tuple[int, Key, str]] = field(default_factory=list)
    """Mistakes that leave the rest readable: line, key and cause."""


def parse_yaml(text: str) -> Parsed:
    # Text pasted from a web page or a word processor is indented with no-break spaces.
    text = re.sub(r"(?m)(?:^|(?<=:))[ \xa0]+", lambda run: " " * len(run[0]), text)
    if "\t" in text:
        text = _without_tabs(text)
    try:
        return _Builder(text).document()
    except yaml.MarkedYAMLError as error:
        unclosed = re.search("flow|quoted|simple key", error.context or "") and error.context_mark
        mark = error.context_mark if unclosed else error.problem_mark
        line = mark.line if mark else 0
        written = (text.split("\n") + [""] * 2)[min(line, text.count("\n"))]
        if "nesting depth" in str(error.problem):
            raise YamlError(line + 1, _TOO_DEEP) from None
        raise YamlError(line + 1, f"{error.problem}. {_advice(written, error)}") from None
    except yaml.reader.ReaderError as error:
        found = re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, found.start() if found else error.position) + 1
        raise YamlError(line, "there is a control character. Type the line again.") from None


def scalar(text: str) -> Any:
    """The value of an unquoted word."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    for pattern, plain, spelt in ((_INTEGER, int, _Integer), (_DECIMAL, float, _Decimal)):
        if pattern.fullmatch(text):
            return plain(text) if str(plain(text)) == text else spelt(text).spelt(text)
    return text


def _without_tabs(text: str) -> str:
    indents = [re.match(r"[ \t]*(?=[^\s#])|", line)[0] for line in text.split("\n")]  # type: ignore[index]
    if any(" " in indent for indent in indents):
        for line, indent in enumerate(indents, 1):
            if "\t" in indent:
                raise YamlError(line, "this line is indented with a tab, others with spaces.")
    return re.sub(r"""(?<!["'])\t|\t(?!["'])""", "  ", text)


def _advice(line: str, error: yaml.MarkedYAMLError) -> str:
    if "escape" in f"{error.context} {error.problem}" or "\\" in line:
        return "Write a path with forward slashes, or put it in single quotes."
    if re.search(r"(: |- |\[|, )[*&%@`]", line) or re.search(r": [^{\[]*: ", line):
        return "Put the value in quotes."
    if re.match(r"\s*\w+:\S|\s*\w+ *=", line):
        return "Write `key: value`, with a colon and a space."
    return "Check the indentation, brackets and quotes on this line and the one above."


class _Builder:
    """Builds values from the parser's events, so that limits apply before anything is expanded."""

    def __init__(self, text: str) -> None:
        self._events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._size = 0
        self._deepest = 0
        self._parsed = Parsed()

    def document(self) -> Parsed:
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                if isinstance(event, yaml.ScalarEvent) and not event.value:
                    continue
                if self._size:
                    raise YamlError(_line(event), "a second document starts here. Remove the ---.")
                self._parsed.content = self._value(event, ())
        return self._parsed

    def _value(self, event: Any, key: Key) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                cause = f"*{event.anchor} refers to no anchor above. Put a glob in quotes."
                raise YamlError(_line(event), cause)
            value, size, height = self._anchors[event.anchor]
            self._count(event, size, len(key) + height)
            return value
        if event.tag not in _PLAIN_TAGS:
            raise YamlError(_line(event), "tags (!) are not allowed. Put the value in quotes.")
        before, deepest, self._deepest = self._size, self._deepest, 0
        self._count(event, 1, len(key))
        if isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(key)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(key)
        elif event.style or event.tag:
            value = event.value
        elif event.value:
            value = scalar(event.value)
        else:
            value = None
            cause = "it is empty. Give its value or settings (indented below it), or remove it."
            self._parsed.problems.append((self._parsed.lines.get(key, _line(event)), key, cause))
        if event.anchor:
            self._anchors[event.anchor] = value, self._size - before, self._deepest - len(key)
        self._deepest = max(self._deepest, deepest)
        return value

    def _count(self, event: Any, size: int, depth: int) -> None:
        self._size += size
        self._deepest = max(self._deepest, depth)
        if depth > MAX_DEPTH:
            raise YamlError(_line(event), _TOO_DEEP)
        if self._size > MAX_VALUES:
            cause = f"with its aliases written out, it has over {MAX_VALUES:,} values, the limit."
            raise YamlError(_line(event), cause)

    def _sequence(self, key: Key) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            self._parsed.lines[*key, len(items)] = _line(event)
            items.append(self._value(event, (*key, len(items))))
        return items

    def _mapping(self, key: Key) -> dict[str, Any]:
        own: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise YamlError(_line(event), "a key must be a word. Check brackets and quotes.")
            name, inner = event.value, (*key, event.value)
            if name in own:
                cause = f"it is given twice (first on line {self._parsed.lines[inner]})."
                self._parsed.problems.append((_line(event), inner, cause))
            self._parsed.lines[inner] = _line(event)
            own[name] = self._value(next(self._events), inner)
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise YamlError(self._parsed.lines[*key, "<<"], "<< takes a block of settings.")
            own = other | own
        return own


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _represent(dumper: yaml.SafeDumper, number: Any) -> yaml.ScalarNode:
    text = str(number)
    return dumper.represent_scalar(dumper.resolve(yaml.ScalarNode, text, (True, False)), text)


yaml.SafeDumper.add_representer(_Integer, _represent)
yaml.SafeDumper.add_representer(_Decimal, _represent)
