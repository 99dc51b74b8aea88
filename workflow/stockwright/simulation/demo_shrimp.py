"""Simulated logbooks of the shrimp fishery off East Greenland, with the truth behind them.

The true indices, the yearly catches and the TACs are those of Hammeken Arboe and Siegstad (2012,
NAFO SCR Doc. 12/63, Tables 1 to 3). Vessels, hauls, nations' shares and the overpacking factor
are invented. A haul's catch rate is

    ln CPUE = ln(level of the area) + ln Y(year, area) + ln V(vessel) + ln S(month)
              + ln T(trawl) + e,    e ~ Normal(0, 0.5²).

`python -m stockwright.simulation.demo_shrimp DIR` writes the files.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from stockwright.results.storage import write_table

# year, index north, index south, catch north (t), catch south (t), advised TAC, effective TAC
_PUBLISHED = pd.DataFrame(
    [
        (1987, 1.00, None, 15073, 0, None, 7525),
        (1988, 0.90, None, 15313, 0, None, 8725),
        (1989, 0.63, None, 12999, 0, 10000, 9025),
        (1990, 0.63, None, 12480, 0, None, 14100),
        (1991, 0.53, None, 10757, 0, 10000, 14500),
        (1992, 0.43, None, 8901, 0, 8000, 13000),
        (1993, 0.35, 1.00, 6982, 1904, 5000, 9563),
        (1994, 0.82, 2.26, 5731, 6201, 5000, 9563),
        (1995, 0.68, 1.89, 7176, 4412, 5000, 9563),
        (1996, 0.61, 2.65, 3490, 8453, 5000, 9563),
        (1997, 0.83, 2.52, 4478, 9276, 5000, 9563),
        (1998, 1.06, 2.86, 5364, 6057, 5000, 9563),
        (1999, 0.91, 3.71, 4827, 6893, 9600, 10600),
        (2000, 1.10, 3.61, 4420, 7632, 9600, 12600),
        (2001, 0.98, 2.73, 2237, 11674, 9600, 10600),
        (2002, 1.01, 3.36, 5344, 5985, 9600, 10600),
        (2003, 0.97, 2.83, 6183, 6522, 9600, 10600),
        (2004, 1.34, 2.71, 5065, 4951, 12400, 15043),
        (2005, 1.36, 3.50, 4016, 3737, 12400, 12400),
        (2006, 1.41, 3.29, 3887, 1302, 12400, 12400),
        (2007, 1.25, 3.61, 3314, 1286, 12400, 12400),
        (2008, 1.56, 2.31, 2529, 266, 12400, 12400),
        (2009, 2.32, 4.52, 3945, 610, 12400, 12835),
        (2010, 1.19, 3.56, 3321, 413, 12400, 11835),
        (2011, 1.29, 3.56, 1146, 89, 12400, 12400),  # The paper has no southern index
        (2012, 1.02, 3.56, 1911, 221, 12400, 12400),  # for these two years.
    ],
    columns=["year", "north", "south", "north_t", "south_t", "advised", "effective"],
).set_index("year")

OVERPACKING, LAST_OVERPACKED_YEAR = 1.25, 2003
TWIN_TRAWL = 1.4
SEASON = (1.25, 1.3, 1.15, 1.0, 0.85, 0.75, 0.75, 0.8, 0.85, 0.9, 1.0, 1.15)
_LEVEL_KG_H = {"north": 190.0, "south": 140.0, "iceland": 110.0}
_GROUNDS = {  # latitude, longitude
    "north": ((65.85, -30.2), (65.55, -31.6), (66.3, -29.6)),
    "south": ((64.45, -35.6), (63.5, -38.3)),
    "iceland": ((66.0, -28.3),),
}
_NATIONS = {"GRL": "Greenland", "NOR": "Norway", "FRO": "Faroe Islands", "EU": "EU"}
_LAST_ICELANDIC_YEAR = 2004


@dataclass(frozen=True)
class Simulated:
    greenland: pd.DataFrame
    """Logbooks of the Greenlandic zone, with catches as reported."""
    iceland: pd.DataFrame
    """Logbooks of the Icelandic zone, whose vessels fish nowhere else."""
    iceland_index: pd.DataFrame
    """The true northern index with error, as a series made elsewhere would be."""
    catches: pd.DataFrame
    tac: pd.DataFrame
    truth: pd.DataFrame
    """`area, year, index`, which is 1 in each area's first year."""


def simulate(seed: int = 1987, faults: bool = True) -> Simulated:
    """Both fleets. With `faults`, a few rows of Greenland's are spoilt as real ones are."""
    rng = np.random.default_rng(seed)
    greenland = _fish(rng, _vessels(rng, "G", 44, 2012), _greenlandic_hauls())
    years = range(1987, _LAST_ICELANDIC_YEAR + 1)
    iceland = _fish(rng, _vessels(rng, "I", 16, years[-1]), {(y, "iceland"): 170 for y in years})
    catches = _official_catches(greenland)
    overpacked = greenland["date"].dt.year <= LAST_OVERPACKED_YEAR
    greenland["catch"] /= np.where(overpacked, OVERPACKING, 1)
    for hauls in (greenland, iceland):
        hauls["catch"] = hauls["catch"].round().astype("Int64")
    north = _PUBLISHED.loc[years, "north"]
    index = (north * rng.lognormal(0, 0.08, len(north))).round(3).rename("index")
    truth = _PUBLISHED[["north", "south"]].melt(
        var_name="area", value_name="index", ignore_index=False
    )
    tac = _PUBLISHED[["advised", "effective"]].melt(
        var_name="kind", value_name="tac", ignore_index=False
    )
    return Simulated(
        greenland=_spoil(rng, greenland) if faults else greenland,
        iceland=iceland.drop(columns=["nation", "area"]),
        iceland_index=index.reset_index().assign(se_log=0.08),
        catches=catches,
        tac=tac.dropna().astype({"tac": int}).reset_index(),
        truth=truth.dropna().reset_index()[["area", "year", "index"]],
    )


def write(simulated: Simulated, folder: Path) -> None:
    write_table(simulated.greenland, folder / "greenland.csv")
    write_table(simulated.iceland, folder / "iceland-logbook.csv")
    write_table(simulated.iceland_index, folder / "iceland.csv")
    write_table(simulated.catches, folder / "catches.csv")
    write_table(simulated.tac, folder / "tac.csv")
    write_table(simulated.truth, folder / "truth.csv")


def _greenlandic_hauls() -> dict[tuple[int, str], int]:
    """A sample of the fishery, in which the south dwindles to the paper's 72, 7 and 47 hauls."""
    hauls = {(year, "north"): 330 if year < 2007 else 480 for year in _PUBLISHED.index}
    hauls |= {(year, "south"): 280 for year in range(1993, 2006)}
    last = {2006: 160, 2007: 160, 2008: 64, 2009: 80, 2010: 72, 2011: 7, 2012: 47}
    return hauls | {(year, "south"): count for year, count in last.items()}


def _vessels(rng: Generator, prefix: str, count: int, last_year: int) -> pd.DataFrame:
    """Newer vessels fish harder, which makes the raw catch rate rise faster than the stock."""
    first = np.linspace(1977, last_year - 2, count).round()
    stay = np.where(
        np.arange(count) % 6 == 5, rng.integers(1, 3, count), rng.integers(11, 17, count)
    )
    return pd.DataFrame(
        {
            "vessel": [f"{prefix}{number + 1:02d}" for number in range(count)],
            "nation": rng.choice(list(_NATIONS), count, p=[0.4, 0.25, 0.15, 0.2]),
            "first": first,
            "last": first + stay - 1,
            "power": np.exp(rng.normal(0.012 * (first - 1987), 0.2)),
        }
    )


def _fish(rng: Generator, vessels: pd.DataFrame, plan: dict[tuple[int, str], int]) -> pd.DataFrame:
    """Trips of about eight hauls, each by one vessel on one ground within a month."""
    parts = []
    for (year, area), count in plan.items():
        active = vessels[(vessels["first"] <= year) & (year <= vessels["last"])]
        trips = max(3, count // 8)
        trip = np.arange(count) % trips
        boat = active.iloc[np.resize(rng.permutation(len(active)), trips)[trip]]
        month = rng.integers(1, 10 if year == 2012 else 13, trips)[trip]
        twin = (rng.random(trips) < np.interp(year, [1994, 1998, 2004], [0, 0.4, 0.65]))[trip]
        ground = rng.choice(_GROUNDS[area], trips)[trip]
        effort = rng.gamma(12, 0.4, count).round(1)
        rate = _LEVEL_KG_H[area] * _PUBLISHED.at[year, "south" if area == "south" else "north"]
        rate *= boat["power"].to_numpy() * np.take(SEASON, month - 1)
        rate *= np.where(twin, TWIN_TRAWL, 1) * rng.lognormal(0, 0.5, count)
        start = np.datetime64(f"{year}-01") + (month - 1)
        part = {
            "vessel": boat["vessel"].to_numpy(),
            "nation": boat["nation"].to_numpy(),
            "date": start.astype("datetime64[D]") + rng.integers(0, 28, count),
            "lat": (ground[:, 0] + rng.normal(0, 0.11, count)).round(2),
            "lon": (ground[:, 1] + rng.normal(0, 0.3, count)).round(2),
            "area": area,
            "gear": np.where(twin, "twin", "single"),
            "effort": effort,
            "catch": rate * effort,
        }
        parts.append(pd.DataFrame(part))
    return pd.concat(parts).sort_values(["date", "vessel"], kind="stable", ignore_index=True)


def _official_catches(greenland: pd.DataFrame) -> pd.DataFrame:
    """The published catch of each year and area, shared among nations as the hauls share it."""
    rows = []
    for (year, area), hauls in greenland.groupby([greenland["date"].dt.year, "area"]):
        share = hauls.groupby("nation")["catch"].sum().rename(_NATIONS) / hauls["catch"].sum()
        if area == "north" and year <= _LAST_ICELANDIC_YEAR:
            share = pd.concat([0.87 * share, pd.Series({"Iceland": 0.13})])
        # Rounding the running sum keeps the total whole.
        tonnes = np.diff((share.cumsum() * _PUBLISHED.at[year, f"{area}_t"]).round(), prepend=0)
        rows += [(year, area, n, int(t)) for n, t in zip(share.index, tonnes, strict=True)]
    return pd.DataFrame(rows, columns=["year", "area", "nation", "catch"])


def _spoil(rng: Generator, hauls: pd.DataFrame) -> pd.DataFrame:
    rows = rng.choice(hauls.index[hauls["area"] == "north"], 60, replace=False)
    hauls.loc[rows[:14], "catch"] = pd.NA
    hauls.loc[rows[14:32], "effort"] = np.nan
    hauls.loc[rows[32:43], ["lat", "lon"]] = np.nan
    hauls.loc[rows[43:46], "catch"] = -1
    hauls.loc[rows[46:50], "lat"] += 4  # A mistyped digit puts the haul on the ice cap.
    return pd.concat([hauls, hauls.loc[rows[50:]]]).sort_index(kind="stable", ignore_index=True)


if __name__ == "__main__":
    write(simulate(), Path(sys.argv[1]))
