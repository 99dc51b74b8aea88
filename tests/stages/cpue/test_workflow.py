"""A restricted logbook and a supplied series, through Snakemake to the document's source."""

import re

import pandas as pd
import pytest

from stockwright.errors import InputError
from stockwright.plan.stock_plan import load_stock

STOCK = """
logbooks:
  fleet: {files: hauls.csv, units: {catch: kg, effort: h}}
cpue:
  grounds:
    logbook: fleet
    terms: [vessel, "year:area", s(depth)]
    family: delta_lognormal
    presence_terms: [year, vessel]
    leave_out: [{vessel: boat00}]
    efficiency_creep: 0.01
indices:
  survey: {files: survey.csv}
combine:
  total:
    weights: {grounds.north: 0.5, grounds.south: 0.3, survey: 0.2}
    extra_variance: {survey: 0.01}
"""
SECTIONS = ("cpue", "indices", "combine")
SURVEY = "year,index,se_log\n2005,10,0.1\n2006,11,0.1\n2007,90,0.1\n2008,12,0.1\n"


@pytest.fixture(scope="module")
def finished(new_project, fleet):
    project = new_project()
    hauls = fleet(1, "delta_lognormal")[0].drop(columns="mean")
    project.write("hauls.csv", hauls.to_csv(index=False))
    project.write("survey.csv", SURVEY)
    project.add_stock("s", STOCK)
    project.snakemake("results/s/report/report.qmd", *(f"results/s/figures/{s}" for s in SECTIONS))
    return project.results / "s"


@pytest.mark.workflow
def test_series_of_one_model_and_a_supplied_one_are_combined(finished):
    index = pd.read_csv(finished / "combine/total/index.csv")
    assert index["year"].tolist() == list(range(2000, 2009))
    residuals = pd.read_csv(finished / "combine/total/residuals.csv")
    worst = residuals.loc[residuals["standardised"].abs().idxmax()]
    assert (worst["series"], worst["year"]) == ("survey", 2007)
    ledger = pd.read_csv(finished / "cpue/grounds/ledger.csv")
    assert ledger["reason"].tolist() == ["used", "not chosen by keep or leave_out"]


@pytest.mark.workflow
def test_the_document_has_its_figures_and_no_vessel(finished):
    text = (finished / "report/report.qmd").read_text("utf-8")
    for section in SECTIONS:
        drawn = {path.name for path in (finished / "figures" / section).glob("*.png")}
        assert drawn == set(re.findall(rf"figures/{section}/([\w.-]+)", text))
    assert re.search(
        r"The combined index .* [\d.]+ in 2008.*\(95\S* interval .*@tbl-combine-index-total", text
    )
    assert "Type III tests" in text
    assert "withheld, because the data are restricted" in text
    assert not re.search(
        r"boat\d|\bV\d\d\b", text + (finished / "cpue/grounds/fit.json").read_text()
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("logbook: fleet", "logbook: flet", "Did you mean 'fleet'"),
        ("grounds.north:", "grounds:", "has a series for each area"),
        ('"year:area"', "year", "its only series is 'grounds'"),
    ],
)
def test_wrong_names_are_found_before_any_job(old, new, message, project, monkeypatch):
    for name in ("hauls.csv", "survey.csv"):
        project.write(name, "")
    project.add_stock("s", STOCK.replace(old, new))
    monkeypatch.chdir(project.folder)
    with pytest.raises(InputError, match=message):
        load_stock("s")
