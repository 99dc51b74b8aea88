"""Accounting for the rows of sets: what was rejected, what that costs, and what looks wrong."""

from collections.abc import Iterator
from itertools import groupby

import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.inputs.cells.units import same_unit, unit_in_header
from stockwright.inputs.screening.checks import unit_jumps
from stockwright.results.notes import Note
from stockwright.stages.setline.hooks import place

UNKNOWN_CODE = "9999 or a like code for unknown"


def ledger_of(sets: pd.DataFrame, reason: pd.Series) -> pd.DataFrame:
    groups = sets["catch"].groupby(reason.replace("", "kept").rename("reason"))
    ledger = pd.DataFrame({"rows": groups.size(), "catch": groups.sum()})
    others = ledger.drop("kept", errors="ignore").sort_values(
        "rows", ascending=False, kind="stable"
    )
    return ledger.reindex(["kept", *others.index], fill_value=0).rename_axis("reason").reset_index()


def losses(sets: pd.DataFrame, kept: pd.Series, faulty: pd.Series) -> Iterator[Note]:
    if not faulty.any():
        return
    counts = sets.loc[faulty, "reason"].value_counts()
    yield Note(
        "warning" if faulty.sum() > 0.01 * kept.sum() or UNKNOWN_CODE in counts else "info",
        f"{faulty.sum():,} of {len(sets):,} rows of sets are faulty and are not used "
        f"({'; '.join(f'{reason}: {rows:,}' for reason, rows in counts.items())}).",
    )
    cells = sets.loc[faulty & sets["year"].between(1800, 2200), ["area", "year"]].dropna()
    surviving = pd.MultiIndex.from_frame(sets.loc[kept, ["area", "year"]].drop_duplicates())
    if len(lost := cells[~pd.MultiIndex.from_frame(cells).isin(surviving)]):
        yield Note("warning", f"No usable set is left, and so no WPUE, in {area_years(lost)}.")


def suspicious(sets: pd.DataFrame) -> Iterator[Note]:
    """Slips of a unit or a decimal point, which are kept but would move a mean."""
    for groups in ("year", "file"):
        yield from unit_jumps(sets["wpue"], sets[groups], "WPUE")
    usual_top = sets["wpue"][sets["wpue"] > 0].quantile(0.95, interpolation="lower")
    if (extreme := sets["wpue"] > 20 * usual_top).any():
        yield Note(
            "warning",
            f"{extreme.sum():,} sets have over 20 times the WPUE that one catch in twenty reaches. "
            f"They are used. The highest is {place(sets.loc[sets['wpue'].idxmax()])}.",
        )


def unstated_units(spec: TableSpec) -> Iterator[Note]:
    """Sets keep their file's units, which are called lb and skates unless others are stated."""
    for name, assumed, others in (("catch", "lb", ("lb",)), ("effort", "skates", ("hooks",))):
        header = spec.columns.get(name)
        if name in spec.units or not isinstance(header, str):
            continue
        if (named := unit_in_header(header, others)) and not same_unit(named, assumed):
            yield Note(
                "warning",
                f"The header '{header}' suggests {named}, but the {name} of the sets is taken to "
                f"be in {assumed}. State its unit, as in `units: {{{name}: {named}}}`.",
            )


def area_years(rows: pd.DataFrame) -> str:
    """`2A (1998, 2000); 2B, 2C (2012)`: areas with the same years are named together."""
    years = rows.groupby("area")["year"].unique()
    labels = {
        area: ", ".join(str(int(year)) for year in sorted(own)) for area, own in years.items()
    }
    by_years = groupby(sorted(labels, key=labels.__getitem__), labels.__getitem__)
    return "; ".join(f"{', '.join(areas)} ({label})" for label, areas in by_years)
