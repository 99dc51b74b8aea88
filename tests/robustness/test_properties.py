"""What must hold for any data: seeded random fisheries, through the real stages."""

import numpy as np
import pandas as pd
import pytest

from stockwright.stages.apportionment.apportion import apportion
from stockwright.stages.apportionment.density import SurveyResults
from stockwright.stages.apportionment.given import read_inputs
from stockwright.stages.apportionment.settings import Apportionment
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.cpue.standardise import standardise
from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.logbooks.settings import Logbook
from stockwright.stages.setline.sets import read_survey, usable_sets
from stockwright.stages.setline.settings import Setline
from stockwright.stages.setline.survey import estimate_survey

SEEDS = range(3)


def fishery(random):
    """Hauls with zeros and some faults, and vessels that come and go."""
    n = int(random.integers(300, 600))
    vessel, year = random.integers(0, 9, n), random.integers(2000, 2007, n)
    effort = random.integers(30, 400, n) / 60
    rate = np.exp(random.normal(4, 1, 9)[vessel] + 0.1 * (year - 2000) + random.normal(0, 0.5, n))
    hauls = pd.DataFrame(
        {
            "vessel": [f"V{each}" for each in vessel],
            "date": [
                f"{each}-{random.integers(1, 5):02}-{random.integers(1, 29):02}" for each in year
            ],
            "area": random.choice(["007", "74E9", "NA"], n),
            "catch": (rate * effort * (random.random(n) > 0.05)).round(1),
            "effort": effort,
        }
    )
    for column, fault in (("catch", -1), ("catch", np.nan), ("effort", 0), ("date", "2003-02-30")):
        hauls.loc[random.choice(n, 3), column] = fault
    return hauls[(vessel != 0) | (year < 2002)]


@pytest.fixture
def cleaned(tmp_path):
    def clean(*parts, **settings):
        files = [str(tmp_path / f"{number}.csv") for number in range(len(parts))]
        for number, (part, file) in enumerate(zip(parts, files, strict=True)):
            part.to_csv(file, index=False, **({"sep": ";", "decimal": ","} if number % 2 else {}))
        return clean_logbook(Logbook(files=files, **settings))

    return clean


@pytest.mark.parametrize(("seed", "family"), [(0, "lognormal"), (1, "lognormal"), (2, "gamma")])
def test_an_index_does_not_depend_on_how_the_logbook_is_written(seed, family, cleaned):
    random = np.random.default_rng(seed)
    hauls = fishery(random)
    model = Cpue(logbook="a", terms=["vessel", "year", "month", "area"], min_years=3, family=family)

    def index(*parts, **settings):
        table = standardise(cleaned(*parts, **settings).hauls, model).index
        return table[["year", "index", "se_log", "lower", "upper"]].to_numpy()

    cut, other = sorted(random.choice(np.arange(5, len(hauls) - 5), 2, replace=False))
    names = dict(zip(hauls["vessel"].unique(), random.permutation(list("abcdefghi")), strict=False))
    rescaled = hauls.assign(catch=hauls["catch"] / 0.45359237, effort=hauls["effort"] * 60)
    forms = {
        "row order": index(hauls.sample(frac=1, random_state=seed)),
        "split": index(hauls[other:], hauls[:cut], hauls[cut:other].iloc[:, ::-1]),
        "renamed": index(hauls.assign(vessel=hauls["vessel"].map(names))),
        "public": index(hauls, access="public"),
        "units": index(rescaled, units={"catch": "lb", "effort": "min"}),
    }
    expected = index(hauls)
    assert np.ptp(expected[:, 1]) > 0.1
    for form, found in forms.items():
        np.testing.assert_allclose(found, expected, rtol=1e-7, err_msg=form)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("duplicates", ["keep", "drop"])
def test_the_ledger_always_balances(seed, duplicates, cleaned):
    random = np.random.default_rng(seed)
    hauls = fishery(random)
    hauls = pd.concat([hauls, hauls.sample(10, random_state=seed)], ignore_index=True)
    for column, fault in (("vessel", None), ("catch", 99999), ("effort", 1e6), ("date", "soon")):
        hauls.loc[random.choice(len(hauls), random.integers(1, 9)), column] = fault
    keep = {"area": ["007", "NA"]} if seed else {}
    result = cleaned(hauls[:100], hauls[100:], duplicates=duplicates, keep=keep, max_rejected=1)
    ledger = result.ledger
    assert ledger["rows"].sum() == len(hauls) == len(result.hauls) + len(result.rejected)
    assert ledger["catch"].sum() == pytest.approx(hauls["catch"].sum())
    assert ledger["catch"][ledger["outcome"] == "kept"].sum() == pytest.approx(
        result.hauls["catch"].sum()
    )
    assert not result.rejected.duplicated(["file", "line"]).any()


@pytest.mark.parametrize("seed", SEEDS)
def test_shares_sum_to_one(seed, tmp_path):
    random = np.random.default_rng(seed)
    areas = [f"{number}A" for number in range(random.integers(2, 7))]
    sets = pd.MultiIndex.from_product(
        [areas, range(2000, 2005), range(6)], names=["area", "year", "station"]
    ).to_frame(index=False)
    sets["station"] = sets["area"] + sets["station"].astype(str)
    sets["catch"] = random.lognormal(4, 1.5, len(sets)) * (random.random(len(sets)) > 0.2)
    sets["effort"] = random.uniform(4, 8, len(sets))
    sets.to_csv(tmp_path / "sets.csv", index=False)
    setline = Setline(sets={"files": str(tmp_path / "sets.csv")})
    tables = estimate_survey(usable_sets(*read_survey(setline), setline), setline, seed).tables
    survey = SurveyResults(tables["wpue"], tables["coast"], tables["resamples"])
    settings = Apportionment(
        bottom_area_nmi2=dict(zip(areas, random.uniform(1e3, 1e5, len(areas)), strict=True)),
        year_weights=random.dirichlet(np.ones(seed + 1)).tolist(),
    )
    inputs = read_inputs(settings, survey.wpue["unit"].iloc[0])
    shares = apportion(survey, settings, inputs, seed).tables["shares"]
    assert sorted(set(shares["area"])) == areas
    assert (shares["share"] >= 0).all()
    np.testing.assert_allclose(shares.groupby("year")["share"].sum(), 1, rtol=1e-12)
