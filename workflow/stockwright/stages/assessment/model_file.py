"""SAM's configuration file, model.cfg."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from stockwright.errors import suggestion
from stockwright.results.notes import Note
from stockwright.stages.assessment.age_settings import LAST_YEAR, OLDEST_AGE
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.lowestoft import place
from stockwright.stages.assessment.model_entries import LARGEST_KEY, Entry, read_entries
from stockwright.stages.assessment.option_entries import (
    OPTION_ENTRIES,
    OPTION_SETTINGS,
    option_settings,
    refuse_unsupported,
    table_codes,
)
from stockwright.stages.assessment.structure import FleetStructure, Keys, Structure

KEY_MATRICES = {
    "keyLogFsta": "f_states",
    "keyLogFpar": "catchability",
    "keyQpow": "power",
    "keyVarF": "f_sd",
    "keyVarObs": "sd",
    "keyCorObs": "correlation_steps",
    "predVarObsLink": "variance_link",
}
CODES: dict[str, dict[Any, Any]] = {
    "maxAgePlusGroup": {0: False, 1: True},
    "fixVarToWeight": {0: False, 1: True},
    "corFlag": {0: "independent", 1: "equal", 2: "ar1", 3: "separable", 4: "parallel"},
    "obsCorStruct": {"ID": "independent", "AR": "ar1", "US": "unstructured"},
    "stockRecruitmentModelCode": {
        0: "random_walk", 1: "ricker", 2: "beverton_holt", 3: "constant", 61: "hockey_stick",
    },
    "keyBiomassTreat": {
        -1: None, 0: "ssb", 1: "catch", 2: "exploitable_biomass", 5: "total_biomass",
        6: "total_number", 10: "fbar",
    },
}  # fmt: skip
_KNOWN = (
    *KEY_MATRICES, *CODES, *OPTION_ENTRIES, "minAge", "maxAge", "keyVarLogN", "constRecBreaks",
    "noScaledYears", "keyScaledYears", "keyParScaledYA", "fbarRange",
)  # fmt: skip


class ModelFile:
    """The entries of a model.cfg. An option that is not supported is refused when it is read."""

    def __init__(self, path: Path, entries: Sequence[Entry] | None = None) -> None:
        """`entries` are those of a saved fit at `path`."""
        self.path = path
        self.notes: list[Note] = []
        named: dict[str, Entry] = {}
        for entry in read_entries(path) if entries is None else entries:
            if entry.name not in _KNOWN:
                hint = suggestion(entry.name, _KNOWN)
                raise entry.heading.error(f"the option {entry.name!r} is not supported. {hint}")
            if named.setdefault(entry.name, entry) is not entry:
                raise entry.error("is given twice.")
        self._first_line = int(entries is None)
        self._entries = {name: entry for name, entry in named.items() if entry.rows}
        refuse_unsupported(self._entries)

    def as_text(self) -> str:
        """As a model.cfg, without its comments and empty entries."""
        return "\n".join(
            "".join(f"{line}\n" for line in (f"${name}", *(" ".join(r.fields) for r in entry.rows)))
            for name, entry in self._entries.items()
        )

    def where(self, setting: str) -> str:
        """The file, line and entry of a field of `Structure` or `FleetStructure`."""
        names = {field: name for name, field in KEY_MATRICES.items()} | {
            "ages": "maxAge", "abundance_sd": "keyVarLogN", "fbar": "fbarRange",
            "plus_group": "maxAgePlusGroup", "measures": "keyBiomassTreat",
            "correlation": "obsCorStruct", "catch_scaling": "keyScaledYears",
            "recruitment": "stockRecruitmentModelCode",
            "f_correlation": "corFlag",
        } | OPTION_SETTINGS  # fmt: skip
        if entry := self._entries.get(names[setting]):
            return f"{place(self.path, entry.heading.number)}: {entry.name}"
        return f"{place(self.path, self._first_line)}: {names[setting]} (not given)"

    def _choices(self, name: str, *counts: int) -> list[Any]:
        return self._entries[name].choices(CODES[name], *counts)

    def ages(self, first: int, last: int) -> tuple[int, int]:
        """The modelled ages, given those to take by default."""
        for name in {"minAge", "maxAge"} & self._entries.keys():
            (age,) = self._entries[name].integers(1, OLDEST_AGE)
            first, last = (age, last) if name == "minAge" else (first, age)
        return first, last

    @property
    def plus_group(self) -> bool:
        entry = self._entries.get("maxAgePlusGroup")
        return self._choices(entry.name, len(entry.values()))[0] if entry else True

    @property
    def modelled(self) -> list[str]:
        """The tables of biology that are modelled."""
        return list(table_codes(self._entries))

    def gives(self, name: str) -> bool:
        return name in self._entries

    def covers(self, fleets: int) -> bool:
        """Whether the key matrices have a row for this many fleets."""
        matrices = (self._entries.get(name) for name in KEY_MATRICES)
        return any(entry and len(entry.rows) >= fleets for entry in matrices)

    def structure(self, data: StockData, defaults: Structure, described: int) -> Structure:
        """The defaults, overridden by the file, which describes the first `described` fleets."""
        given, ages = self._entries, len(data.ages)
        changes: dict[str, Any] = {"fleets": self._fleets(data, defaults, described)}
        if entry := given.get("fbarRange"):
            changes["fbar"] = tuple(entry.integers(2, OLDEST_AGE))
        if entry := given.get("keyVarLogN"):
            changes["abundance_sd"] = tuple(entry.integers(ages, LARGEST_KEY))
        if entry := given.get("stockRecruitmentModelCode"):
            changes["recruitment"] = self._choices(entry.name, 1)[0]
        if (entry := given.get("constRecBreaks")) and changes.get("recruitment") == "constant":
            breaks = entry.values()
            if len(breaks) > 50 or any(isinstance(year, str) or year < 0 for year in breaks):
                raise entry.error("takes up to 50 years.")
            changes["recruitment_breaks"] = tuple(breaks)
        changes |= option_settings(given, data, self.notes)
        return replace(defaults, catch_scaling=self._catch_scaling(ages), **changes)

    def _fleets(
        self, data: StockData, defaults: Structure, count: int
    ) -> tuple[FleetStructure, ...]:
        given, catches = self._entries, len(data.catch_fleets)
        each = "one each for " + ", ".join(fleet.name for fleet in data.fleets[:count])
        columns: dict[str, list[Any]] = {}
        for name, setting in KEY_MATRICES.items():
            if entry := given.get(name):
                steps = name == "keyCorObs"
                rows = entry.matrix(count, len(data.ages) - steps, each, self.notes)
                columns[setting] = [row + (-1,) * steps for row in rows]
                columns[setting] += _after(
                    rows, [getattr(f, setting) for f in defaults.fleets[count:]]
                )
        if "corFlag" in given:
            columns["f_correlation"] = (self._choices("corFlag", 1, catches) * catches)[:catches]
        if "fixVarToWeight" in given:
            known = self._choices("fixVarToWeight", 1, count)
            columns["weights_are_variances"] = (known * count)[:count]
        if entry := given.get("obsCorStruct"):
            # SAM writes NA for a fleet without errors of its own.
            blank = {-1: "independent"} if any(f.kind == "sum" for f in data.fleets) else {}
            columns["correlation"] = entry.choices(CODES[entry.name] | blank, count)
        if "keyBiomassTreat" in given:
            columns["measures"] = self._choices("keyBiomassTreat", count)
        if "maxAgePlusGroup" in given:
            columns["plus_group"] = self._choices("maxAgePlusGroup", 1, count)
        if entry := given.get("fracMixObs"):
            columns["heavy_tails"] = entry.shares(count)
        return tuple(
            replace(fleet, **{name: rows[n] for name, rows in columns.items() if n < len(rows)})
            for n, fleet in enumerate(defaults.fleets)
        )

    def _catch_scaling(self, ages: int) -> dict[int, Keys]:
        count, years, keys = map(
            self._entries.get, ("noScaledYears", "keyScaledYears", "keyParScaledYA")
        )
        number = count.integers(1, LAST_YEAR)[0] if count else len(years.values()) if years else 0
        if not (number and years and keys):
            stray = years or keys or (count if number else None)
            if stray:
                raise stray.error(
                    "disagrees with the other entries: catch scaling needs noScaledYears, as many "
                    "keyScaledYears, and as many rows of keyParScaledYA."
                )
            return {}
        scaled = years.integers(number, LAST_YEAR)
        if len(set(scaled)) < number:
            raise years.error("names a year twice.")
        rows = keys.matrix(number, ages, "one per scaled year", self.notes)
        return dict(zip(scaled, rows, strict=True))


def _after(taken: list[Keys], added: list[Keys]) -> list[Keys]:
    """The keys of fleets that the file does not describe, renumbered to follow the file's."""
    first = 1 + max(max(row) for row in taken)
    order = sorted({key for row in added for key in row if key >= 0})
    return [tuple(first + order.index(key) if key >= 0 else -1 for key in row) for row in added]
