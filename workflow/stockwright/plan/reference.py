"""Writes docs/stock-file.md from the models, so that it cannot go stale: `make docs`."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from stockwright.config.files import FileSpec
from stockwright.config.project import Project
from stockwright.plan.stock import Stock

Schema = dict[str, Any]

_OPENING = """\
# Stock-file reference

`config/config.yaml` names the stocks to run, and each stock is `config/stocks/<stock>.yaml`.
Paths start at the project's folder. An unknown key is an error. In a heading, `NAME` stands for a
name of your own. "Map to number" means names or years, each with a number, as in `{2A: 0.2}`. Each
section's [methods page](index.md#methods) shows it by example.
"""
_PLAIN = {
    "string": "text",
    "integer": "whole number",
    "number": "number",
    "boolean": "true or false",
}
_SHARED = {
    "TableSpec": "Any table",
    "FileSpec": "Any files",
    "Download": "Any download",
    "Polygons": "Any polygons",
    "YearSpan": "Any span of years",
}
"""Blocks that many sections have, which go under a heading of their own."""


def stock_file_reference() -> str:
    stock = Stock.model_json_schema()
    blocks = {"FileSpec": FileSpec.model_json_schema(), **stock["$defs"]}
    page = _Page(blocks, _places(stock, blocks))
    parts = [_OPENING, page.block("## config.yaml", Project.model_json_schema())]
    parts.append(page.block("## The stock file", stock))
    for name, (first, *others) in page.places.items():
        level = "##" if name in _SHARED or "." not in first.removesuffix(".NAME") else "###"
        also = () if name in _SHARED else others
        parts.append(page.block(f"{level} {page.heading(name)}", page.blocks[name], also))
    return "\n".join(parts)


def _places(stock: Schema, blocks: dict[str, Schema]) -> dict[str, list[str]]:
    """The dotted keys at which each block is found, in the order of the page."""
    places: dict[str, list[str]] = {}

    def visit(keys: dict[str, Schema], prefix: str) -> None:
        for key, field in keys.items():
            for name, path in _blocks_in(field, prefix + key):
                if name not in _SHARED and path not in (known := places.setdefault(name, [])):
                    known.append(path)
                    if len(known) == 1:
                        visit(_own_keys(blocks[name], blocks)[1], f"{path}.")

    visit(stock["properties"], "")
    for name in _SHARED:
        places[name] = [name]
        visit(_own_keys(blocks[name], blocks)[1], f"{_SHARED[name].split()[-1].upper()}.")
    return places


def _blocks_in(field: Any, path: str) -> Iterator[tuple[str, str]]:
    if not isinstance(field, dict):
        return
    if "$ref" in field:
        yield field["$ref"].rpartition("/")[2], path
    for option in (*field.get("anyOf", ()), *field.get("oneOf", ()), field.get("items")):
        yield from _blocks_in(option, path)
    yield from _blocks_in(field.get("additionalProperties"), f"{path}.NAME")


def _own_keys(schema: Schema, blocks: dict[str, Schema]) -> tuple[str, dict[str, Schema]]:
    """The shared block that this one extends, if any, and the keys that it adds."""
    keys = dict(schema.get("properties", {}))
    for base in ("TableSpec", "FileSpec"):
        inherited = blocks[base]["properties"]
        if set(inherited) < set(keys):
            return base, {key: field for key, field in keys.items() if field != inherited.get(key)}
    return "", keys


@dataclass(frozen=True)
class _Page:
    blocks: dict[str, Schema]
    places: dict[str, list[str]]

    def heading(self, name: str) -> str:
        """Two forms of one key are told apart by the first key of each."""
        path = self.places[name][0]
        rivals = [each for each, places in self.places.items() if places[0] == path]
        form = f" with `{next(iter(self.blocks[name]['properties']))}`" * (len(rivals) > 1)
        return _SHARED.get(name) or f"`{path}`{form}"

    def link(self, name: str) -> str:
        anchor = re.sub(r"[^\w -]", "", self.heading(name).lower()).replace(" ", "-")
        words = _SHARED.get(name, "keys").removeprefix("Any ")
        return f"[{words}](#{anchor})"

    def block(self, heading: str, schema: Schema, also: Sequence[str] = ()) -> str:
        lines = [heading, "", _one_line(schema.get("description", "")), ""]
        if also:
            lines += [f"The same holds for {', '.join(f'`{path}`' for path in also)}.", ""]
        base, keys = _own_keys(schema, self.blocks)
        if base:
            lines += [f"It takes the keys of any {self.link(base)}, and:", ""]
        lines += ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
        for key, field in keys.items():
            default = "required" if key in schema.get("required", ()) else _default(field)
            kinds = " or ".join(dict.fromkeys(self._kinds(field)))
            cells = f"`{key}`", kinds, default, _one_line(field.get("description", ""))
            lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
        return "\n".join(lines) + "\n"

    def _kinds(self, field: Schema) -> Iterator[str]:
        def inner(schema: Any) -> str:
            kinds = list(dict.fromkeys(self._kinds(schema))) if isinstance(schema, dict) else []
            return f"({' or '.join(kinds)})" if len(kinds) > 1 else "".join(kinds) or "values"

        if "$ref" in field:
            yield self.link(field["$ref"].rpartition("/")[2])
        elif options := field.get("anyOf") or field.get("oneOf"):
            for option in options:
                yield from self._kinds(option)
        elif "enum" in field or "const" in field:
            values = field.get("enum") or [field["const"]]
            yield ", ".join(_written(value) for value in values)
        elif field.get("type") == "array":
            parts, items = field.get("prefixItems"), field.get("items")
            yield f"[{', '.join(map(inner, parts))}]" if parts else f"list of {inner(items)}"
        elif field.get("type") == "object":
            yield f"map to {inner(field.get('additionalProperties'))}"
        elif field.get("type") in _PLAIN:
            yield _PLAIN[field["type"]]


def _default(field: Schema) -> str:
    value = field.get("default")
    if value is None or value == [] or isinstance(value, dict):
        return ""
    return _written(value)


def _written(value: Any) -> str:
    return "`" + json.dumps(value, ensure_ascii=False).replace('"', "") + "`"


def _one_line(text: str) -> str:
    return " ".join(text.split())


if __name__ == "__main__":
    print(stock_file_reference(), end="")
