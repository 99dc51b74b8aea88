"""Fresh simulations like the demo stock recover the truth."""

import pandas as pd
import yaml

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


def assert_recovers(rows, truth, estimate, lower, upper):
    ratio = rows[estimate] / truth
    assert abs(ratio.mean() - 1) < 3 * ratio.sem()
    assert 0.82 <= truth.between(rows[lower], rows[upper]).mean() < 1


def test_fresh_surveys_are_unbiased_and_their_intervals_cover(repository, tmp_path):
    stock_text = (repository / f"config/stocks/{DEMO}.yaml").read_text("utf-8")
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
