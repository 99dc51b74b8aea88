"""The figures and document sections, for the least survey there can be and for a full one."""

import io

import pandas as pd
import pytest

from stockwright.documents.templates import write_section
from stockwright.plan.stock import Stock
from stockwright.results import Results, slug
from stockwright.results.storage import write_json, write_table
from stockwright.stages.apportionment import figures as apportionment_figures
from stockwright.stages.apportionment.apportion import apportion
from stockwright.stages.apportionment.density import SurveyResults
from stockwright.stages.apportionment.given import read_inputs
from stockwright.stages.setline import figures as setline_figures
from stockwright.stages.setline.sets import read_survey, usable_sets
from stockwright.stages.setline.survey import estimate_survey

ODD = "_$x^ <b>*"
LEAST = pd.DataFrame({"year": [2001], "area": ["007"], "catch": [5], "effort": [1]})
FULL = pd.DataFrame(
    {
        "year": year,
        "area": area,
        "station": station,
        "catch": 100 + 10 * station - 12 * (year - 2001) + (7 * station * year) % 9,
        "effort": 1,
        "count": 5,
        "lat": 52 + number,
        "lon": 179 + station / 5,
        "depth": 20 + 15 * station,
        "baits": 5 + 20 * number + station,
        "hooks_observed": 100,
    }
    for number, area in enumerate([ODD, "year"])
    for year in range(2001, 2007)
    for station in range(12)
)
EVERYTHING = {
    "bottom_area_nmi2": {ODD: 10, "year": 30},
    "hook_competition": "per_set",
    "depth_stratified": True,
    "timing": {"factor": 1.1},
    "biomass": {"by_year": dict.fromkeys(range(2001, 2007), 1000), "cv": 0.1},
    "harvest_rate": 0.2,
    "other_removals": 100,
    "options": {ODD: {"timing": False}, "1": {"biomass_by_area": {ODD: 1, "year": 2}}},
    "alternatives": {"commercial_wpue": 300, "removals": 9, "blends": {ODD: {"survey": 1}}},
}


def written(folder, sets, section, access="public"):
    """The stock, and its results as the two jobs leave them."""
    sets.to_csv(folder / "sets.csv", index=False)
    setline = {"sets": {"files": str(folder / "sets.csv")}, "resamples": 100}
    stock = Stock(setline=setline, apportionment=section)
    usable = usable_sets(*read_survey(stock.setline), stock.setline)
    tables = estimate_survey(usable, stock.setline, 1).tables | {"ledger": usable.ledger}
    survey = SurveyResults(tables["wpue"], tables["coast"], tables["resamples"])
    result = apportion(survey, stock.apportionment, read_inputs(stock.apportionment), 1)
    for step, own in {"setline": tables, "apportionment": result.tables}.items():
        for name, table in own.items():
            suffix = "parquet" if name in ("sets", "resamples") else "csv"
            write_table(table, folder / step / f"{name}.{suffix}")
        settings = {step: getattr(stock, step).model_dump(mode="json", exclude_defaults=True)}
        write_json(
            {"settings": settings, "inputs": [{"access": access}]}, folder / step / "step.json"
        )
    write_json(result.summary, folder / "apportionment/summary.json")
    return stock, Results.in_folder(folder)


@pytest.mark.parametrize(
    ("sets", "section", "access", "names"),
    [
        (LEAST, {"bottom_area_nmi2": {"007": 1}}, "public", "wpue shares"),
        (FULL, EVERYTHING, "public", "stations wpue design shares adjustments alternatives"),
        (
            FULL[:12],
            {"bottom_area_nmi2": {ODD: 1}, "biomass": 5},
            "restricted",
            "wpue design shares",
        ),
    ],
    ids=["least", "full", "restricted"],
)
def test_the_sections_show_exactly_the_figures_drawn(
    tmp_path, repository, sets, section, access, names
):
    stock, results = written(tmp_path, sets, section, access)
    drawn, text = [], ""
    for step, module in {
        "setline": setline_figures,
        "apportionment": apportionment_figures,
    }.items():
        text += "\n".join(
            write_section(step, results, stock, repository / "reports").parts.values()
        )
        for name, figure in module.draw(results):
            figure.savefig(io.BytesIO(), dpi=30)
            assert f"figures/{step}/{slug(name)}.png" in text
            drawn.append(name)
    assert drawn == names.split()
    assert text.count(".png") == len(drawn)
    assert ODD not in text
    assert "nan" not in text.replace("nautical", "").split()
    assert ("fishery yield is negative" in text) == (section is EVERYTHING)
