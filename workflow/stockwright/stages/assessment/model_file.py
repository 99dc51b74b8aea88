"""SAM's configuration file, model.cfg."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from stockwright.errors import InputError, suggestion
from stockwright.results.notes import Note
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.lowestoft import Line, read_lines
from stockwright.stages.assessment.settings import LAST_YEAR, OLDEST_AGE
from stockwright.stages.assessment.structure import FleetStructure, Keys, Structure

_LARGEST_KEY = 999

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
    "corFlag": {0: "independent", 1: "equal", 2: "ar1", 4: "parallel"},
    "obsCorStruct": {"ID": "independent", "AR": "ar1", "US": "unstructured"},
    "stockRecruitmentModelCode": {
        0: "random_walk", 1: "ricker", 2: "beverton_holt", 3: "constant", 61: "hockey_stick",
    },
    "keyBiomassTreat": {
        -1: None, 0: "ssb", 1: "catch", 2: "exploitable_biomass", 5: "total_biomass",
        6: "total_number", 10: "fbar",
    },
}  # fmt: skip
_MUST_BE_OFF = {
    "obsLikelihoodFlag": ("LN", "a likelihood other than the lognormal"),
    "fracMixF": (0, "a heavy-tailed distribution"),
    "fracMixN": (0, "a heavy-tailed distribution"),
    "fracMixObs": (0, "a heavy-tailed distribution"),
    "stockWeightModel": (0, "a model of stock weights"),
    "catchWeightModel": (0, "a model of catch weights"),
    "matureModel": (0, "a model of maturity"),
    "mortalityModel": (0, "a model of natural mortality"),
    "keyVarLogP": (None, "a partial larval index"),
    "keyXtraSd": (None, "an extra sd for single observations"),
    "logNMeanAssumption": (0, "a prediction of N other than the median"),
    "initState": (0, "a prior on the first year"),
}
_WITHOUT_EFFECT = (
    *("keyStockWeightMean", "keyStockWeightObsVar", "keyCatchWeightMean", "keyCatchWeightObsVar"),
    *("keyMatureMean", "keyMortalityMean", "keyMortalityObsVar"),
)
"""These belong to the models of biology, which must be off."""
_KNOWN = (
    *KEY_MATRICES, *CODES, *_MUST_BE_OFF, *_WITHOUT_EFFECT, "minAge", "maxAge", "keyVarLogN",
    "constRecBreaks", "noScaledYears", "keyScaledYears", "keyParScaledYA", "fbarRange",
)  # fmt: skip


@dataclass(frozen=True)
class _Entry:
    name: str
    heading: Line
    rows: list[Line] = field(default_factory=list)

    def error(self, cause: str, line: Line | None = None) -> InputError:
        return (line or self.heading).error(f"{self.name} {cause}")

    def values(self, line: Line | None = None) -> list[Any]:
        """Texts and numbers, with NA as -1."""
        values: list[Any] = []
        for row in [line] if line else self.rows:
            for text in row.fields:
                if text[0] in "\"'" or text in ("ID", "AR", "US", "LN", "ALN"):
                    values.append(text.strip("\"'"))
                else:
                    number = -1.0 if text in ("NA", "NaN") else row.value(text)
                    values.append(int(number) if number.is_integer() else number)
        return values

    def integers(self, count: int, largest: int, line: Line | None = None) -> list[int]:
        values = self.values(line)
        if len(values) != count:
            raise self.error(f"needs {count} value(s) here, but has {len(values)}.", line)
        if not all(isinstance(value, int) and value <= largest for value in values):
            raise self.error(f"takes whole numbers up to {largest}.", line)
        return [max(value, -1) for value in values]

    def matrix(self, rows: int, columns: int, each: str, notes: list[Note]) -> list[Keys]:
        """As in SAM, columns beyond the last age are unused, provided that no key is lost."""
        if len(self.rows) != rows:
            raise self.error(f"has {len(self.rows)} row(s), but needs {rows}: {each}.")
        width = max(columns, min(len(row.fields) for row in self.rows))
        keys = [self.integers(width, _LARGEST_KEY, row) for row in self.rows]
        for row, line in zip(keys, self.rows, strict=True):
            if not set(row) <= {-1, *row[:columns]}:
                raise self.error(f"needs {columns} value(s) here, but has {width}.", line)
        if width > columns:
            where = f"{self.heading.path.name}, line {self.heading.number}"
            message = f"{self.name} has {width} columns, and only the first {columns} are used."
            notes.append(Note("warning", f"{where}: {message}"))
        return [tuple(row[:columns]) for row in keys]

    def choices(self, *counts: int) -> list[Any]:
        values, codes = self.values(), CODES[self.name]
        if len(values) not in counts:
            needed = " or ".join(map(str, sorted(set(counts))))
            raise self.error(f"needs {needed} value(s), but has {len(values)}.")
        for value in values:
            if value not in codes:
                known = ", ".join(map(str, codes))
                raise self.error(f"{str(value)[:20]} is not supported. Choose from: {known}.")
        return [codes[value] for value in values]


class ModelFile:
    """The entries of a model.cfg. An option that is not supported is refused when it is read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notes: list[Note] = []
        entries: dict[str, _Entry] = {}
        entry = None
        for line in (line for line in read_lines(path) if line.fields):
            if not line.fields[0].startswith("$"):
                if entry is None:
                    raise line.error("expected an entry such as $minAge. Is this a model.cfg?")
                entry.rows.append(line)
                continue
            entry = _Entry(" ".join(line.fields)[1:60], line)
            if entry.name not in _KNOWN:
                hint = suggestion(entry.name, _KNOWN)
                raise line.error(f"the option {entry.name!r} is not supported. {hint}")
            if entries.setdefault(entry.name, entry) is not entry:
                raise entry.error("is given twice.")
        if not entries:
            raise InputError(f"{path}, line 1: there is no entry such as $minAge in the file.")
        self._entries = {name: entry for name, entry in entries.items() if entry.rows}
        for name, (off, what) in _MUST_BE_OFF.items():
            if name in self._entries and any(value != off for value in entries[name].values()):
                setting = "Leave it empty" if off is None else f"Set it to {off}"
                raise entries[name].error(f"asks for {what}, which is not supported. {setting}.")

    def where(self, setting: str) -> str:
        """The file, line and entry of a field of `Structure` or `FleetStructure`."""
        names = {field: name for name, field in KEY_MATRICES.items()} | {
            "ages": "maxAge", "abundance_sd": "keyVarLogN", "fbar": "fbarRange",
            "plus_group": "maxAgePlusGroup", "measures": "keyBiomassTreat",
            "correlation": "obsCorStruct", "catch_scaling": "keyScaledYears",
            "recruitment": "stockRecruitmentModelCode",
        }  # fmt: skip
        entry = self._entries.get(names[setting])
        return f"{self.path}, line {entry.heading.number}: {entry.name}" if entry else (
            f"{self.path}, line 1: {names[setting]} (not given)"
        )  # fmt: skip

    def ages(self, first: int, last: int) -> tuple[int, int]:
        """The modelled ages, given those to take by default."""
        for name in {"minAge", "maxAge"} & self._entries.keys():
            (age,) = self._entries[name].integers(1, OLDEST_AGE)
            first, last = (age, last) if name == "minAge" else (first, age)
        return first, last

    @property
    def plus_group(self) -> bool:
        entry = self._entries.get("maxAgePlusGroup")
        return entry.choices(len(entry.values()))[0] if entry else True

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
            changes["abundance_sd"] = tuple(entry.integers(ages, _LARGEST_KEY))
        if entry := given.get("stockRecruitmentModelCode"):
            changes["recruitment"] = entry.choices(1)[0]
        if (entry := given.get("constRecBreaks")) and changes.get("recruitment") == "constant":
            breaks = entry.values()
            if len(breaks) > 50 or any(isinstance(year, str) or year < 0 for year in breaks):
                raise entry.error("takes up to 50 years.")
            changes["recruitment_breaks"] = tuple(breaks)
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
        if entry := given.get("corFlag"):
            columns["f_correlation"] = (entry.choices(1, catches) * catches)[:catches]
        if entry := given.get("fixVarToWeight"):
            columns["weights_are_variances"] = (entry.choices(1, count) * count)[:count]
        if entry := given.get("obsCorStruct"):
            columns["correlation"] = entry.choices(count)
        if entry := given.get("keyBiomassTreat"):
            columns["measures"] = entry.choices(count)
        if entry := given.get("maxAgePlusGroup"):
            columns["plus_group"] = entry.choices(1, count)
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
