"""What differs between two runs: inputs, settings and versions, and how far the results moved."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stockwright.presentation.text.numbers import amount, percent
from stockwright.provenance.runs import Run
from stockwright.results.common_scale import ON_ONE_SCALE
from stockwright.results.headlines import movements
from stockwright.results.vessel_names import BLANK, NameFinder, blanked
from stockwright.stages import stage_of

Rows = list[tuple[str, ...]]


@dataclass(frozen=True)
class Listing:
    """One table of the comparison, as text."""

    title: str
    header: tuple[str, ...]
    rows: Rows
    remark: str = ""


def changes(old: Run, new: Run) -> list[Listing]:
    shared = [step for step in new.records if step in old.records]
    ran = [dict.fromkeys(run.records, "run") for run in (old, new)]
    steps = _differences(ran[0], ran[1], "not run")
    vessels = set(old.vessels | new.vessels)
    settings = _changed_settings(old, new, shared, vessels)
    finder = NameFinder(vessels)
    inputs = _differences(_inputs(old), _inputs(new))
    digests = [{f"code of {step}": run.records[step].code for step in shared} for run in (old, new)]
    code = _differences(digests[0], digests[1])
    versions = _differences(_versions(old), _versions(new), "not used")
    moved = movements(old.headlines, new.headlines)
    rescaled = (moved["rescaled"] & ((moved["scale"] - 1).abs() > 1e-12)).any()
    return [
        Listing(
            "Inputs",
            ("File", "Old SHA-256", "New SHA-256"),
            [(finder.hidden(file, BLANK), *checksums) for file, *checksums in inputs],
        ),
        Listing("Settings", ("Setting", "Old", "New"), steps + settings),
        Listing("Versions", ("Of", "Old", "New"), versions + code),
        Listing(
            "Results",
            ("Step", "Result", "Year", "Old", "New", "Change", "Largest change"),
            list(_moved(moved)),
            ON_ONE_SCALE if rescaled else "",
        ),
    ]


def as_text(listing: Listing) -> str:
    if not listing.rows:
        return f"{listing.title}: no change. {listing.remark}".rstrip()
    table = [[" ".join(cell.split()) for cell in row] for row in (listing.header, *listing.rows)]
    widths = [min(60, max(map(len, column))) for column in zip(*table, strict=True)]
    lines = (
        "  ".join(c.ljust(w) for c, w in zip(row, widths, strict=True)).rstrip() for row in table
    )
    return "\n  ".join([f"{listing.title}:", *lines, *filter(None, [listing.remark])])


def _differences(old: Mapping[str, str], new: Mapping[str, str], absent: str = "absent") -> Rows:
    return [
        (key, old.get(key, absent), new.get(key, absent))
        for key in {**old, **new}
        if old.get(key) != new.get(key)
    ]


def _inputs(run: Run) -> dict[str, str]:
    return {
        file.path: file.sha256[:12] for record in run.records.values() for file in record.inputs
    }


def _versions(run: Run) -> dict[str, str]:
    found: dict[str, set[str]] = {}
    for record in run.records.values():
        for package, version in record.versions.items():
            found.setdefault(package, set()).add(version)
    return {package: ", ".join(sorted(versions)) for package, versions in found.items()}


def _changed_settings(old: Run, new: Run, steps: list[str], vessels: set[str]) -> Rows:
    """Restricted vessels are blanked. A change from one to another is still listed."""
    before, after = (_settings(run, steps, vessels) for run in (old, new))
    rows = _differences(before, after, "(default)")
    if old.vessels and new.vessels:
        named = _differences(_settings(old, steps, set()), _settings(new, steps, set()))
        alike = (key for key, *_ in named if key in before and before[key] == after.get(key))
        rows += [(key, before[key], f"{after[key]}, but not the same") for key in alike]
    finder = NameFinder(vessels)
    return [tuple(finder.hidden(cell, BLANK) for cell in row) for row in rows]


def _settings(run: Run, steps: list[str], vessels: set[str]) -> dict[str, str]:
    settings = {}
    for step in steps:
        record = run.records[step]
        if record.seed is not None:
            settings["seed"] = str(record.seed)
        derived = stage.derived_settings if (stage := stage_of(step)) else ()
        own = {key: value for key, value in record.settings.items() if key not in derived}
        settings |= {f"{step}: {key}": text for key, text in _flattened(blanked(own, vessels), "")}
    return settings


def _flattened(value: Any, key: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict) and value:
        for name, item in value.items():
            yield from _flattened(item, f"{key}.{name}" if key else name)
    elif value != {}:
        yield key, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _moved(table: pd.DataFrame) -> Iterator[tuple[str, ...]]:
    """The last year that both runs have, then any later year, which is often the point."""
    for row in table.itertuples():
        name = (row.result, f"{row.measure} ({row.unit})" if row.unit else row.measure)
        old_year, new_year = _year(row.old_last_year), _year(row.new_last_year)
        if pd.notna(row.change) and row.largest_change != 0:
            largest = _signed(row.largest_change)
            largest += f" in {row.largest_year}" if pd.notna(row.largest_year) else ""
            values = (amount(row.old), amount(row.new), _signed(row.change), largest)
            yield (*name, _year(row.year), *values)
        if pd.isna(row.change) or old_year != new_year:
            if pd.isna(row.old_last) and pd.isna(row.new_last):
                continue
            years = old_year or new_year
            if old_year and new_year and old_year != new_year:
                # Its change is the revision and the years' own change together.
                years = f"old {old_year} to new {new_year}"
            comparable = row.old_last and pd.notna(row.scale)
            change = _signed(row.new_last / row.old_last - 1) if comparable else ""
            yield (*name, years, amount(row.old_last), amount(row.new_last), change, "")


def _year(year: Any) -> str:
    return "" if pd.isna(year) else str(year)


def _signed(change: float) -> str:
    return "under 0.05%" if 0 < abs(change) < 0.0005 else percent(change, 1, sign=True)
