"""Which columns to read, and where a file has them: the schema, the preset and the stock file."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from stockwright.config.tables import Condition, Elapsed, TableSpec
from stockwright.config.units import without_unit
from stockwright.errors import InputError, suggestion
from stockwright.inputs.files.source import Source, header_key
from stockwright.inputs.schema import Column, Format, Schema, role_of

OWN_COLUMNS = ("file", "line", "problem")
FROM_DATE = ("year", "month")
_OF_THE_EXTRACT = re.compile(
    r"|row(number|no|nr|id)?|unnamed0|(date(of)?)?(extract|download|export)(ed|ion)?(date|on|at)?"
)
"""Headers of columns that describe the file and not its records."""

_KEYS_BY_COLUMN = (
    *("units", "unit_columns", "ignore_header_units"),
    *("empty_is_zero", "merge_spellings", "rename"),
)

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


def with_preset(spec: TableSpec, preset: Format) -> TableSpec:
    """The table's settings, with the preset's own wherever the stock file is silent."""
    if not preset.settings:
        return spec
    theirs = TableSpec.model_validate({"files": spec.files, **preset.settings})
    merged = {}
    for key in preset.settings:
        stated, usual = getattr(spec, key), getattr(theirs, key)
        if isinstance(stated, dict) and isinstance(usual, dict):
            # A column that the stock file places, or gives a unit, is no longer the preset's.
            own = {*spec.columns, *spec.units} if key == "unit_columns" else set()
            merged[key] = {name: v for name, v in usual.items() if name not in own} | stated
        elif stated == type(spec).model_fields[key].default:
            merged[key] = usual
    if spec.wide is None and theirs.wide and theirs.wide.values in spec.columns:
        del merged["wide"]
    return spec.model_copy(update=merged)


def composed_columns(spec: TableSpec) -> dict[str, list[str]]:
    """The entries of `columns` that name a class of `bins`, each with its parts."""
    listed = {n: [at] if isinstance(at, str) else at for n, at in spec.columns.items()}
    return {
        name: parts
        for name, parts in listed.items()
        if isinstance(parts, list) and name not in spec.bins and set(parts) & set(spec.bins)
    }


def plan_fields(spec: TableSpec, schema: Schema, factors: Iterable[str]) -> dict[str, Field]:
    preset, factors = preset_of(spec, schema), list(factors)
    known = {**preset.extra, **schema.columns}
    cut = {bins.of: "number" for bins in spec.bins.values()}
    for name, selection in spec.keep.items():
        if isinstance(selection, Condition) and selection.limits:
            cut[name] = "date" if isinstance(selection.limits[0], str) else "number"
    ruled = {rule.column: not rule.optional for rule in preset.keep}
    composed = composed_columns(spec)
    made = [*spec.constants, *([spec.wide.names, spec.wide.values] if spec.wide else [])]
    parts = [part for each in composed.values() for part in each]
    asked = [*spec.columns, *factors, *spec.keep, *cut, *made, *parts]
    fields = {}
    for name in dict.fromkeys([*schema.columns, *preset.extra, *asked, *ruled]):
        if name in spec.bins:
            if name in spec.columns or name in cut:
                raise InputError(f"bins.{name}: a factor needs a name that no column has.")
            continue
        if name in composed:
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
            name in known or name in spec.columns or name in (*factors, *ruled, *made),
        )
    by_column = spec.missing if isinstance(spec.missing, dict) else {}
    by_name: dict[str, Iterable[str]] = {
        "missing": by_column,
        "finer_rows": spec.finer_rows if isinstance(spec.finer_rows, dict) else {},
        **{key: getattr(spec, key) for key in _KEYS_BY_COLUMN},
    }
    for key, names in by_name.items():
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
            parts = [[position_of(h, source) for h in group] for group in field.header_groups]
            if all(at is not None for part in parts for at in part):
                found[field.name] = [[at for at in part if at is not None] for part in parts]
            problems += [
                f"there is no column '{header}' (for {field.name}). {_hint(header, source)}"
                for header in field.headers
                if position_of(header, source) is None
            ]
            continue
        positions = (position_of(spelling, source) for spelling in field.spellings)
        at = next((each for each in positions if each is not None), None)
        if at is not None and (field.column.required or not _is_taken(at, field, fields, found)):
            found[field.name] = [[at]]
    taken = {at for parts in found.values() for part in parts for at in part}
    plainly = set(found)
    for field in (each for each in fields.values() if not each.origin and each.name not in found):
        alike = [] if plainly & {*field.column.unless} else _with_a_unit(field, source, taken)
        if len(alike) == 1:
            found[field.name] = [alike]
        elif field.column.required:
            problems.append(
                f"{table} needs a column '{field.spellings[0]}'. Name its header, as in "
                f"`columns: {{{field.name}: HEADER}}`. {_hint(field.spellings[0], source)}"
                + _other_shapes(field)
            )
    if problems:
        line = f", line {source.form['header_line']}" if "header_line" in source.form else ""
        raise InputError("\n".join(f"{source.path}{line}: {problem}" for problem in problems))
    return {name: found[name] for name in fields if name in found}


def unread_positions(
    source: Source, fields: Mapping[str, Field], places: Mapping[str, Parts]
) -> list[int]:
    """The columns that the caller does not get, but for row numbers and dates of extraction."""
    read = {at for name in places if fields[name].returned for part in places[name] for at in part}
    keys = enumerate(map(header_key, source.header))
    return [at for at, key in keys if at not in read and not _OF_THE_EXTRACT.fullmatch(key)]


def misspelt_names(spec: TableSpec, schema: Schema, present: Sequence[str]) -> dict[str, str]:
    """Further names in `columns` that are nearly the name of an optional column not given."""
    absent = [name for name in schema.columns if name not in present]
    near = {
        name: difflib.get_close_matches(name.casefold(), absent, n=1, cutoff=0.8)
        for name in spec.columns
        if name not in schema.columns
    }
    return {name: match[0] for name, match in near.items() if match}


def _with_a_unit(field: Field, source: Source, taken: set[int]) -> list[int]:
    """Headers that are our name and a unit."""
    column = field.column
    if not (column.required or column.units) and role_of(field.name, column) == "covariate":
        return []
    keys = set(map(header_key, field.spellings))
    stems = (without_unit(header[:200], column.units) for header in source.header)
    return [
        at for at, stem in enumerate(stems) if stem and header_key(stem) in keys and at not in taken
    ]


def _other_shapes(field: Field) -> str:
    role = role_of(field.name, field.column)
    if role == "amount":
        return (
            " If there is a column for each nation, species, fleet or year, set "
            f"`wide: {{names: NAME, values: {field.name}}}`."
        )
    if role == "effort":
        return f" If each row is one pot or set, set `constants: {{{field.name}: 1}}` and its unit."
    return ""


def _is_taken(at: int, field: Field, fields: Mapping[str, Field], found: dict[str, Parts]) -> bool:
    """Whether the stock file gives this header another meaning of the same kind."""
    return any(
        parts == [[at]] and fields[name].origin and fields[name].column.kind == field.column.kind
        for name, parts in found.items()
        if field.column.kind == "number"
    )


def position_of(header: str, source: Source) -> int | None:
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
