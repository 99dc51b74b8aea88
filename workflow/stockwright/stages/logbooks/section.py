"""The logbooks: what they hold, how they were cleaned, and what became of every row."""

from collections.abc import Iterator
from typing import Any

from stockwright.config.corrections import Correction
from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.names import given_label, label, of_label
from stockwright.presentation.text.numbers import amount, number, percent
from stockwright.presentation.text.part_years import footnote, starred
from stockwright.presentation.text.tables import Table, table_of
from stockwright.presentation.text.wording import listed, years
from stockwright.results import Results
from stockwright.stages.logbooks.settings import Logbook


def content(results: Results, offers: Offers) -> Content:
    logbooks = [_logbook(results, name) for name in results.names("logbooks")]
    quotes = {
        f"{each['name']}.{key}": number(each[key])
        for each in logbooks
        for key in ("rows", "rejected", "hauls", "vessels")
    }
    alike: dict[tuple[str, ...], list[str]] = {}
    for each in logbooks:
        alike.setdefault(tuple(each["treatment"]), []).append(each["name"])
    treatments = [
        ("" if len(alike) == 1 else _logbooks_of(results, names), steps)
        for steps, names in alike.items()
    ]
    return Content("Logbooks", {"logbooks": logbooks, "treatments": treatments}, quotes)


def _logbooks_of(results: Results, names: list[str]) -> str:
    labels = listed(label(results, name, "logbooks") for name in names)
    return f"the logbook{'s' * (len(names) > 1)} of {labels}"


def _treatment(results: Results, settings: Logbook, needs_position: bool) -> Iterator[str]:
    """What was done to a logbook besides the usual, as clauses."""
    if settings.target:
        species = (
            given_label(results, each) or f"the species “{each}”" for each in settings.target
        )
        yield (
            "the rows of each haul were gathered so that its effort counts once, and a haul "
            f"without {listed(species, 'or')} has a catch of zero"
        )
    if share := settings.min_target_share:
        yield f"only hauls in which the target was at least {percent(share)} of the catch were used"
    for each in settings.corrections:
        yield f"reported catches were multiplied {_described(each, settings.restricted)}"
    for applies, clause in (
        (needs_position, "records without a position were rejected"),
        (settings.areas, "each haul's area was found from its position"),
        (settings.duplicates == "drop", "exact duplicates were dropped"),
        (settings.on_land == "reject", "positions on land were rejected"),
    ):
        if applies:
            yield clause


def _logbook(results: Results, name: str) -> dict[str, Any]:
    folder = f"logbooks/{name}"
    summary, ledger = results.json(f"{folder}/summary.json"), results.table(f"{folder}/ledger.csv")
    by_year = results.table(f"{folder}/years.csv")
    settings: Logbook = results.setting(folder, "logbook", Logbook)
    rows = ledger.groupby("outcome")["rows"].sum()
    catch, effort = summary["catch_unit"], summary["effort_unit"].replace("2", "²")
    columns: dict[str, Any] = {
        "year": "Year",
        "vessels": ("Vessels", 0),
        "hauls": "Hauls",
        **({"reported_catch": (f"Reported ({catch})", amount)} if settings.corrections else {}),
        "catch": (f"Catch ({catch})", amount),
        "effort": (f"Effort ({effort})", amount),
        "cpue": (f"CPUE ({catch}/{effort})", amount),
        **({"zero_share": ("Zero catches", percent)} if by_year["zero_share"].any() else {}),
    }
    weight = number if ledger["catch"].sum() >= 1000 else amount
    account = [
        (row.reason[0].upper() + row.reason[1:], row.outcome, number(row.rows), weight(row.catch))
        for row in ledger.itertuples()
    ]
    total = ledger["catch"].sum(skipna=False)
    account.append(("All rows read", "", number(rows.sum()), weight(total)))
    return summary | {
        "name": name,
        "of": of_label(results, name, "logbooks", alone=len(results.names("logbooks")) == 1),
        "has_positions": "lat" in summary.get("columns", ()),
        "years": years(by_year["year"]),
        "rows": rows.sum(),
        "kept": rows["kept"],
        "rejected": rows.get("rejected", 0),
        "withheld": by_year["withheld"].any(),
        "ledger_withheld": ledger["catch"].isna().any(),
        "footnote": footnote(summary["part_years"]),
        "treatment": _treatment(results, settings, "missing position" in set(ledger["reason"])),
        "ledger": Table(["Reason", "Outcome", "Rows", f"Catch ({catch})"], account, "llrr"),
        "by_year": table_of(starred(by_year), columns),
    }


def _described(correction: Correction, restricted: bool) -> str:
    """`by 1.25 until 2003, for nation Greenland and Norway`."""
    factor = correction.factor
    if isinstance(factor, dict):
        text = f"by {listed(f'{value:g} in {year}' for year, value in sorted(factor.items()))}"
    else:
        text = f"by {factor:g}"
    text += f" from {correction.first_year}" if correction.first_year else ""
    text += f" until {correction.last_year}" if correction.last_year else ""
    fleets = [
        # Any column but these might name vessels.
        f"{column} {listed(labels, 'or')}"
        if not restricted or column in ("nation", "fleet", "area", "gear")
        else f"some values of {column}"
        for column, labels in correction.where.items()
    ]
    return f"{text}, for {listed(fleets)}" if fleets else text
