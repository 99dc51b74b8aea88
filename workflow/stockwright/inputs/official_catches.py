"""Reading a table of catches by year, area and nation, and checking its totals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockwright.config.corrections import Correction
from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.reader import Table, read_strict
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.inputs.screening.corrections import correction_factors
from stockwright.inputs.screening.stray_rows import is_total_label
from stockwright.results.notes import Note

TOTAL = "total"
CHECK_COLUMNS = ["year", "area", "nation", "against", "supplied_t", "summed_t", "adds_up"]

OFFICIAL = Schema(
    "official catches",
    {
        "year": Column("integer"),
        "catch": Column("number", unit="t", aliases=("catch_t",)),
        "area": Column("text", required=False),
        "nation": Column("text", required=False, aliases=("country",)),
        "quarter": Column("integer", required=False),
        "month": Column("integer", required=False),
        "species": Column("text", required=False),
    },
    grain=Grain(
        "year's catch of an area and nation",
        "summary",
        key=("year", "area", "nation", "quarter", "month", "species"),
        additive=True,
        has_totals=True,
        one_species=True,
    ),
)


@dataclass(frozen=True)
class OfficialCatches:
    table: pd.DataFrame
    """`year, area, nation, catch_t`, with `total` as the last area and the last nation."""
    checks: pd.DataFrame
    """Each supplied total beside what it should equal."""
    notes: tuple[Note, ...]


def read_official_catches(
    spec: TableSpec,
    corrections: Sequence[Correction] = (),
    use_supplied: bool = True,
    tolerance_t: float | None = None,
) -> OfficialCatches:
    """The table with all its totals: those supplied where there are any, and otherwise sums."""
    read = read_strict(spec, OFFICIAL, may_be_empty=["catch"])
    rows = _labelled(read.frame.rename(columns={"catch": "catch_t"}))
    checks = _check_totals(rows, _rounding(rows["catch_t"]) if tolerance_t is None else tolerance_t)
    notes = [*read.notes, *_gaps(read), *_other_totals(read), *_mismatches(checks, use_supplied)]
    rows = rows.drop_duplicates(["year", "area", "nation"])
    table = _with_totals(rows, use_supplied)
    if corrections:
        parts = rows[~_has_parts(rows)]
        factors, more = correction_factors(parts, corrections, "the official catches")
        # Each total, supplied or not, rises by what its parts do.
        rise = _with_totals(parts.assign(catch_t=parts["catch_t"] * (factors - 1)), False)
        table = table.add(rise, fill_value=0)
        notes += more
    ordered = table.reset_index().sort_values(
        ["year", "area", "nation"],
        key=lambda column: column if column.name == "year" else column.replace(TOTAL, "\uffff"),
    )
    return OfficialCatches(ordered.reset_index(drop=True), checks, tuple(notes))


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows that hold a catch, with every spelling of a total made `total`."""
    rows = rows.dropna(subset="catch_t").copy()
    if rows.empty:
        raise InputError("The table of official catches holds no catch.")
    for name in ("area", "nation"):
        rows[name] = rows.get(name, TOTAL)
    keys, seasons = ["year", "area", "nation"], [n for n in ("quarter", "month") if n in rows]
    faults = {
        "the area or the nation is empty (write `total` for a total)": (
            rows[["area", "nation"]].isna().any(axis=1)
        ),
    }
    for name in seasons:
        some = rows[name].notna().groupby([rows[key] for key in keys]).transform("any")
        faults[f"the {name} is empty, so this may be a total of other rows"] = (
            some & rows[name].isna()
        )
    for cause, faulty in faults.items():
        for row in rows[faulty].itertuples():
            raise InputError(f"{row.file}, line {row.line}: {cause}.")
    rows = rows.groupby(keys, as_index=False)["catch_t"].sum()
    # Of two totals of one thing ("Total", "Total all areas"), the plainer comes first and is used.
    rows = rows.sort_values(["area", "nation"], key=lambda label: label.str.len(), kind="stable")
    for name in ("area", "nation"):
        rows[name] = rows[name].map(lambda label: TOTAL if is_total_label(label) else label)
    return rows[["year", "area", "nation", "catch_t"]].reset_index(drop=True)


def _other_totals(read: Table) -> list[Note]:
    columns = (read.frame[name].dropna() for name in ("area", "nation") if name in read.frame)
    labels = sorted({str(label) for column in columns for label in column.unique()})
    others = [each for each in labels if is_total_label(each) and each.casefold() != TOTAL]
    return [
        Note("info", f"In the official catches, '{each}' marks a totals row.") for each in others
    ]


def _gaps(read: Table) -> list[Note]:
    if not (years := _years_with_gaps(read.frame)):
        return []
    text = (
        f"The official catch is empty for some area or nation in {', '.join(map(str, years))}, so "
        "the year's total is of the others alone. If nothing was caught, set `empty_is_zero: "
        "[catch]`."
    )
    return [Note("warning", text)]


def _years_with_gaps(rows: pd.DataFrame) -> list[int]:
    """Years that have both known and empty catches, and no supplied grand total."""
    known = rows["catch"].notna()
    whole = known & rows.reindex(columns=["quarter", "month"]).isna().all(axis=1)
    for name in (name for name in ("area", "nation") if name in rows):
        whole &= rows[name].map(lambda label: is_total_label(str(label)))
    gaps, some, totalled = (set(rows.loc[each, "year"]) for each in (~known, known, whole))
    return sorted((gaps & some) - totalled)


def _rounding(tonnes: pd.Series) -> float:
    steps = (10.0**-decimals for decimals in range(4))
    return 2 * next((s for s in steps if np.allclose(tonnes / s, (tonnes / s).round(), 0)), 0.001)


def _has_parts(rows: pd.DataFrame) -> pd.Series:
    """Whether each row is a total of other rows."""
    is_total = rows[["area", "nation"]] == TOTAL
    covered = pd.Series(False, index=rows.index)
    for totals, shared in (
        (["area"], ["nation"]),
        (["nation"], ["area"]),
        (["area", "nation"], []),
    ):
        others = rows.groupby(["year", *shared])["catch_t"].transform("size") > 1
        covered |= is_total[totals].all(axis=1) & others
    return covered


def _with_totals(rows: pd.DataFrame, use_supplied: bool) -> pd.Series:
    """Tonnes by year, area and nation.

    The grand total adds up the areas' totals, and the catch of nations that is in no area.
    """
    keys = ["year", "area", "nation"]
    table = rows.set_index(keys)["catch_t"]
    for over, only in (("nation", "area"), ("area", None), ("nation", None)):
        parts = table.reset_index()
        parts = parts[(parts[over] != TOTAL) & ((parts[only] != TOTAL) if only else True)]
        sums = parts.assign(**{over: TOTAL}).groupby(keys)["catch_t"].sum()
        if over == "area":
            sums += _in_no_area(rows, use_supplied).reindex(sums.index, fill_value=0)
        if over == "nation" and not only:
            # Last, for a year whose nations are not divided by area.
            by_area = table.reset_index().query("area != @TOTAL")["year"]
            sums = sums[~sums.index.get_level_values("year").isin(by_area)]
        table = table.combine_first(sums) if use_supplied else sums.combine_first(table)
    return table


def _in_no_area(rows: pd.DataFrame, use_supplied: bool) -> pd.Series:
    """What nations that are given only for all areas together add to each year's grand total.

    A supplied total of an area may hold their catch already, and then they add nothing.
    """
    keys, by_area = ["year", "area", "nation"], rows[rows["area"] != TOTAL]
    totals = by_area[by_area["nation"] == TOTAL]
    totals = totals if use_supplied else totals[~_has_parts(rows)[totals.index]]
    nations = rows[(rows["area"] == TOTAL) & (rows["nation"] != TOTAL)]
    apart = nations[~_has_parts(rows)[nations.index] & ~nations["year"].isin(totals["year"])]
    return apart.assign(nation=TOTAL).groupby(keys)["catch_t"].sum()


def _check_totals(rows: pd.DataFrame, tolerance_t: float) -> pd.DataFrame:
    keys = ["year", "area", "nation"]
    again = rows.duplicated(keys)
    first = rows[~again].rename(columns={"catch_t": "summed_t"})
    supplied = rows.rename(columns={"catch_t": "supplied_t"})
    compared = [supplied[again].merge(first, on=keys).assign(against="the other total")]
    for over in ("nation", "area"):
        parts = first[first[over] != TOTAL].assign(**{over: TOTAL})
        sums = parts.groupby(keys, as_index=False)["summed_t"].sum()
        compared.append(supplied[~again].merge(sums, on=keys).assign(against=f"its {over}s"))
    # A grand total that has neither kind of subtotal is compared with the cells themselves.
    cells = first[(first["area"] != TOTAL) & (first["nation"] != TOTAL)]
    subtotals = first[(first["area"] == TOTAL) != (first["nation"] == TOTAL)]
    cells = cells[~cells["year"].isin(subtotals["year"])].assign(area=TOTAL, nation=TOTAL)
    sums = cells.groupby(keys, as_index=False)["summed_t"].sum()
    compared.append(supplied[~again].merge(sums, on=keys).assign(against="its parts"))
    checks = pd.concat(compared).sort_values([*keys, "against"], ignore_index=True)
    checks["adds_up"] = (checks["supplied_t"] - checks["summed_t"]).abs() <= tolerance_t + 1e-9
    return checks[CHECK_COLUMNS]


def _mismatches(checks: pd.DataFrame, use_supplied: bool) -> list[Note]:
    wrong = checks[~checks["adds_up"]]
    if wrong.empty:
        return []
    worst = wrong.loc[(wrong["supplied_t"] - wrong["summed_t"]).abs().idxmax()]
    years = ", ".join(map(str, wrong["year"].unique()))
    text = (
        f"Supplied totals of the official catch do not add up in {len(wrong)} of {len(checks)} "
        f"sums ({years}). The largest difference is in {worst['year']} (area {worst['area']}, "
        f"nation {worst['nation']}): {worst['supplied_t']:,.10g} t against "
        f"{worst['summed_t']:,.10g} t for {worst['against']}. "
        f"The {'supplied totals' if use_supplied else 'sums'} were used."
    )
    return [Note("warning", text)]
