"""What the stock file and a preset choose among a table's rows: years, classes and `keep`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from stockwright.config import units
from stockwright.config.tables import Condition, TableSpec
from stockwright.errors import InputError, in_words, suggestion
from stockwright.inputs.cells.angles import as_limits_mean
from stockwright.inputs.cells.codes import recoded
from stockwright.inputs.file_rows import mark
from stockwright.inputs.layout import FROM_DATE, Field, composed_columns
from stockwright.inputs.schema import Format
from stockwright.inputs.screening.selection import Scale, binned, selected
from stockwright.results.notes import Note


def set_fishing_year(frame: pd.DataFrame, spec: TableSpec) -> list[Note]:
    """Replace the calendar year by the fishing year that `year_starts` defines."""
    if (spec.year_starts or 1) == 1:
        return []
    if "date" in frame:
        year, month = frame["date"].dt.year, frame["date"].dt.month
    elif "year" in frame and pd.api.types.is_numeric_dtype(frame.get("month")):
        year, month = frame["year"], frame["month"]
    else:
        raise InputError(f"{spec.file_names()}: year_starts needs a date, or a year and a month.")
    by_end = spec.season_named_by == "end"
    before = (month < spec.year_starts).astype("Int64").mask(month.isna())
    frame["year"] = year.astype("Int64") - before + int(by_end)
    message = (
        f"The fishing year starts in month {spec.year_starts}, and is named by the year in which "
        f"it {'ends' if by_end else 'starts'}."
    )
    return [Note("info", message)]


@dataclass(frozen=True)
class Choices:
    """Changes `frame` in place. Limits are in the file's unit, and its convention for positions."""

    frame: pd.DataFrame
    spec: TableSpec
    fields: Mapping[str, Field]
    measures: Mapping[str, tuple[str, str]]
    conventions: Mapping[str, str]

    def cut(self) -> list[Note]:
        """Add the factors of `bins`, and the columns that are made of them."""
        frame, notes = self.frame, []
        for name, bins in self.spec.bins.items():
            column = self._column(bins.of, "bins", bins.breaks)
            frame[name] = classes = binned(column, bins, self._scale(bins.of))
            counts = classes.value_counts()
            if len(empty := counts.index[counts == 0]):
                # Breaks often enclose all the data on purpose, and leave the outer classes empty.
                message = (
                    f"No row falls in the class {in_words(empty)} of {name}. The breaks of "
                    f"`bins.{name}` are taken to be in the file's unit of {bins.of}."
                )
                notes.append(
                    Note(
                        "warning" if np.count_nonzero(counts) < 2 or bins.labels else "info",
                        message,
                    )
                )
        for name, parts in composed_columns(self.spec).items():
            first, *others = (frame[part].astype("string") for part in parts)
            codes, labels = pd.factorize(first.str.cat(others, sep=" ") if others else first)
            frame[name] = recoded(codes, list(labels))
        return notes

    def apply_rules(self, preset: Format, lacking: Mapping[str, list[Path]]) -> list[str]:
        frame = self.frame
        rules = [r for r in preset.keep if r.column in frame and r.column not in self.spec.keep]
        for rule in rules:
            kept = selected(frame[rule.column], rule.values)[0]
            kept |= frame["file"].isin(map(str, lacking.get(rule.column, []))).to_numpy()
            self._leave_out(~kept, rule.reason, rule.column)
        return [rule.reason for rule in rules]

    def apply_keep(self, notes: list[Note]) -> list[str]:
        spec, reasons = self.spec, []
        for name, selection in spec.keep.items():
            ranged = selection if isinstance(selection, Condition) else None
            column = self._column(name, "keep", ranged.limits if ranged else [])
            scale = self._scale(name, ranged.unit if ranged else None)
            kept, unmatched = selected(column, selection, scale, spec.case_sensitive)
            if not kept.any():
                present = sorted(map(str, column.dropna().unique()[:1000]))
                hint = (
                    suggestion(unmatched[0], present) if unmatched else "Check its limits and unit."
                )
                raise InputError(
                    f"{spec.file_names()}: `keep` leaves no row, because of {name}. {hint}"
                )
            if unmatched:
                which = (
                    f"{len(unmatched)} of the codes" if name == "vessel" else ", ".join(unmatched)
                )
                message = f"The selection lists {which} for {name}, which no row has. Check `keep`."
                notes.append(Note("warning", message))
            reasons.append(f"left out by keep: {name}")
            self._leave_out(~kept, reasons[-1], name)
        return reasons

    def _scale(self, name: str, unit: str | None = None) -> Scale:
        if unit and name not in self.measures:
            raise InputError(f"keep.{name}: its `unit` needs the file's own, under `units`.")
        given, ours = self.measures.get(name, ("", ""))
        return (
            float
            if (unit or given) == ours
            else partial(units.convert, unit=unit or given, to=ours)
        )

    def _column(self, name: str, key: str, limits: Sequence[float | str]) -> pd.Series:
        """A column to select or cut by. Year and month follow from the date where it lacks them."""
        frame = self.frame
        if name in FROM_DATE and "date" in frame:
            derived = getattr(frame["date"].dt, name).rename(name)
            if name not in frame:
                return derived
            if pd.api.types.is_numeric_dtype(frame[name]):
                return frame[name].fillna(derived)
        if name not in frame:
            raise InputError(f"{key}: there is no column '{name}'. {suggestion(name, frame)}")
        kind = self.fields[name].column.kind if name in self.fields else None
        if kind not in ("latitude", "longitude"):
            return frame[name]
        numbers = [limit for limit in limits if not isinstance(limit, str)]
        way = self.conventions.get(name)
        angles = as_limits_mean(frame[name].to_numpy(), numbers, way, kind == "longitude")
        return pd.Series(angles, frame.index, name=name)

    def _leave_out(self, mask: np.ndarray, reason: str, column: str) -> None:
        """A fault in an unwanted row does not matter, unless it hides whether it is wanted."""
        deciding = [column, "date"] if column in FROM_DATE else [column]
        replaceable = [
            each
            for each in self.frame["problem"].cat.categories
            if each.startswith("unreadable ") and each.removeprefix("unreadable ") not in deciding
        ]
        mark(self.frame, mask, reason, replacing=replaceable)
