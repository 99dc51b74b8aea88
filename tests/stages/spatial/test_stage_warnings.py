"""Input that gives a wrong index with a good fit, and so must be warned of before it."""

from dataclasses import replace

import pandas as pd
import pytest

from stockwright.documents.findings import stock_findings
from stockwright.plan.checking import check_stock
from stockwright.stages.spatial import estimation

SETS = {"files": "sets.csv", "units": {"catch": "kg", "effort": "km2"}}


@pytest.fixture
def warned(stock, survey):
    def check(table=survey.sets, cells=survey.grid, **changes):
        model = {key: value for key, value in survey.model(**changes).items() if value is not None}
        stock.write({"spatial": {"cod": model}}, sets=table, grid=cells)
        return " ".join(each.message for each in check_stock("test") if each.level != "info")

    return check


def by_year(grid, column):
    return pd.concat(grid.assign(**{column: year}) for year in range(2011, 2016))


def as_density(sets):
    return sets.assign(cpue=sets["catch"] / sets["effort"]).drop(columns="catch")


SLIPS = {
    "grid.csv, line 402. Each is counted, which adds 10.0%": lambda s, g: {
        "cells": pd.concat([g, g[:40]])
    },
    "adds 400.0% to the ground": lambda s, g: {"cells": by_year(g, "time")},
    "adds 100.0% to the ground": lambda s, g: {"cells": by_year(pd.concat([g, g]), "year")},
    "far more than a gear sweeps": lambda s, g: {"table": s.eval("effort = effort * 1e6")},
    "'cpue', which sounds like a rate": lambda s, g: {
        "table": as_density(s),
        "sets": SETS | {"columns": {"catch": "cpue"}},
    },
    "No set has a catch of zero": lambda s, g: {"table": s.query("catch > 0")},
    "No set of 2015 can be used": lambda s, g: {
        "table": s.assign(depth=s["depth"].mask(s["year"] == 2015))
    },
    "x and y look like degrees": lambda s, g: {
        "table": s.eval("x = x / 68 - 130\ny = y / 111 + 52"),
        "grid": None,
    },
    "The grid is 95 km across": lambda s, g: {"table": s.eval("x = x * 100\ny = y * 100")},
}


@pytest.mark.parametrize("message", SLIPS)
def test_a_slip_is_warned_of(warned, survey, message):
    assert message in warned(**SLIPS[message](survey.sets, survey.grid))


def test_what_only_looks_like_a_slip_is_not(warned, survey):
    parts = pd.concat(survey.grid.assign(cell_area=km2) for km2 in (10, 15))
    assert not warned(cells=by_year(parts, "year"))
    rates = as_density(survey.sets).assign(effort=1)
    assert not warned(rates, sets=SETS | {"columns": {"catch": "cpue"}})
    assert not warned(sets=SETS | {"keep": {"year": {"max": 2014}}})


def test_restricted_sets_that_name_no_vessel_are_on_no_map(fitted, survey):
    results = fitted(survey.sets.drop(columns="vessel"), sets=SETS | {"access": "restricted"})
    assert results.table("spatial/cod/map.csv").empty
    assert results.table("spatial/cod/distribution.csv")["centre_x_km"].isna().all()


def test_a_fit_that_fails_a_check_is_on_the_first_page(fitted, stock, monkeypatch):
    def vague(*arguments, fit=estimation.fit, **options):
        found = fit(*arguments, **options)
        checks = [replace(each, passed=each.name != "standard_error") for each in found.checks]
        return replace(found, checks=checks)

    monkeypatch.setattr(estimation, "fit", vague)
    cautions = stock_findings(fitted(), stock.plan.stock).cautions
    assert any("hardly determine" in each.text for each in cautions)
