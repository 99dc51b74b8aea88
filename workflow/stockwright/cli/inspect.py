"""`stockwright inspect FILE`: how a table is read, and a block for the stock file."""

import argparse
import json
import pkgutil
import re
from importlib import import_module
from pathlib import Path

from stockwright.config.base import field_descriptions
from stockwright.config.tables import TableSpec
from stockwright.errors import in_words
from stockwright.inputs import formats
from stockwright.inputs.files.source import header_key
from stockwright.inputs.formats.medits import table_type
from stockwright.inputs.profiling import (
    UNIT_CHOICES,
    Profile,
    candidates,
    profile_file,
    proposed_columns,
    proposed_unit,
)
from stockwright.inputs.schema import Format
from stockwright.plan.loading import YamlFile

_OPTIONS = ("sheet", "header_line", "encoding", "delimiter", "decimal", "date_order")
_UNIT_REMINDERS = {
    "catch": "kg, t, lb or number",
    "effort": "h, min, km2 or hooks",
    "stratum_area": "km2 or nmi2",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a table in any form that is read")
    for name in _OPTIONS:
        purpose = field_descriptions(TableSpec)[name]
        parser.add_argument(f"--{name.replace('_', '-')}", help=purpose)


def run(arguments: argparse.Namespace) -> int:
    stated = {name: value for name in _OPTIONS if (value := getattr(arguments, name))}
    spec = YamlFile(arguments.file, {"files": "-", **stated}, {}).validate(TableSpec)
    profile = profile_file(arguments.file, spec)
    print(f"{arguments.file}: {profile.rows:,} rows, {len(profile.columns)} columns")
    for name, value in profile.form.items():
        print(f"  {name}: {value}")
    for problem in profile.problems:
        print(f"  {problem}")
    width = min(max((len(column.header) for column in profile.columns), default=0), 40)
    print(f"\n  {'header':{width}}  {'kind':6}  {'empty':>7}  values")
    for each in profile.columns:
        print(
            _printable(f"  {each.header:{width}}  {each.kind:6}  {each.empty:7,}  {each.summary}")
        )
    print("\n# For the stock file. Names and units are read from the headers: confirm each.")
    print("\n".join(_proposal(arguments.file, profile, stated)))
    return 0


def _proposal(path: Path, profile: Profile, stated: dict[str, str]) -> list[str]:
    lines = [f"files: {_quoted(path.as_posix())}"]
    lines += [f"{name}: {_quoted(value)}" for name, value in stated.items()]
    if "sheet" not in stated and profile.form.get("sheets") != profile.form.get("sheet"):
        lines.append(f"sheet: {_quoted(profile.form['sheet'])}")
    if preset := _known_layout([column.header for column in profile.columns]):
        return [*lines, f"format: {preset}  # it presets the columns and units"]
    chosen = proposed_columns(profile.columns)
    renamed = [f"  {name}: {_quoted(column.header)}" for name, column in chosen.items()]
    lines += ["columns:", *renamed] if chosen else ["# columns: {our name: their header}"]
    for name, found in candidates(profile.columns).items():
        if name not in chosen:
            headers = in_words(_quoted(column.header) for column in found)
            lines.append(f"# Choose the column for {name}: {headers}")
    units = {name: proposed_unit(name, chosen[name]) for name in UNIT_CHOICES if name in chosen}
    if any(units.values()):
        lines += ["units:", *(f"  {name}: {unit}" for name, unit in units.items() if unit)]
    lines += [f"# State units.{n}: {_UNIT_REMINDERS[n]}" for n, unit in units.items() if not unit]
    if "date" in chosen and chosen["date"].kind == "number":
        lines.append("# State units.date: excel, sas, or one like days since 1970-01-01")
    settings = {column.setting for column in chosen.values() if column.setting}
    return lines + [f"# State {setting}: the file does not show it" for setting in sorted(settings)]


def _known_layout(headers: list[str]) -> str | None:
    """The preset that finds the most of its columns here, if that is most of them."""
    keys = set(map(header_key, headers))
    found: dict[str, int] = {}
    if keys & {"recordtype", "recordheader"} and keys & {"haulno", "haulnumber"}:
        return "datras"
    if table_type(headers):
        return "medits"
    for module in pkgutil.iter_modules(formats.__path__):
        for preset in vars(import_module(f"{formats.__name__}.{module.name}")).values():
            if isinstance(preset, Format) and not preset.parse:
                spellings = ([s] if isinstance(s, str) else s for s in preset.columns.values())
                hits = sum(bool(keys & set(map(header_key, each))) for each in spellings)
                if hits >= max(4, 0.6 * len(preset.columns)):
                    found[module.name] = max(hits, found.get(module.name, 0))
    return max(found, key=lambda name: found[name], default=None)


def _quoted(text: str) -> str:
    is_plain = re.fullmatch(r"[\w/][\w ./()-]*(?<! )", text) and text.lower() != "null"
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def _printable(text: str) -> str:
    """A file's own text must not steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text).rstrip()
