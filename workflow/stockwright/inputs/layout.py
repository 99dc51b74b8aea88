"""Which columns to read, and where a file has them: the schema, the preset and the stock file."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from stockwright.config.tables import Condition, Elapsed, TableSpec
from stockwright.errors import InputError, suggestion
from stockwright.inputs.files.source import Source, header_key
from stockwright.inputs.schema import Column, Format, Schema

OWN_COLUMNS = ("file", "line", "problem")
FROM_DATE = ("year", "month")
_ROW_COUNTERS = ("", "row", "rownumber", "unnamed0")

Parts = list[list[int]]
"""The positions of the headers that make a value. A duration has two parts, its start and end."""


@dataclass(frozen=True)
class Field:
    """A column to read."""

    name: str
    column: Column
    origin: str | list[str] | Elapsed | None
    """Where the stock file says it is."""
    spellings: tuple[str, ...]
    """Where to look otherwise."""
    unit: str | None
    """The unit that the stock file states."""
    preset_unit: str | None
    missing: tuple[str, ...]
    returned: bool
    """False if only `keep` or `bins` needs it."""

    @property
    def header_groups(self) -> list[list[str]]:
        origin = self.origin
        groups = [origin.start, origin.end] if isinstance(origin, Elapsed) else [origin or []]
        return [[group] if isinstance(group, str) else group for group in groups]

    @property
    def headers(self) -> list[str]:
        return [header for group in self.header_groups for header in group] or list(self.spellings)


def preset_of(spec: TableSpec, schema: Schema) -> Format:
    if spec.format is None:
        return Format()
    for name, preset in schema.formats.items():
        if header_key(name) == header_key(spec.format):
            return preset
    hint = suggestion(spec.format, schema.formats)
    raise InputError(f"format: '{spec.format}' is not a known layout of {schema.name}. {hint}")


def plan_fields(spec: TableSpec, schema: Schema, factors: Iterable[str]) -> dict[str, Field]:
    preset, factors = preset_of(spec, schema), list(factors)
    known = {**preset.extra, **schema.columns}
    cut = {bins.of: "number" for bins in spec.bins.values()}
    for name, selection in spec.keep.items():
        if isinstance(selection, Condition) and selection.limits:
            cut[name] = "date" if isinstance(selection.limits[0], str) else "number"
    ruled = {rule.column: not rule.optional for rule in preset.keep}
    asked = [*spec.columns, *factors, *spec.keep, *cut]
    fields = {}
    for name in dict.fromkeys([*schema.columns, *preset.extra, *asked, *ruled]):
        if name in spec.bins:
            if name in spec.columns or name in cut:
                raise InputError(f"bins.{name}: a factor needs a name that no column has.")
            continue
        if name in OWN_COLUMNS:
            raise InputError(f"'{name}' is reserved. Give that column another name in `columns`.")
        column = known.get(name)
        if column is None:
            measured = name in cut or name in spec.units or name in preset.units
            kind = cut.get(name, "number") if measured and name not in factors else "text"
            column = Column(kind, required=False)  # type: ignore[arg-type]
        derivable = name in FROM_DATE and "date" in known and name not in spec.columns
        needed = (name in asked and not derivable) or ruled.get(name, False)
        spelt = preset.columns.get(name, ())
        fields[name] = Field(
            name,
            replace(column, required=column.required or needed),
            spec.columns.get(name),
            (*([spelt] if isinstance(spelt, str) else spelt), name, *column.aliases),
            spec.units.get(name),
            preset.units.get(name),
            (*_missing_codes(preset.missing, name), *_missing_codes(spec.missing, name)),
            name in known or name in spec.columns or name in factors or name in ruled,
        )
    by_column = spec.missing if isinstance(spec.missing, dict) else {}
    for key, names in (("units", spec.units), ("missing", by_column)):
        for name in names:
            if name not in fields:
                hint = suggestion(name, fields)
                raise InputError(f"{key}.{name}: {schema.name} has no such column. {hint}")
    return fields


def locate(fields: Mapping[str, Field], source: Source, table: str) -> dict[str, Parts]:
    """The positions of the fields that a file has. An error lists all that it lacks."""
    found: dict[str, Parts] = {}
    problems = []
    # `columns: {effort: hours, swept: effort}` must not also read `effort` by its own name.
    for field in sorted(fields.values(), key=lambda each: each.origin is None):
        if field.origin is not None:
            parts = [[_position(h, source) for h in group] for group in field.header_groups]
            if all(at is not None for part in parts for at in part):
                found[field.name] = [[at for at in part if at is not None] for part in parts]
            problems += [
                f"there is no column '{header}' (for {field.name}). {_hint(header, source)}"
                for header in field.headers
                if _position(header, source) is None
            ]
            continue
        positions = (_position(spelling, source) for spelling in field.spellings)
        at = next((each for each in positions if each is not None), None)
        if at is not None and (field.column.required or not _is_taken(at, field, fields, found)):
            found[field.name] = [[at]]
        elif field.column.required:
            problems.append(
                f"{table} needs a column '{field.spellings[0]}'. Name its header, as in "
                f"`columns: {{{field.name}: HEADER}}`. {_hint(field.spellings[0], source)}"
            )
    if problems:
        line = f", line {source.form['header_line']}" if "header_line" in source.form else ""
        raise InputError("\n".join(f"{source.path}{line}: {problem}" for problem in problems))
    return {name: found[name] for name in fields if name in found}


def unread_positions(
    source: Source, fields: Mapping[str, Field], places: Mapping[str, Parts]
) -> list[int]:
    """The columns that the caller does not get, but for a column of row numbers."""
    read = {at for name in places if fields[name].returned for part in places[name] for at in part}
    keys = enumerate(map(header_key, source.header))
    return [at for at, key in keys if at not in read and key not in _ROW_COUNTERS]


def misspelt_names(spec: TableSpec, schema: Schema, present: Sequence[str]) -> dict[str, str]:
    """Further names in `columns` that are nearly the name of an optional column not given."""
    absent = [name for name in schema.columns if name not in present]
    near = {
        name: difflib.get_close_matches(name.casefold(), absent, n=1, cutoff=0.8)
        for name in spec.columns
        if name not in schema.columns
    }
    return {name: match[0] for name, match in near.items() if match}


def _is_taken(at: int, field: Field, fields: Mapping[str, Field], found: dict[str, Parts]) -> bool:
    """Whether the stock file gives this header another meaning of the same kind."""
    return any(
        parts == [[at]] and fields[name].origin and fields[name].column.kind == field.column.kind
        for name, parts in found.items()
        if field.column.kind == "number"
    )


def _position(header: str, source: Source) -> int | None:
    exact = [at for at, each in enumerate(source.header) if each == header.strip()]
    alike = exact or [
        at for at, each in enumerate(source.header) if header_key(each) == header_key(header)
    ]
    if len(alike) > 1:
        numbers = " and ".join(str(at + 1) for at in alike[:5])
        raise InputError(f"{source.path}: columns {numbers} are both '{header}'. Rename one.")
    return alike[0] if alike else None


def _hint(header: str, source: Source) -> str:
    hint = suggestion(header, [each[:60] for each in source.header if each])
    if source.form.get("encoding") == "cp1252" and not header.isascii():
        hint += " If letters look wrong, set `encoding`."
    return hint


def _missing_codes(
    codes: Sequence[str] | Mapping[str, Sequence[str]] | None, name: str
) -> Sequence[str]:
    return codes.get(name, ()) if isinstance(codes, Mapping) else codes or ()
