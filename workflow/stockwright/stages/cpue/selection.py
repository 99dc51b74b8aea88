"""Which records of a clean logbook enter the model. Each one left out is counted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stockwright.errors import InputError, ModelError, in_words, suggestion
from stockwright.results.notes import Level, Note
from stockwright.stages.cpue.factors import (
    _levels_in_words,
    as_factor,
    codes_of,
    cross,
    labels,
    levels_of,
    pieces,
    take_rows,
    totals,
)
from stockwright.stages.cpue.settings import Choice, Cpue, Range, parse_term

_MEASURES = ("catch", "effort", "hauls")
_THIN_YEAR = 10


@dataclass
class Selection:
    """The records still in the model, and the account of those that are not."""

    records: pd.DataFrame
    settings: Cpue
    ledger: list[tuple[str, int, int, float]] = field(default_factory=list)
    left_out: list[tuple[str, str, str, int]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def drop(self, rows: np.ndarray, reason: str) -> None:
        if rows.all():
            raise ModelError(f"no record is left for the model. The last to go: {reason}.")
        if rows.any():
            self.ledger.append(_account(reason, self.records, rows))
            self.records = take_rows(self.records, ~rows)

    def drop_levels(
        self,
        factors: Sequence[str],
        crossed: tuple[np.ndarray, pd.DataFrame],
        unwanted: np.ndarray,
        reason: str,
        level: Level = "info",
    ) -> None:
        """Leave out whole levels, list them, and say so without naming a vessel."""
        if not unwanted.any():
            return
        codes, levels = crossed
        term, names = ":".join(factors), labels(levels[unwanted])
        hauls = totals(codes, len(levels), self.records["hauls"])[unwanted].astype(int)
        self.left_out += [(reason, term, *each) for each in zip(names, hauls, strict=True)]
        self.drop(unwanted[codes], reason)
        hidden = self.settings.identifies(factors)
        listed = "" if hidden else f" ({_levels_in_words(levels[unwanted])})"
        message = (
            f"The model leaves out the {reason.replace(term, ' × '.join(factors))}{listed}. "
            f"That is {len(names):,} of {len(levels):,}, with {hauls.sum():,} haul(s)."
        )
        self.notes.append(Note(level, message))

    def ledger_table(self) -> pd.DataFrame:
        """Rows that add up to the clean logbook."""
        rows = [_account("used", self.records, slice(None)), *self.ledger]
        return pd.DataFrame(rows, columns=["reason", "records", "hauls", "catch"])

    def left_out_table(self) -> pd.DataFrame:
        return pd.DataFrame(self.left_out, columns=["reason", "term", "level", "hauls"])


def _account(
    reason: str, records: pd.DataFrame, rows: np.ndarray | slice
) -> tuple[str, int, int, float]:
    hauls, catch = (records[name].to_numpy()[rows] for name in ("hauls", "catch"))
    return reason, len(hauls), int(hauls.sum()), float(catch.sum())


def needed_columns(settings: Cpue) -> list[str]:
    return list(dict.fromkeys(["vessel", "year", *_MEASURES, *settings.logbook_columns()]))


def select(hauls: pd.DataFrame, settings: Cpue) -> Selection:
    """Apply `keep` and `leave_out`, drop incomplete records, then `min_years` and `min_hauls`.

    Each rule is applied once, in that order. A zero catch counts as fishing.
    """
    counted = {
        text: settings.factors if text == "cell" else list(parse_term(text).factors)
        for text in settings.min_hauls
    }
    factors = [*settings.factors, *(factor for each in counted.values() for factor in each)]
    factors = list(dict.fromkeys(factors + ["vessel"] * (settings.min_years > 1)))
    selection = Selection(_model_columns(hauls, settings, factors), settings)
    # Choices are checked against the whole logbook, so that a misspelt level is an error.
    unwanted = np.zeros(len(hauls), dtype=bool)
    for column, choice in settings.keep.items():
        unwanted |= ~_chosen(selection.records, {column: choice}, "keep")
    for choices in settings.leave_out:
        unwanted |= _chosen(selection.records, choices, "leave_out")
    selection.drop(unwanted, "not chosen by keep or leave_out")
    for column in (*factors, *settings.covariates):
        _drop_missing(selection, column)
    for factor in dict.fromkeys(settings.factors + ["vessel"] * (settings.min_years > 1)):
        _check_levels(selection.records, factor)
    if settings.min_years > 1:
        years = years_fished(selection.records).sum(axis=1)
        reason = f"vessels with records in fewer than {settings.min_years} years"
        vessels = pd.DataFrame({"vessel": levels_of(selection.records, "vessel")})
        crossed = codes_of(selection.records, "vessel"), vessels
        selection.drop_levels(["vessel"], crossed, years < settings.min_years, reason)
    for text, least in settings.min_hauls.items():
        codes, levels = crossed = cross(selection.records, counted[text])
        few = totals(codes, len(levels), selection.records["hauls"]) < least
        what = "cells" if text == "cell" else f"levels of {':'.join(counted[text])}"
        selection.drop_levels(counted[text], crossed, few, f"{what} with fewer than {least} hauls")
    _warn_of_thin_years(selection)
    return selection


def _warn_of_thin_years(selection: Selection) -> None:
    """One misdated haul could otherwise become the base year, or the last year of the index."""
    records, years = selection.records, levels_of(selection.records, "year")
    hauls = totals(codes_of(records, "year"), len(years), records["hauls"])
    thin = (hauls < _THIN_YEAR) & (hauls < 0.05 * np.median(hauls))
    if thin.any():
        message = (
            f"The index of {in_words(years[thin])} rests on fewer than {_THIN_YEAR} hauls, against "
            f"{np.median(hauls):,.0f} in a typical year. Check their dates, or leave such years "
            f"out with `min_hauls: {{year: {_THIN_YEAR}}}`."
        )
        selection.notes.append(Note("warning", message))


def years_fished(records: pd.DataFrame) -> np.ndarray:
    """Whether each vessel (row) has a record in each year (column)."""
    fished = np.zeros(
        (len(levels_of(records, "vessel")) + 1, len(levels_of(records, "year"))), bool
    )
    vessel, year = codes_of(records, "vessel"), codes_of(records, "year")
    for rows in pieces(len(records)):
        fished[vessel[rows], year[rows]] = True
    return fished[:-1]


def _model_columns(hauls: pd.DataFrame, settings: Cpue, factors: list[str]) -> pd.DataFrame:
    if hauls.empty:
        raise InputError(f"logbook '{settings.logbook}' has no records.")
    columns = {}
    for name in needed_columns(settings):
        if name not in hauls:
            if name == "hauls" or (name == "vessel" and name not in factors):
                continue
            hint = suggestion(name, hauls.columns)
            raise InputError(f"logbook '{settings.logbook}' has no column '{name}'. {hint}")
        if name in (*factors, "vessel") and name not in settings.covariates:
            columns[name] = as_factor(hauls[name])
        elif name in settings.covariates:
            columns[name] = _numbers(hauls[name], f"s({name})")
        else:
            columns[name] = hauls[name].array
    columns.setdefault("hauls", np.ones(len(hauls), dtype=np.int32))
    records = pd.DataFrame(columns, copy=False)
    catch, effort, count = (records[name].to_numpy() for name in _MEASURES)
    if not (catch.min() >= 0 and effort.min() > 0 and count.min() > 0) or np.isinf(catch.max()):
        raise InputError("a record has a missing or impossible catch, effort or number of hauls.")
    return records


def _numbers(column: pd.Series, setting: str) -> np.ndarray:
    try:
        return column.astype(float).to_numpy()
    except (TypeError, ValueError):
        raise InputError(f"{setting}: the column '{column.name}' does not hold numbers.") from None


def _chosen(records: pd.DataFrame, choices: Mapping[str, Choice], setting: str) -> np.ndarray:
    chosen = np.ones(len(records), dtype=bool)
    for column, choice in choices.items():
        if isinstance(choice, Range):
            values = _numbers(records[column], setting)
            low = -np.inf if choice.min is None else choice.min
            high = np.inf if choice.max is None else choice.max
            wraps = column == "lon" and low > high
            chosen &= (np.logical_or if wraps else np.logical_and)(values >= low, values <= high)
        else:
            factor = as_factor(records[column])
            places = find_levels(factor.categories, choice, column, setting)
            chosen &= np.isin(factor.codes, places)
    return chosen


def find_levels(levels: pd.Index, names: Iterable[str], factor: str, setting: str) -> list[int]:
    """The places of named levels. A month or quarter without fishing is no misspelling."""
    calendar = range(1, {"month": 12, "quarter": 4}.get(factor, 0) + 1)
    unfished = {str(each) for each in calendar} - {str(level) for level in levels}
    fished = (name for name in names if name.lstrip("0") not in unfished)
    return [find_level(levels, name, factor, setting) for name in fished]


def find_level(levels: pd.Index, name: str, factor: str, setting: str) -> int:
    """The place of a level that the stock file names, if need be ignoring case and a month's 0."""
    names = [str(level) for level in levels]
    if name in names:
        return names.index(name)
    plain = name.lstrip("0") if levels.dtype.kind in "iu" else name.casefold()
    near = [place for place, level in enumerate(names) if level.casefold() == plain]
    if len(near) != 1:
        raise InputError(f"{setting}: no record has {factor} '{name}'. {suggestion(name, names)}")
    return near[0]


def _drop_missing(selection: Selection, column: str) -> None:
    missing = selection.records[column].isna().to_numpy()
    if missing.any():
        selection.drop(missing, f"records without {column}")
        share = missing.mean()
        message = (
            f"Left out of the model: {missing.sum():,} records ({share:.1%}) without {column}."
        )
        selection.notes.append(Note("warning" if share > 0.05 else "info", message))


def _check_levels(records: pd.DataFrame, factor: str) -> None:
    """Refuse a factor that is really a record's number, a trip's number or a measurement."""
    levels, count = levels_of(records, factor), len(records)
    if factor == "year" or len(levels) < 20:
        return
    unique = len(levels) > 0.8 * count
    size = f"{len(levels):,} different values in {count:,} records"
    if factor == "vessel":
        brief = False
        if not unique and len(levels) > 500 and len(levels_of(records, "year")) > 1:
            brief = (years_fished(records).sum(axis=1) == 1).mean() > 0.95
        if unique or brief:
            raise InputError(
                f"the vessel column has {size}{', nearly all in one year only' * int(brief)}, so "
                "it looks like a haul number or a trip number, not a vessel. Under the logbook's "
                "`columns`, point `vessel` to the vessel's name or call sign."
            )
    elif unique or (levels.dtype.kind == "f" and len(levels) > 100):
        raise InputError(
            f"the factor '{factor}' has {size}, so it looks like a haul number or a measurement. "
            f"For a measurement, use the term s({factor}) or classes from the logbook's `bins`."
        )
