"""Writes docs/stock-file.md from the models, so that it cannot go stale: `make docs`."""

import json
import re
from collections.abc import Iterator
from typing import Any

from stockwright.config.project import Project
from stockwright.plan.stock import Stock

Schema = dict[str, Any]

_OPENING = """\
# Stock-file reference

`config/config.yaml` names the stocks to run, and each stock is `config/stocks/<stock>.yaml`.
Paths start at the working directory. An unknown key is an error. The pages under
[stages/](stages/) show each section by example. `make docs` writes this page from the code.
"""
_PLAIN = {
    "string": "text",
    "integer": "whole number",
    "number": "number",
    "boolean": "true or false",
}
_SHARED = ("TableSpec", "FileSpec")


def stock_file_reference() -> str:
    stock = Stock.model_json_schema()
    blocks = stock["$defs"]
    pages = [_OPENING, _block("config.yaml", Project.model_json_schema(), blocks)]
    pages.append(_block("The stock file", stock, blocks))
    pages += [_block(name, blocks[name], blocks) for name in _in_order_of_use(stock, blocks)]
    return "\n".join(pages)


def _in_order_of_use(schema: Schema, blocks: dict[str, Schema]) -> list[str]:
    seen: dict[str, None] = {}

    def visit(block: Schema) -> None:
        for name in re.findall(r'"#/\$defs/([^"]+)"', json.dumps(block.get("properties", {}))):
            if name not in seen:
                seen[name] = None
                visit(blocks[name])

    visit(schema)
    return list(seen)


def _block(title: str, schema: Schema, blocks: dict[str, Schema]) -> str:
    keys = dict(schema.get("properties", {}))
    lines = [f"## {title}", "", _one_line(schema.get("description", "")), ""]
    for base in _SHARED:
        inherited = blocks.get(base, {}).get("properties", {})
        if title != base and inherited and set(inherited) < set(keys):
            keys = {key: field for key, field in keys.items() if field != inherited.get(key)}
            lines += [f"It takes the keys of {_link(base)}, and:", ""]
            break
    lines += ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
    for key, field in keys.items():
        default = "required" if key in schema.get("required", ()) else _default(field)
        kinds = " or ".join(dict.fromkeys(_kinds(field)))
        meaning = _one_line(field.get("description", "")).replace("|", "\\|")
        lines.append(f"| `{key}` | {kinds} | {default} | {meaning} |")
    return "\n".join(lines) + "\n"


def _kinds(field: Schema) -> Iterator[str]:
    def inner(schema: Any) -> str:
        kinds = list(dict.fromkeys(_kinds(schema))) if isinstance(schema, dict) else []
        return f"({' or '.join(kinds)})" if len(kinds) > 1 else "".join(kinds) or "values"

    if "$ref" in field:
        yield _link(field["$ref"].rpartition("/")[2])
    elif options := field.get("anyOf") or field.get("oneOf"):
        for option in options:
            yield from _kinds(option)
    elif "enum" in field or "const" in field:
        yield ", ".join(f"`{value}`" for value in field.get("enum") or [field["const"]])
    elif field.get("type") == "array":
        parts = field.get("prefixItems")
        yield (
            f"[{', '.join(map(inner, parts))}]" if parts else f"list of {inner(field.get('items'))}"
        )
    elif field.get("type") == "object":
        yield f"map to {inner(field.get('additionalProperties'))}"
    elif field.get("type") in _PLAIN:
        yield _PLAIN[field["type"]]


def _default(field: Schema) -> str:
    value = field.get("default")
    if value is None or value == [] or isinstance(value, dict):
        return ""
    return "`" + json.dumps(value, ensure_ascii=False).replace('"', "") + "`"


def _link(name: str) -> str:
    return f"[{name}](#{name.lower()})"


def _one_line(text: str) -> str:
    return " ".join(text.split())


if __name__ == "__main__":
    print(stock_file_reference(), end="")
