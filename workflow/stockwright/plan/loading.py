"""Reading a YAML file into its model, with errors that name the file, the line and the key."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from stockwright.errors import InputError, suggestion
from stockwright.inputs.files.text import decode, is_misread
from stockwright.plan.yaml_text import Key, YamlError, parse_yaml

Model = TypeVar("Model", bound=BaseModel)

MAX_BYTES = 2**20
_SHOWN = 100
_EXPECTED = {
    "model_type": "a block of settings (`key: value`)",
    "model_attributes_type": "a block of settings (`key: value`)",
    "dict_type": "a block of `name: value`",
    "list_type": "a list, such as [a, b]",
    "tuple_type": "a list, such as [a, b]",
    "string_type": "text",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "float_type": "a number",
    "float_parsing": "a number, with a decimal point and no unit",
}


@dataclass(frozen=True)
class YamlFile:
    """A parsed file that remembers where each key stood."""

    path: Path
    content: dict[str, Any]
    lines: dict[Key, int]
    mistakes: tuple[tuple[int, Key, str], ...] = ()
    """Empty and repeated keys, which `validate` reports with the rest."""

    def problem(self, key: Key, cause: str) -> str:
        """One line of a message: file, line, key and cause."""
        return self._message(self._line(key), key, cause)

    def validate(self, model: type[Model], content: dict[str, Any] | None = None) -> Model:
        """The file's content, or a changed copy of it, as a model. An error lists every problem."""
        content = self.content if content is None else content
        problems = list(self.mistakes)
        try:
            validated = model.model_validate(content)
            if not problems:
                return validated
        except ValidationError as error:
            reported = {key for _, key, _ in problems}
            problems += [
                (self._line(key), key, cause)
                for key, cause in _causes(error.errors(include_url=False)[:2000], content)
                if key not in reported or cause.startswith("unknown key")
            ]
        problems.sort(key=lambda problem: problem[0])
        lines = list(dict.fromkeys(self._message(*problem) for problem in problems))
        more = [f"{self.path}: and more problems."] * (len(lines) > _SHOWN)
        raise InputError("\n".join(lines[:_SHOWN] + more))

    def _line(self, key: Key) -> int:
        """The line of a key, or of the nearest block around it that the file has. 0 if none."""
        found: Key = ()
        for part in key:
            spellings = [(*found, each) for each in (part, str(part))]
            inner = next((each for each in spellings if each in self.lines), None)
            if inner is None:
                break
            found = inner
        return self.lines.get(found, 0)

    def _message(self, line: int, key: Key, cause: str) -> str:
        name = ".".join(str(part)[:80] for part in key)
        return (
            f"{self.path}{f', line {line}' if line else ''}: {f'{name}: ' if name else ''}{cause}"
        )


def read_yaml(path: Path) -> YamlFile:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: it cannot be opened ({error.strerror}).") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: it is larger than 1 MiB, the limit. Keep data in tables.")
    if is_misread(data):
        raise InputError(f"{path}: its code page cannot be told. Save it as UTF-8.")
    try:
        parsed = parse_yaml(decode(data, path))
    except YamlError as error:
        raise InputError(f"{path}, line {error.line}: {error}") from None
    if not isinstance(parsed.content, dict | None):
        raise InputError(f"{path}: it must hold settings, each as `key: value` with a space.")
    return YamlFile(path, parsed.content or {}, parsed.lines, tuple(parsed.problems))


def _causes(errors: list[ErrorDetails], content: Any) -> Iterator[tuple[Key, str]]:
    """One cause for each key. A setting with several forms has an error for each form."""
    by_key: dict[Key, list[ErrorDetails]] = {}
    for error in errors:
        by_key.setdefault(_written_key(error, content), []).append(error)
    blocks = {key[:n] for key in by_key for n in range(len(key))}
    for key, found in by_key.items():
        of_form = [e for e in found if e["type"] in _EXPECTED or e["type"] == "literal_error"]
        if specific := [each for each in found if each not in of_form]:
            yield from ((key, _cause(each)) for each in specific)
        elif key not in blocks:
            yield key, _wrong_form(of_form)


def _written_key(error: ErrorDetails, content: Any) -> Key:
    """The error's location without the names of a union's branches, which no file has."""
    key: list[str | int] = []
    for position, part in enumerate(error["loc"], 1):
        in_list = isinstance(content, list) and isinstance(part, int) and part < len(content)
        if in_list or (isinstance(content, dict) and part in content):
            content = content[part]
            key.append(part)
        elif position == len(error["loc"]) and error["type"] == "missing":
            key.append(part)
    return tuple(key)


def _cause(error: ErrorDetails) -> str:
    if error["type"] == "missing":
        return "it is required."
    cause = re.sub(r"^(Value error|Assertion failed), | after validation", "", error["msg"])
    if cause.startswith("Input should"):
        cause = f"it must{cause.removeprefix('Input should')}, not {_shown(error['input'])}"
    cause = re.sub(r"^(List|Tuple|Dictionary|String|Value) should", "it must", cause)
    return cause if cause.endswith((".", "?")) else f"{cause}."


def _wrong_form(errors: list[ErrorDetails]) -> str:
    forms = (_EXPECTED.get(e["type"]) or e["msg"].removeprefix("Input should be ") for e in errors)
    expected, value = ", or ".join(dict.fromkeys(forms)), errors[0]["input"]
    hint = suggestion(value[:80], re.findall(r"'([^']+)'", expected)) if type(value) is str else ""
    hint = f" {hint}" if hint.startswith("Did you mean") else ""
    return f"it must be {expected}, not {_shown(value)}.{hint}"


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a block" if isinstance(value, dict) else "a list"
    return repr(value[:60]) if isinstance(value, str) else "null" if value is None else str(value)
