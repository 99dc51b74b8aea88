"""The plan of the logbook chain, and the chain itself on real data."""

import html
import re

import numpy as np
import pandas as pd
import pytest

from stockwright.errors import SettingError
from stockwright.plan.stock import Stock
from stockwright.results.storage import read_json
from stockwright.stages import catches, harvest_rate, logbooks, maps


def cleaning_settings(**cpue):
    stock = Stock(logbooks={"a": {"files": "a.csv"}}, cpue={"a": {"logbook": "a", **cpue}})
    return next(logbooks.plan_steps(stock.logbooks, stock.offers())).settings_json


def test_only_a_term_that_needs_another_column_reruns_cleaning():
    plain = cleaning_settings(terms=["year"])
    assert cleaning_settings(terms=["vessel", "year:area", "quarter", "gear"], min_years=3) == plain
    wider = cleaning_settings(terms=["year", "mesh", "s(depth)"])
    assert '"further": {"depth": "number", "mesh": "factor"}' in wider


@pytest.mark.parametrize(
    ("stage", "settings", "message"),
    [
        (maps, {"maps": {"m": {"logbooks": "green"}}}, "Did you mean 'greenland'"),
        (catches, {"catches": {"corrections": [{"factor": 2}]}}, "corrections` of its own"),
        (harvest_rate, {"harvest_rate": {"i": {}}}, "it needs catches"),
        (harvest_rate, {"harvest_rate": {"h": {}}, "catches": {}}, "no series 'h'"),
    ],
)
def test_a_bad_reference_is_named_before_any_job(stage, settings, message):
    stock = Stock(logbooks={"greenland": {"files": "a"}}, indices={"i": {"files": "b"}}, **settings)
    with pytest.raises(SettingError, match=message):
        list(stage.plan_steps(getattr(stock, stage.STAGE.key), stock.offers()))


@pytest.fixture(scope="module")
def adriatic(new_project, shared_data):
    project = new_project()
    project.env["STOCKWRIGHT_MIRROR"] = str(shared_data)
    project.add_bundled_stock("adriatic-mantis")
    project.snakemake("results/adriatic-mantis/combine/total/index.csv")
    return project.results / "adriatic-mantis"


@pytest.mark.workflow
@pytest.mark.parametrize(("fleet", "gear", "hauls"), [("otter", "otb", 713), ("beam", "tbb", 618)])
def test_the_adriatic_indices_equal_those_of_r(adriatic, shared_data, fleet, gear, hauls):
    expected = pd.read_csv(shared_data / f"logbooks/expected/adriatic_{gear}_year_index.csv")
    index = pd.read_csv(adriatic / f"cpue/{fleet}/index.csv")
    assert read_json(adriatic / f"logbooks/{fleet}/summary.json")["hauls"] == hauls
    assert pd.read_csv(adriatic / f"logbooks/{fleet}/ledger.csv")["rows"].sum() == 4 * hauls
    np.testing.assert_allclose(
        index[["year", "index", "se_log", "se_log_vs_base"]],
        expected[["year", "index", "se_centred", "se"]],
        rtol=1e-8,
        atol=1e-12,
    )


@pytest.mark.workflow
def test_the_adriatic_combination_equals_weighted_least_squares(adriatic, shared_data):
    series = pd.concat(
        pd.read_csv(shared_data / f"logbooks/expected/adriatic_{gear}_year_index.csv").assign(
            beam=gear == "tbb"
        )
        for gear in ("otb", "tbb")
    )
    design = pd.get_dummies(series["year"]).assign(beam=series["beam"]).to_numpy(dtype=float)
    scale = series["se_centred"].to_numpy()
    effects = np.linalg.lstsq(design / scale[:, None], series["log_index"] / scale)[0][:-1]
    combined = pd.read_csv(adriatic / "combine/total/index.csv")
    np.testing.assert_allclose(np.log(combined["index"]), effects - effects[0], atol=0.05)


@pytest.fixture(scope="module")
def redfish(new_project, shared_data):
    """Real names of vessels, through every stage that publishes sums of their hauls."""
    project = new_project()
    logbook = shared_data / "logbooks/norway_ers/ers_redfish_2011_2018_2025.csv"
    project.write("index.csv", "year,index,se_log\n2011,1,0.1\n2018,2,0.1\n2025,4,0.1\n")
    stock = {
        "logbooks": {"ers": {"files": str(logbook), "format": "ers", "coded": "vesselName"}},
        "catches": {},
        "maps": {"ers": {"cell": "ices", "quantities": ["cpue"]}},
        "indices": {"survey": {"files": "index.csv"}},
        "harvest_rate": {"survey": {}},
    }
    project.add_stock("redfish", stock)
    project.snakemake("results/redfish/report.html")
    return project.results / "redfish", pd.read_csv(logbook)


@pytest.mark.workflow
def test_no_result_but_the_key_names_a_vessel(redfish):
    results, raw = redfish
    # One vessel is called Atlantic, and so is an ocean in the references.
    names = {*raw["radioCallSign"], *raw["vesselName"]} - {"Atlantic"}
    pattern = re.compile(rf"\b({'|'.join(map(re.escape, names))})\b")
    naming = set()
    for path in (
        each
        for each in results.rglob("*")
        if each.is_file() and each.suffix not in (".png", ".docx")
    ):
        if path.suffix == ".parquet":
            text = pd.read_parquet(path).select_dtypes("category").drop_duplicates().to_csv()
        else:
            text = re.sub(r"base64,[\w+/=]+", "", html.unescape(path.read_text("utf-8", "ignore")))
        naming |= {path.name} if pattern.search(text) else set()
    assert naming == {"vessels.csv"}


@pytest.mark.workflow
def test_the_harvest_rate_takes_the_logbooks_catch_and_marks_the_part_year(redfish):
    results, raw = redfish
    catch = raw[raw["fishTime"] > 0].groupby("year")["weight"].sum()
    rate = pd.read_csv(results / "harvest_rate/survey/index.csv")
    np.testing.assert_allclose(rate["index"], catch / catch.iloc[0] / [1, 2, 4])
    assert rate["part_year"].tolist() == [False, False, True]
    assert "2025 runs to August" in " ".join((results / "report.html").read_text("utf-8").split())
