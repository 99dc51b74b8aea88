"""The index, catches and lengths that a rule works from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.config.units import convert, dimension, same_unit
from stockwright.errors import InputError, SettingError, in_words, year_runs
from stockwright.inputs.reader import read_strict
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.results.catch_by_area import read_catch_by_area
from stockwright.results.index_series import IndexSeries, read_index
from stockwright.results.notes import Note
from stockwright.results.quantities import RELATIVE
from stockwright.stages.category3.settings import Category3

WEIGHTS = ["catch", "landings", "discards"]
_YEAR = Column("integer", plausible=(1800, 2200))
INDEX = Schema(
    "index",
    {
        "year": _YEAR,
        "index": Column("number", role="amount"),
        "series": Column("text", required=False),
    },
    grain=Grain("year's index", "summary", key=("series", "year")),
)
LENGTHS = Schema(
    "catch at length",
    {
        "year": _YEAR,
        "length": Column("number", unit="cm", as_given=True),
        "numbers": Column("number", role="count", aliases=("number", "frequency"), patchy=True),
        "category": Column("text", required=False, aliases=("catch_category",)),
    },
    grain=Grain(
        "year's number at a length", "summary", key=("year", "length", "category"), additive=True
    ),
)


def _catch_schema(assumed: str) -> Schema:
    weights = {
        name: Column("number", "t", required=False, aliases=(f"{name}_t",), assumed=assumed)
        for name in WEIGHTS
    }
    grain = Grain("year's catch", "summary", key=("year",), additive=True)
    return Schema("catches", {"year": _YEAR} | weights, grain=grain)


def _by_year(*columns: str) -> pd.DataFrame:
    return pd.DataFrame(columns=columns, index=pd.Index([], dtype=int, name="year"), dtype=float)


@dataclass
class RuleData:
    """Any of the three may be empty, where the components that need it are given."""

    index: pd.DataFrame = field(default_factory=lambda: _by_year("index", "se_log"))
    """By year: `index`, and where they are known `se_log`, `lower` and `upper`."""
    catch: pd.DataFrame = field(default_factory=lambda: _by_year(*WEIGHTS))
    """By whole year, in the unit of the advice: `catch`, `landings` and `discards`."""
    lengths: pd.DataFrame | None = None
    """`year, length, numbers`."""
    index_unit: str = RELATIVE
    length_unit: str = ""
    notes: list[Note] = field(default_factory=list)


def read_data(rule: Category3, index_table: Sequence[Path], by_area: Sequence[Path]) -> RuleData:
    """From the section's own tables, and from the results of other stages."""
    data = RuleData()
    if isinstance(rule.index, TableSpec):
        _read_index(rule.index, data)
    elif rule.index and index_table:
        _take_series(read_index(index_table[0], rule.index), data)
    if rule.lengths:
        _read_lengths(rule.lengths, data)
    _choose_years(rule, data)
    if rule.catch:
        _read_catch(rule.catch, rule.unit, data)
    elif by_area:
        _take_totals(by_area[0], data, is_own_series=bool(index_table))
    data.catch = convert(data.catch.loc[: rule.last_year], "t", rule.unit)
    return data


def check(category3: Category3) -> list[Note]:
    return read_data(category3, [], []).notes


def _read_index(spec: TableSpec, data: RuleData) -> None:
    table = read_strict(spec, INDEX, may_be_empty=["index"])
    rows = table.frame.set_index("year").sort_index()
    if "series" in rows and len(names := rows["series"].dropna().unique()) > 1:
        raise InputError(
            f"{spec.file_names()}: it holds the series {in_words(names)}, and a rule uses one. "
            f"Choose it, as in `keep: {{series: {names[0]}}}`."
        )
    if len(twice := rows.index[rows.index.duplicated()]):
        raise InputError(f"{spec.file_names()}: year {twice[0]} is given twice.")
    data.notes += [*table.notes, *_lacking("index", rows.index[rows["index"].isna()])]
    data.index = rows[["index"]].dropna().assign(se_log=np.nan)
    data.index_unit = spec.units.get("index", RELATIVE)


def _take_series(series: IndexSeries, data: RuleData) -> None:
    rows = series.up_to_scale().dropna(subset="index").set_index("year").sort_index()
    if rows.index.has_duplicates:
        cause = "the series has several values a year, as one by age has."
        raise SettingError(("category3", "index"), cause)
    data.index, data.index_unit = rows[["index", "se_log", "lower", "upper"]], series.unit
    if dimension(series.unit.partition("/")[0]) == "count":
        text = "The index counts fish, but the category 3 rules were tested with one of biomass."
        data.notes.append(Note("warning", text))


def _read_lengths(spec: TableSpec, data: RuleData) -> None:
    table = read_strict(spec, LENGTHS)
    for row in table.frame[table.frame["length"] < 0].itertuples():
        raise InputError(f"{row.file}, line {row.line}: the length is negative.")
    data.lengths = table.frame.groupby(["year", "length"], as_index=False)["numbers"].sum()
    # The rules take ratios of lengths, so an assumed unit would only be a wrong label.
    if table.unit_origins.get("length") != "assumed":
        data.length_unit = table.units["length"]
    data.notes += table.notes


def _choose_years(rule: Category3, data: RuleData) -> None:
    def kept(years: pd.Index | pd.Series) -> np.ndarray:
        return np.asarray(~years.isin(rule.without) & (years <= (rule.last_year or np.inf)))

    known = {*data.index.index, *(() if data.lengths is None else data.lengths["year"])}
    data.index = data.index[kept(data.index.index)]
    if data.lengths is not None:
        data.lengths = data.lengths[kept(data.lengths["year"])]
    if left_out := [year for year in known if not kept(pd.Index([year]))[0]]:
        text = f"The data of {', '.join(year_runs(left_out))} are left out, as the settings ask."
        data.notes.append(Note("info", text))


def _read_catch(spec: TableSpec, unit: str, data: RuleData) -> None:
    """A weight without a unit has that of the table's other weights, or else the section's."""
    usual = next((spec.units[name] for name in WEIGHTS if name in spec.units), unit)
    table = read_strict(spec, _catch_schema(usual))
    units = {name: table.given_units[name] for name in WEIGHTS if name in table.given_units}
    unsaid = [name for name in units if table.unit_origins.get(name) == "assumed"]
    if unsaid and (others := [name for name in units if not same_unit(units[name], usual)]):
        raise InputError(
            f"{spec.file_names()}: {others[0]} is in {units[others[0]]}, but {unsaid[0]} has no "
            f"unit. State it, as in `units: {{{unsaid[0]}: {units[others[0]]}}}`."
        )
    if "catch" not in table.frame and "landings" not in table.frame:
        raise InputError(
            f"{spec.file_names()}: there is no column catch or landings. Name its header, as in "
            "`columns: {catch: total}`."
        )
    rows = table.frame.set_index("year").sort_index().reindex(columns=WEIGHTS).astype(float)
    summed = rows["landings"] + rows["discards"]
    # Tables that are printed in whole tonnes may be out by one.
    apart = rows.index[(rows["catch"] - summed).abs() > 0.01 * rows["catch"] + 1]
    bare = rows.index[rows["catch"].isna() & summed.isna() & rows["landings"].notna()]
    for years, text in (
        (apart, "In {} the catch is not the sum of the landings and the discards."),
        (bare, "In {} the discards are not known, so the landings are taken for the catch."),
    ):
        if len(years):
            message = text.format(", ".join(year_runs(years)))
            data.notes.append(Note("warning", message, years=tuple(map(int, years))))
    rows["catch"] = rows["catch"].fillna(summed).fillna(rows["landings"])
    data.notes += [*table.notes, *_lacking("catch", rows.index[rows["catch"].isna()])]
    data.catch = rows.dropna(subset="catch")


def _take_totals(by_area: Path, data: RuleData, is_own_series: bool) -> None:
    rows = read_catch_by_area(by_area).in_units("t").query("area == 'total'").set_index("year")
    whole = rows[~rows["part_year"] & rows["catch_t"].notna()]
    data.catch = whole.rename(columns={"catch_t": "catch"}).reindex(columns=WEIGHTS).sort_index()
    data.notes += _lacking("whole year's catch", rows.index.difference(whole.index))
    last = data.index.index.max()
    if is_own_series and last in rows.index[rows["part_year"]]:
        text = (
            f"The rule uses the index of {last}, when the fishery's data cover only a part of the "
            f"year. If the index comes from them, consider `last_year: {last - 1}`."
        )
        data.notes.append(Note("warning", text))


def _lacking(what: str, years: pd.Index) -> list[Note]:
    return [Note("info", f"There is no {what} for {', '.join(year_runs(years))}.")] * bool(
        len(years)
    )
