"""The real records behind the reference results, and a simulated fleet whose truth is known."""

import numpy as np
import pandas as pd
import pytest

from stockwright.simulation.fleets import simulate_fleet
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.cpue.standardise import standardise


@pytest.fixture(scope="session")
def real_hauls(shared_data):
    sets = {}
    for gear in ("otb", "tbb"):
        rows = pd.read_csv(shared_data / f"logbooks/adriatic/dataset_{gear.upper()}.csv")
        rows = rows[rows["species"] == "Squ"]
        date = pd.to_datetime((rows["time_year"] * 365.25).round(), unit="D")
        sets[f"adriatic_{gear}"] = pd.DataFrame(
            {
                "vessel": rows["vessel_Id"],
                "year": date.dt.year,
                "month": date.dt.month,
                "area": np.where(rows["north_cs"] >= 0, "N", "S"),
                "depth": rows["depth"],
                "catch": rows["catch_kg"],
                "effort": rows["duration_h"],
            }
        )
    rows = pd.read_csv(shared_data / "logbooks/norway_ers/ers_redfish_2011_2018_2025.csv")
    rows["trawl"] = rows["gearSpecification"].map({"Enkeltrål": "single", "Dobbeltrål": "twin"})
    rows = rows[(rows["gear"] == "Bunntrål") & rows["trawl"].notna() & (rows["fishTime"] > 0)]
    rows = rows[rows["ICESArea"].isin(["27_1_B", "27_2_A_2", "27_2_B_2"])]
    names = {"radioCallSign": "vessel", "ICESArea": "area", "trawl": "gear", "weight": "catch"}
    norway = rows[["year", "month", *names]].rename(columns=names)
    norway["effort"] = rows["fishTime"] / 60
    return sets | {"norway_redfish": norway, "norway_redfish_gear": norway}


@pytest.fixture(scope="session")
def fleet():
    return lambda seed=1, *family, **size: simulate_fleet(seed, *family, **size)


@pytest.fixture
def hauls():
    return simulate_fleet(1)[0]


@pytest.fixture(scope="session")
def fit():
    """`fit(hauls, family="gamma")` standardises with the paper's terms unless others are given."""

    def fit(hauls, **settings):
        settings = {"logbook": "x", "terms": ["year", "month", "area", "vessel"], **settings}
        return standardise(hauls, Cpue(**settings), "x")

    return fit
