"""What holds for any table: seeded random rows with faults, written in several ways."""

import numpy as np
import pandas as pd
import pytest

from stockwright.config.tables import TableSpec
from stockwright.inputs.rows import Rows
from stockwright.inputs.schema import Column, Grain, Schema

UNITS = {
    "logbook": {"catch": ("kg", "lb", 0.45359237), "effort": ("h", "min", 1 / 60)},
    "trawl": {"catch": ("kg", "g", 0.001), "stratum_area": ("km2", "nmi2", 1.852**2)},
    "setline": {"catch": ("lb", "lb", 1), "depth": ("fm", "m", 1 / 1.8288)},
    "official": {"catch": ("t", "kg", 0.001)},
}


def table_of(kind, random):
    """Rows in two parts each, of which a few are faulty where the table allows it."""
    n = 120
    row = np.arange(n)
    rows = pd.DataFrame({"year": 2010 + row % 4, "catch": random.lognormal(4, 0.6, n).round(1)})
    effort = random.uniform(3, 6, n).round(2)
    own = {
        "logbook": {"vessel": random.integers(0, 5, n), "effort": effort, "month": 1 + row % 11},
        "trawl": {"tow": row, "stratum": row // 40, "stratum_area": 1000.0 * (1 + row // 40)},
        "setline": {"set": row, "station": row // 4, "area": "A", "effort": effort, "depth": 90.0},
        "official": {"nation": [f"N{each}" for each in row // 4]},
    }
    rows = rows.assign(**own[kind])
    rows = pd.concat(
        [rows, rows.assign(catch=random.lognormal(3, 0.6, n).round(1))], ignore_index=True
    )
    if kind != "official":
        rows.loc[random.choice(2 * n, 4, replace=False), "catch"] = [np.nan, np.nan, -1, -9]
    return rows


def ledger_of(kind, found):
    return found.cleaned.ledger if kind == "logbook" else found.read.ledger


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", UNITS)
def test_the_result_does_not_depend_on_how_the_rows_are_written(kind, seed, run):
    random = np.random.default_rng(seed)
    rows, measures = table_of(kind, random), UNITS[kind]

    def read(content, which=0):
        units = {name: each[which] for name, each in measures.items()}
        found = getattr(run, kind)(content, units=units, finer_rows="sum")
        if kind != "official":
            assert ledger_of(kind, found)["rows"].sum() == len(rows)
        return found

    plain, shuffled = read(rows), rows.iloc[random.permutation(len(rows))]
    cut = int(random.integers(20, 200))
    restated = rows.assign(**{name: rows[name] / each[2] for name, each in measures.items()})
    for other in (read(shuffled), read([shuffled[:cut], shuffled[cut:]]), read(restated, 1)):
        assert other.values == pytest.approx(plain.values, rel=1e-9)
        if kind != "official":
            assert (
                ledger_of(kind, other)["rows"].tolist() == ledger_of(kind, plain)["rows"].tolist()
            )


def test_a_table_gets_every_check_by_its_declaration_alone(run):
    dives = Schema(
        "dives",
        {
            "year": Column("integer"),
            "dive": Column("text", role="identity"),
            "site": Column("text"),
            "weight": Column("number", unit="kg", essential=True),
            "time": Column("number", unit="min", role="effort", essential=True, rival="h"),
            "depth": Column("number", unit="m", plausible=(1, 60)),
        },
        grain=Grain("dive", "event", key=("year", "dive")),
    )
    table = pd.DataFrame({"year": np.repeat([2019, 2020, 2021], 10), "dive": range(30)})
    table = table.assign(
        site="North reef", weight=np.linspace(5, 9, 30), time=40.0, depth=12.0, quality="good"
    )
    for row, (column, value) in enumerate(
        [
            ("weight", 9999),
            ("time", 0.1),
            ("depth", 120),
            ("site", "North-reef"),
            ("dive", 0),
            ("quality", "poor"),
            ("time", 0),
        ],
        start=1,
    ):
        table.loc[row, column] = value
    table.loc[20:, "weight"] *= 1000
    rows = Rows(TableSpec(**run.table(table)), dives)
    said = " ".join(note.message for note in rows.notes() if note.level == "warning")
    for words in (
        *("weight is 9999", "under a thirtieth", "outside 1 to 60 m", "'North-reef' and"),
        *("year and dive of an earlier one", "column quality", "zero time"),
        *("In 2021, weight", "unit of time is not stated"),
    ):
        assert words in said
    assert sum(count for *_, count in rows.ledger.counts()) == 30
