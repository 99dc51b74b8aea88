"""A simulated stock under the configuration of the ICES stock annex for North Sea saithe (2016).

It shares no code with the assessment, so it can test it. `python -m
stockwright.simulation.saithe DIR` writes the demo's files.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

AGES = np.arange(3, 11)
NATURAL_MORTALITY = 0.2
MATURITY = np.array([0, 0.2, 0.65, 0.84, 0.97, 1, 1, 1])
NUMBER_RATIO = np.array([1.72, 3.46, 10.77, 33.56, 58.24, 26.19, 28.10, 30.35])
WEIGHT_RATIO = np.array([1.32, 1.27, 1.16, 1.07, 1.05, 1, 1, 1])
"""Landings / discards in number and in mean weight: the annex's section B.1."""
LAST_YEAR, FIRST_DISCARDS = 2015, 2002

F_STATE = np.array([0, 1, 2, 3, 4, 5, 6, 6])
F_SD, F_CORRELATION = np.array([0.18] + [0.12] * 6), 0.85
N_SD = np.array([0.35] + [0.12] * 7)
CATCH_SD, SURVEY_SD, SURVEY_CORRELATION, CPUE_SD = 0.2, 0.55, 0.65, 0.1
SURVEY_TIMING = (0.5, 0.65)
SURVEY_CATCHABILITY = np.array([6.2, 9.7, 7.1, 4.9, 3.3, 3.6]) * 1e-5

_SELECTIVITY = np.array([0.55, 1.05, 1.1, 1.0, 0.85, 0.8, 0.8])
_WEIGHT_KG = np.array([0.95, 1.3, 1.75, 2.5, 3.3, 4.2, 5.1, 7.0])
_FLEETS = {"DE": (1.1, 5), "FR": (0.85, 7), "NO": (1.0, 10)}
_AREAS = {"Shetland": 1.15, "Tampen": 1.0, "Norwegian Trench": 0.9, "Skagerrak": 0.7}
_QUARTERS = np.array([1.25, 1.0, 0.9, 0.85])


@dataclass(frozen=True)
class SimulatedSaithe:
    """Tables are year by age, in thousands and kg. Indices cover the last years."""

    years: np.ndarray
    catch: np.ndarray
    landed_fraction: np.ndarray
    landing_weight: np.ndarray
    catch_weight: np.ndarray
    survey: np.ndarray
    cpue: np.ndarray
    logbook: pd.DataFrame
    truth: pd.DataFrame
    """By year: recruitment, ssb, fbar and exploitable_biomass."""


def simulate(seed: int = 2018, years: int = 49, pull: float = 0.4) -> SimulatedSaithe:
    """With `pull` 0, recruitment and F are the model's own random walks.

    Those soon wander far from any real stock. So the demo draws them back each year, by this
    share of the way, toward a history like the real stock's.
    """
    random = np.random.default_rng(seed)
    calendar = np.arange(LAST_YEAR - years + 1, LAST_YEAR + 1)
    n, f = _population(random, years, pull)
    z = f + NATURAL_MORTALITY

    growth = 1 + 0.08 * np.cos(np.arange(years) / 9)[:, None] + random.normal(0, 0.03, n.shape)
    landing_weight = _WEIGHT_KG * growth
    varying = (calendar >= FIRST_DISCARDS)[:, None] * random.normal(0, 0.3, n.shape)
    landed = 1 / (1 + np.exp(varying) / NUMBER_RATIO)
    weight = landing_weight * (landed + (1 - landed) / WEIGHT_RATIO)

    catch = n * f / z * (1 - np.exp(-z)) * np.exp(random.normal(0, CATCH_SD, n.shape))
    surveyed = (n * np.exp(-np.mean(SURVEY_TIMING) * z))[years // 2 + 1 :, :6]
    errors = _correlated(random, len(surveyed), np.full(6, SURVEY_SD), SURVEY_CORRELATION)
    exploitable = (f * n * np.exp(-z / 2) * weight).sum(axis=1) / f.sum(axis=1)
    recent = exploitable[-(years // 3) :]
    cpue = recent / 30 * np.exp(random.normal(0, CPUE_SD, len(recent)))
    truth = {
        "year": calendar,
        "recruitment": n[:, 0],
        "ssb": (n * MATURITY * weight).sum(axis=1),
        "fbar": f[:, 1:5].mean(axis=1),
        "exploitable_biomass": exploitable,
    }
    return SimulatedSaithe(
        years=calendar,
        catch=catch,
        landed_fraction=landed,
        landing_weight=landing_weight,
        catch_weight=weight,
        survey=SURVEY_CATCHABILITY * surveyed * np.exp(errors),
        cpue=cpue,
        logbook=_logbook(random, calendar[-16:], cpue[-16:]),
        truth=pd.DataFrame(truth),
    )


def _correlated(random: np.random.Generator, rows: int, sd: np.ndarray, rho: float) -> np.ndarray:
    distance = np.abs(np.subtract.outer(np.arange(len(sd)), np.arange(len(sd))))
    return random.standard_normal((rows, len(sd))) @ np.linalg.cholesky(rho**distance).T * sd


def _population(
    random: np.random.Generator, years: int, pull: float
) -> tuple[np.ndarray, np.ndarray]:
    time = np.linspace(0, 1, years)
    usual_f = np.interp(time, [0, 0.4, 0.7, 1], [0.3, 0.65, 0.42, 0.32])
    usual_log_r = np.log(np.interp(time, [0, 0.1, 0.3, 0.7, 1], [200, 260, 170, 150, 110]) * 1e3)
    log_f = np.tile(np.log(usual_f[0] * _SELECTIVITY), (years, 1))
    log_n = np.tile(usual_log_r[0] - 0.55 * np.arange(len(AGES)), (years, 1))
    steps = _correlated(random, years, F_SD, F_CORRELATION)
    noise = random.normal(0, N_SD, log_n.shape)
    for y in range(1, years):
        toward = np.log(usual_f[y] * _SELECTIVITY) - log_f[y - 1]
        log_f[y] = log_f[y - 1] + pull / 2 * toward + steps[y]
        survivors = log_n[y - 1] - np.exp(log_f[y - 1, F_STATE]) - NATURAL_MORTALITY
        recruits = log_n[y - 1, 0] + pull * (usual_log_r[y] - log_n[y - 1, 0])
        log_n[y] = [recruits, *survivors[:-2], np.logaddexp(*survivors[-2:])] + noise[y]
    return np.exp(log_n), np.exp(log_f[:, F_STATE])


def _logbook(
    random: np.random.Generator, years: np.ndarray, kg_per_hour: np.ndarray
) -> pd.DataFrame:
    """Hauls whose catch rate is the year's, times effects of nation, quarter, power and area."""
    nation = np.repeat(list(_FLEETS), [count for _, count in _FLEETS.values()])
    power_kw = random.choice([1100, 1400, 1700, 1900, 2300, 2700], len(nation))
    year = np.repeat(np.arange(len(kg_per_hour)), 220)
    vessel, area = random.integers(len(nation), size=len(year)), random.integers(4, size=len(year))
    start = pd.to_datetime({"year": years[-len(kg_per_hour) :][year], "month": 1, "day": 1})
    date = start + pd.to_timedelta(random.integers(365, size=len(year)), unit="D")
    hours = np.round(random.uniform(2, 7, len(year)), 1)
    rate = (
        kg_per_hour[year]
        * np.array([_FLEETS[name][0] for name in nation])[vessel]
        * np.array([0.8, 1.0, 1.25])[np.digitize(power_kw, [1500, 2000])][vessel]
        * _QUARTERS[date.dt.quarter - 1]
        * np.array(list(_AREAS.values()))[area]
    )
    hauls = {
        "vessel": [f"{nation[number]}{number + 1:02}" for number in vessel],
        "nation": nation[vessel],
        "power_kw": power_kw[vessel],
        "date": date.dt.strftime("%Y-%m-%d"),
        "area": np.array(list(_AREAS))[area],
        "effort": hours,
        "catch": np.ceil(rate * hours * np.exp(random.normal(0, 0.6, len(year)))).astype(int),
    }
    return pd.DataFrame(hauls).sort_values(["date", "vessel"], kind="stable")


def write_assessment_files(stock: SimulatedSaithe, folder: Path, raw: bool = True) -> None:
    """Write the Lowestoft files.

    `raw` files are as the annex has them before its own steps: no discards before 2002, and no
    commercial index, which comes from the logbook.
    """
    first, last = stock.years[[0, -1]]

    def rows(values: np.ndarray, lead: str = "") -> str:
        return "".join(lead + " ".join(f"{v:.5g}" for v in row) + "\n" for row in values)

    unseen = (raw & (stock.years < FIRST_DISCARDS))[:, None]
    tables = {
        "cn": ("catch in thousands", stock.catch * np.where(unseen, stock.landed_fraction, 1)),
        "lf": ("landed fraction", np.where(unseen, 1, stock.landed_fraction)),
        "cw": ("catch weight in kg", np.where(unseen, stock.landing_weight, stock.catch_weight)),
        "lw": ("landing weight in kg", stock.landing_weight),
        "dw": ("discard weight in kg", stock.landing_weight / np.where(unseen, 1, WEIGHT_RATIO)),
        "sw": ("stock weight in kg", stock.catch_weight),
        "mo": ("maturity", MATURITY[None]),
        "nm": ("natural mortality", np.array([[NATURAL_MORTALITY]])),
        "pf": ("share of F before spawning", np.zeros((1, 1))),
        "pm": ("share of M before spawning", np.zeros((1, 1))),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, (what, values) in tables.items():
        layout = 3 if values.size == 1 else 2 if len(values) == 1 else 1
        header = f"Simulated saithe: {what}\n1 1\n{first} {last}\n{AGES[0]} {AGES[-1]}\n{layout}\n"
        (folder / f"{name}.dat").write_text(header + rows(values), encoding="utf-8", newline="\n")
    text = f"Simulated saithe: indices\n{101 + (not raw)}\n"
    text += f"IBTS Q3\n{last - len(stock.survey) + 1} {last}\n"
    text += f"1 1 {rows(np.array([SURVEY_TIMING]))}3 8\n"
    text += rows(stock.survey, "1 ")
    if not raw:
        text += f"cpue\n{last - len(stock.cpue) + 1} {last}\n1 1 0 1\n-1 -1\n"
        text += rows(stock.cpue[:, None], "1 ")
    (folder / "survey.dat").write_text(text, encoding="utf-8", newline="\n")


def write(folder: Path) -> None:
    stock = simulate()
    write_assessment_files(stock, folder)
    stock.logbook.to_csv(folder / "logbook.csv", index=False, lineterminator="\n")
    stock.truth.to_csv(folder / "truth.csv", index=False, float_format="%.6g", lineterminator="\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
