"""Choosing the sets that can be used. Every row read is kept, or rejected with its reason."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pandas as pd

from stockwright.errors import InputError
from stockwright.inputs.formats import iphc
from stockwright.inputs.reader import Table, read_table
from stockwright.inputs.rows import Rows
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.results.notes import Note
from stockwright.stages.setline.competition import per_set_factor, with_area_means
from stockwright.stages.setline.completion import with_areas, with_hooks, with_possible_places
from stockwright.stages.setline.hooks import (
    NO,
    YES,
    count_hooks,
    folded,
    impossible_counts,
    place,
    plain_columns,
    read_hooks,
    refuse_shared_keys,
)
from stockwright.stages.setline.settings import Setline

_MEASURE = Column("number", as_given=True, other_units=True, essential=True)
SETS = Schema(
    "table of sets",
    {
        "year": Column("integer"),
        "effort": replace(_MEASURE, unit=("skates", "hooks"), aliases=("skates",), role="effort"),
        "catch": replace(_MEASURE, unit="lb", aliases=("weight",), role="amount", fold=15),
        "area": Column("text", required=False),
        "station": Column("text", required=False, role="identity"),
        "set": Column("text", required=False, role="identity"),
        "species": Column("text", required=False),
        "count": Column("number", required=False, role="count"),
        "date": Column("date", required=False),
        "lat": Column("latitude", required=False, aliases=("latitude",)),
        "lon": Column("longitude", required=False, aliases=("longitude",)),
        "depth": Column("number", unit="fm", required=False, rival="m"),
        "effective": Column("text", required=False),
        "purpose": Column("text", required=False),
        "baits": Column("number", required=False),
        "hooks_observed": Column("number", required=False),
    },
    formats={"iphc": iphc.SETS},
    grain=Grain(
        "set",
        "event",
        key=("year", "area", "station", "date", "set"),
        seasonal=True,
        one_species=True,
        tolerated=0.01,
    ),
)
INEFFECTIVE, OTHER_PURPOSE = "ineffective set", "set for another purpose"
REPEATED = "repeats an earlier set"

_TEXT = ("set", "area", "station", "effective", "purpose")
_NUMBERS = (
    *("year", "catch", "effort", "count", "lat", "lon", "depth", "min_depth", "max_depth"),
    *("records", "baits", "hooks_observed", "hook_factor_per_set"),
)
_KEPT = (
    *("area", "year", "station", "set", "date", "lat", "lon", "depth", "catch", "count", "effort"),
    *("wpue", "baits", "hooks_observed", "hook_factor_per_set", "file", "line"),
)


@dataclass(frozen=True)
class Sets:
    frame: pd.DataFrame
    """The usable sets, with their `wpue`."""
    rejected: pd.DataFrame
    """`file, line, year, area, reason` of every other row."""
    ledger: pd.DataFrame
    """Rows and catch by reason, `kept` first."""
    catch_unit: str
    effort_unit: str
    notes: tuple[Note, ...]

    @property
    def wpue_unit(self) -> str:
        return f"{self.catch_unit}/{self.effort_unit.removesuffix('s')}"


def read_survey(settings: Setline) -> tuple[Table, Table | None]:
    """The sets and the hook table, as they are in the files."""
    return read_table(settings.sets, SETS), read_hooks(settings.hooks) if settings.hooks else None


def check(setline: Setline) -> tuple[Note, ...]:
    return usable_sets(*read_survey(setline), setline).notes


def usable_sets(table: Table, hook_table: Table | None, settings: Setline) -> Sets:
    rows = Rows(settings.sets, SETS, replace(table, frame=table.frame.copy()))
    sets = plain_columns(table.frame, _TEXT, _NUMBERS)
    sets["date"] = table.frame.get("date", pd.Series(pd.NaT, sets.index, "datetime64[s]"))
    sets, notes = with_possible_places(sets)
    # No fish weigh nothing. To reject such sets would leave out the zeros alone.
    if (none := sets["catch"].isna() & (sets["count"] == 0) & (sets["problem"] == "")).any():
        sets.loc[none, "catch"] = 0.0
        message = f"{none.sum():,} sets have a count of zero and no weight, which is taken as zero."
        notes.append(Note("info", message))
    if hook_table is not None:
        hooks = count_hooks(hook_table, settings.hooks)
        sets, joined = with_hooks(sets, hooks.frame)
        notes += [*hooks.notes, *joined]
    sets, placed = with_areas(sets, settings)
    sets = _screened(rows, sets, settings)
    notes = [*rows.notes(settings.max_rejected), *notes, *placed, *lost_cells(rows, sets)]
    kept = rows.usable
    if hook_table is not None:
        refuse_shared_keys(sets[kept & sets["set"].isin(hooks.frame.index)])
    usable, completed = _completed(sets[kept])
    if settings.sets.format == "iphc" and sets["effective"].isna().all():
        message = "The file does not say which sets were effective, so ineffective ones are used"
        notes.append(Note("warning", f"{message} too. Give IPHC's hook file as setline.hooks."))
    rejected = sets.loc[~kept, ["file", "line", "year", "area"]].astype({"year": "Int64"})
    return Sets(
        usable,
        rejected.assign(reason=rows.reason[~kept]),
        account_of(rows),
        table.units.get("catch") or "lb",
        table.units.get("effort") or "skates",
        (*notes, *completed),
    )


def account_of(rows: Rows) -> pd.DataFrame:
    account = rows.ledger.account(rows.floats("catch"))
    order = account.assign(gone=account["outcome"] != "kept").sort_values(
        ["gone", "rows", "reason"], ascending=[True, False, True], ignore_index=True
    )
    return order[["reason", "rows", "catch"]]


def area_years(rows: pd.DataFrame) -> str:
    """`2A (1998, 2000); 2B, 2C (2012)`: areas with the same years are named together."""
    years = rows.groupby("area")["year"].unique()
    labels = {
        area: ", ".join(str(int(year)) for year in sorted(own)) for area, own in years.items()
    }
    by_years = groupby(sorted(labels, key=labels.__getitem__), labels.__getitem__)
    return "; ".join(f"{', '.join(areas)} ({label})" for label, areas in by_years)


def lost_cells(rows: Rows, sets: pd.DataFrame) -> list[Note]:
    faulty = rows.ledger.faulty & sets["year"].between(1800, 2200)
    cells = sets.loc[faulty, ["area", "year"]].dropna()
    surviving = pd.MultiIndex.from_frame(sets.loc[rows.usable, ["area", "year"]].drop_duplicates())
    lost = cells[~pd.MultiIndex.from_frame(cells).isin(surviving)]
    if lost.empty:
        return []
    message = f"No usable set is left, and so no WPUE, in {area_years(lost)}."
    return [Note("warning", message, years=tuple(sorted(set(map(int, lost["year"])))))]


def _screened(rows: Rows, sets: pd.DataFrame, settings: Setline) -> pd.DataFrame:
    """Enter each row's first reason in the ledger. Returns the sets with their screened amounts."""
    summed, effective = (sets["records"] > 1) & ~rows.left_out, folded(sets["effective"])
    impossible_year = ~sets["year"].between(1800, 2200) & sets["year"].notna()
    rows.ledger.reinstate(summed.to_numpy())
    rows.reject(summed & impossible_year, "sum of several sets, with an impossible year")
    rows.reject(summed, "sum of several sets")
    rows.reject(sets["year"].isna(), "missing year")
    rows.reject(impossible_year, "impossible year")
    rows.leave_out(effective.isin(NO), INEFFECTIVE)
    rows.leave_out(_has_other_purpose(sets, settings), OTHER_PURPOSE)
    rows.reject(~effective.isin(YES) & effective.notna().any(), "not known to be effective")
    rows.reject(sets["effort"] < 0, "impossible effort")
    rows.reject((sets["catch"] < 0) | (sets["count"] < 0), "impossible catch")
    measures = [name for name in ("catch", "effort", "count") if name in rows]
    rows.frame[measures] = sets[measures]
    rows.screen()
    sets = sets.assign(**{name: rows.floats(name) for name in measures})
    rows.reject(sets["area"].isna(), "in no area")
    keyed = sets.loc[rows.usable & sets["set"].notna(), _identity(sets, settings)]
    again = keyed.duplicated()
    rows.reject(sets.index.isin(keyed.index[again]), REPEATED)
    if not settings.sets.format and (again & ~keyed.assign(catch=sets["catch"]).duplicated()).any():
        rows.warn(
            rows.ledger.having(REPEATED),
            "Rows that repeat an earlier set, some with another catch",
            "Only the first is used. If they are parts of one set, set `finer_rows: sum`.",
        )
    return sets


def _identity(sets: pd.DataFrame, settings: Setline) -> list[str]:
    """The columns in which a set that is given twice agrees.

    IPHC's key is unique. Other numbers may start again in each year, area, trip or day.
    """
    columns = ["set", "year", "station"]
    if settings.sets.format == "iphc":
        return columns
    amounts = ["catch", "effort"] if sets["station"].isna().any() else []
    return [*columns, "area", "date", "lat", "lon", *amounts]


def _has_other_purpose(sets: pd.DataFrame, settings: Setline) -> pd.Series:
    chosen_by_keep = any("purpose" in column.casefold() for column in settings.sets.keep)
    standard = ["SG"] if settings.sets.format == "iphc" and not chosen_by_keep else None
    if not (wanted := settings.purposes or standard):
        return pd.Series(False, index=sets.index)
    if len(sets) and sets["purpose"].isna().all():
        raise InputError(
            f"{settings.sets.paths()[0]}: it has no column of purposes, so the sets of purpose "
            f"{', '.join(wanted)} cannot be chosen. Name it under `columns` as `purpose`."
        )
    codes = {_purpose_code(purpose) for purpose in wanted}
    found = sets["purpose"].dropna().unique()
    return ~sets["purpose"].isin([each for each in found if _purpose_code(each) in codes])


def _purpose_code(purpose: str) -> str:
    return iphc.PURPOSES.get(purpose.casefold(), purpose).casefold()


def _completed(sets: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """The usable sets, each with a WPUE, a station and, where hooks were seen, a factor."""
    sets, notes = sets.astype({"year": int}).reset_index(drop=True), []
    sets["wpue"] = sets["catch"] / sets["effort"]
    if (impossible := impossible_counts(sets)).any():
        message = f"{impossible.sum():,} sets have impossible bait counts, which are not used."
        notes.append(Note("warning", f"{message} The first is {place(sets[impossible].iloc[0])}."))
    observed = (sets["hooks_observed"] > 0) & sets["baits"].notna() & ~impossible
    sets.loc[~observed, ["baits", "hooks_observed"]] = np.nan
    own = pd.Series(per_set_factor(sets["baits"], sets["hooks_observed"]))
    sets["hook_factor_per_set"] = with_area_means(own.fillna(sets["hook_factor_per_set"]), sets)
    if observed.any() and not observed.all():
        message = (
            f"{(~observed).sum():,} usable sets have no observed hooks. They count in the WPUE, "
            "and take the hook factors of the other sets of their area and year, if any."
        )
        notes.append(Note("warning" if observed.mean() < 0.9 else "info", message))
    if (unnamed := sets["station"].isna()).any():
        sets.loc[unnamed, "station"] = [f"unnamed {row}" for row in sets.index[unnamed]]
        message = f"{unnamed.sum():,} sets name no station, so each is taken as a new station."
        notes.append(Note("warning", f"{message} If stations are fixed, intervals are too narrow."))
    return sets[list(_KEPT)].astype(dict.fromkeys(("area", "station", "file"), str)), notes
