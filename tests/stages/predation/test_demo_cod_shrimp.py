"""The demo stock, and fresh simulations like it, recover the truth."""

import numpy as np
import pandas as pd
import pytest
import yaml

from stockwright.documents.templates import write_section
from stockwright.plan.stock import Stock
from stockwright.results import Results
from stockwright.simulation.cod_shrimp import COD_ASSESSED_T, simulate
from stockwright.stages.predation.annual import consumption_table, scale_to_assessment
from stockwright.stages.predation.consumption import daily_consumption
from stockwright.stages.predation.predator import surveyed_predator
from stockwright.stages.predation.settings import Predation
from stockwright.stages.predation.stomachs import read_stomachs
from stockwright.stages.trawl.ages import index_at_age
from stockwright.stages.trawl.estimates import estimate_survey
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.survey import read_survey

DEMO = "demo-cod-shrimp"


@pytest.fixture(scope="module")
def stock_text(repository):
    return (repository / f"config/stocks/{DEMO}.yaml").read_text("utf-8")


def assert_recovers(rows, truth, estimate, lower, upper):
    ratio = rows[estimate] / truth
    assert abs(ratio.mean() - 1) < 3 * ratio.sem()
    assert 0.82 <= truth.between(rows[lower], rows[upper]).mean() < 1


def test_fresh_surveys_are_unbiased_and_their_intervals_cover(stock_text, tmp_path):
    stock = yaml.safe_load(
        stock_text.replace(f"resources/{DEMO}", str(tmp_path)).replace(".gz", "")
    )
    trawl = Trawl.model_validate(stock["trawl"]["cod"])
    settings = Predation.model_validate({**stock["predation"], "replicates": 100})
    years, ages = [], []
    for seed in range(100, 106):
        simulation = simulate(seed, range(1981, 1993))
        for name, table in simulation.tables.items():
            table.to_csv(tmp_path / name.removesuffix(".gz"), index=False)
        survey = read_survey("cod", trawl)
        estimates = estimate_survey(survey, trawl)
        predator = surveyed_predator(survey.tows, estimates.strata, survey.lengths, settings)
        stomachs = read_stomachs(settings.stomachs, settings)
        daily = daily_consumption(predator, stomachs, settings, seed).daily
        table = consumption_table(scale_to_assessment(daily, pd.Series(COD_ASSESSED_T)), [7])
        years.append(table.merge(simulation.truth).merge(estimates.index, on="year"))
        at_age = index_at_age(survey, trawl)[0]
        ages.append(at_age[at_age["age"] == 5].merge(simulation.true_numbers_at_age))
    rows, at_age = pd.concat(years, ignore_index=True), pd.concat(ages, ignore_index=True)

    assert_recovers(rows, rows["cod_t"], "index", "lower", "upper")
    assert_recovers(at_age, at_age["number"] / 1000, "index", "lower", "upper")
    eaten = rows["eaten_t_per_day"]
    assert_recovers(rows, eaten, "survey_t_per_day", "survey_lower", "survey_upper")
    scaled = eaten * rows["assessment_biomass_t"] / rows["cod_t"]
    assert_recovers(rows, scaled, "adjusted_t_per_day", "adjusted_lower", "adjusted_upper")


@pytest.fixture(scope="module")
def results(new_project):
    project = new_project()
    project.add_bundled_stock(DEMO)
    steps = ("predation/comparison", "overlap")
    project.snakemake(*(f"results/{DEMO}/{step}/step.json" for step in steps))
    return Results.in_folder(project.results / DEMO)


@pytest.mark.workflow
def test_the_demo_finds_its_truth(results, repository):
    truth = pd.read_csv(repository / f"resources/{DEMO}/truth.csv")
    for name, years in (("cod", 18), ("shrimp", 4)):
        index = results.table(f"trawl/{name}/index.csv").merge(truth)
        assert len(index) == years
        assert index[f"{name}_t"].between(index["lower"], index["upper"]).mean() >= 0.75
        assert np.mean(index["biomass_t"] / index[f"{name}_t"]) == pytest.approx(1, abs=0.1)
    eaten = results.table("predation/consumption.csv").merge(truth)
    assert eaten["survey_t_per_day"].sum() == pytest.approx(eaten["eaten_t_per_day"].sum(), rel=0.1)
    removals = results.table("predation/comparison/removals.csv").query("months == 7")
    share = removals.set_index(["trajectory", "year"])["predator_share"]
    for trajectory in ("survey", "assessment"):
        assert share[trajectory, 1987] > 0.7
        assert share[trajectory, 1994] < 0.1
    former = results.table("overlap/overlap.csv").set_index("year")["share_on_former"]
    assert former[1993] > 2 * former[1990]


@pytest.mark.workflow
def test_the_sections_quote_the_results(results, repository, stock_text):
    stock = Stock.model_validate(yaml.safe_load(stock_text))
    expected = {
        "trawl": results.table("trawl/shrimp/index.csv")["biomass_t"].iloc[-1],
        "predation": results.table("predation/consumption.csv")["t_7_months"].max(),
        "overlap": results.table("overlap/overlap.csv")["both_km2"].max(),
    }
    for section, value in expected.items():
        written = write_section(section, results, stock, repository / "reports")
        assert f"{value:,.0f}" in written.parts["results"]
