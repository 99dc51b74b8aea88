"""Simulated logbooks, and a check of published tables that shares no code with the gate."""

import itertools

import numpy as np
import pandas as pd
import pytest

NAMES = ["Aurora", "Brattegg", "Cetus", "Drangur", "Eldborg", "Ulvsund"]


class Logbooks:
    @staticmethod
    def hauls(draw, vessel, year, count, lat=60.06, area="north", nation="GL"):
        """Far from land, in one map cell."""
        return pd.DataFrame(
            {
                "vessel": vessel,
                "date": [f"{year}-{1 + n % 12:02}-{1 + n // 12:02}" for n in range(count)],
                "nation": nation,
                "area": area,
                "lat": lat,
                "lon": -30.1,
                "catch": draw.integers(700, 1400, count),
                "effort": draw.integers(25, 45, count) / 10,
            }
        )

    @classmethod
    def six_vessels(cls, thin_year=2015):
        """2010-2019. Ulvsund alone has nation FO, and only Aurora fished in the thin year."""
        draw = np.random.default_rng(1)
        parts = [
            cls.hauls(draw, name, year, 30, nation="FO" if name == "Ulvsund" else "GL")
            for year in range(2010, 2020)
            for name in (NAMES[:1] if year == thin_year else NAMES)
        ]
        return pd.concat(parts, ignore_index=True)

    @classmethod
    def patchy(cls, draw):
        """Cells and areas that cut across each other, many of them with one or two vessels."""
        parts = [
            cls.hauls(draw, name, year, 2, 60.06 + row / 8, draw.choice(["north", "south"]))
            for year in (2018, 2019, 2020)
            for row in range(6)
            for name in draw.choice(NAMES, draw.choice([0, 1, 3, 3, 4, 5]), replace=False)
        ]
        return pd.concat(parts, ignore_index=True)


def published_sums(hauls, tables, logbooks, mapped):
    """A row of weights on the hauls for each published catch, checked against its value.

    `hauls` has each haul once, and for each logbook a column with the factor that the logbook
    gives its catch, which is 0 if the logbook lacks it.
    """
    year, rows = hauls["date"].str[:4].astype(int), []

    def add(weights, value):
        if pd.notna(value):
            assert (weights * hauls["catch"]).sum() == pytest.approx(value, rel=1e-9)
            rows.append(weights.to_numpy(float))

    for name in logbooks:
        given = (hauls[name] > 0) * 1
        for row in tables[f"logbooks/{name}/years.csv"].itertuples():
            add(hauls[name] * (year == row.year), row.catch)
            add(given * (year == row.year), row.reported_catch)
        ledger = tables[f"logbooks/{name}/ledger.csv"]
        add(given, ledger.loc[ledger["outcome"] == "kept", "catch"].item())
        assert ledger.loc[ledger["outcome"] != "kept", "catch"].isna().all()
    together = hauls[list(logbooks)].sum(axis=1)
    for row in tables.get("catches/by_area.csv", pd.DataFrame()).itertuples():
        inside = (hauls["area"] == row.area) | (row.area == "total")
        add(together * ((year == row.year) & inside), 1000 * row.logbook_catch_t)
    for name, logbook in mapped.items():
        for row in tables[f"maps/{name}/cells.csv"].itertuples():
            inside = hauls["lat"].between(row.south, row.north)
            add(hauls[logbook] * ((year == row.year) & inside), row.catch)
    return np.array(rows).reshape(-1, len(hauls))


def disclosed(sums, vessels):
    """The sets of one or two vessels on which some combination of the sums rests alone.

    There is such a combination just when the sums have a lower rank without their hauls.
    """
    vessels, rank = np.asarray(vessels), np.linalg.matrix_rank
    groups = (each for size in (1, 2) for each in itertools.combinations(sorted({*vessels}), size))
    if not sums.size:
        return []
    full = rank(sums)
    others = ((each, sums[:, ~np.isin(vessels, each)]) for each in groups)
    return [each for each, rest in others if (rank(rest) if rest.size else 0) < full]


@pytest.fixture(scope="session")
def logbooks():
    return Logbooks


@pytest.fixture(scope="session")
def determined():
    """`determined(sums, vessels)`."""
    return disclosed


@pytest.fixture(scope="session")
def exposed():
    """`exposed(hauls, tables, logbooks, mapped)`: whose catch the tables determine."""
    return lambda hauls, *rest: disclosed(published_sums(hauls, *rest), hauls["vessel"])
