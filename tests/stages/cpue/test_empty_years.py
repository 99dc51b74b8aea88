"""A year that was fished, and in which nothing was caught."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stockwright.errors import InputError
from stockwright.presentation.findings.series import YearlySeries, index_rows
from stockwright.stages.combine.model import build_model
from stockwright.stages.combine.settings import Combine
from stockwright.stages.cpue.tables import fit_summary, result_tables

FAMILIES = ["poisson", "negative_binomial", "tweedie", "delta_lognormal"]
NUMBERS = ["index", "se_log", "se_log_vs_base"]


@pytest.fixture
def counts(hauls):
    """The first year has no catch."""
    caught = np.random.default_rng(1).negative_binomial(3, 3 / (3 + hauls["mean"] / 2))
    return hauls.assign(catch=np.where(hauls["year"] == hauls["year"].min(), 0.0, caught))


def test_the_first_year_with_a_catch_is_the_base(fit):
    second = np.array([360, 550, 880, 1100, 640, 880])
    hauls = pd.DataFrame(
        {
            "vessel": list("AABBCC") * 3,
            "year": np.repeat([2019, 2020, 2021], 6),
            "catch": np.r_[0 * second, second, second / 2],
            "effort": [4.0, 5.0] * 9,
        }
    )
    result = fit(hauls, terms=["vessel", "year"], family="tweedie", tweedie_power=1.5)
    index = result.index.set_index("year")
    assert_allclose(index["index"][1:], [1, 0.5])
    assert index["nothing_caught"].tolist() == [True, False, False]
    assert index.loc[2019, "se_log"] > 1.4
    assert fit_summary(result)["base_year"] == {"x": 2020}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("term", ["year", "year:area"])
def test_the_other_years_are_as_they_are_without_it(counts, fit, family, term):
    settings = {"family": family, "terms": ["vessel", term]}
    settings |= {"tweedie_power": 1.3} if family == "tweedie" else {}
    index = fit(counts, **settings).index
    without = fit(counts[counts["year"] > counts["year"].min()], **settings).index
    assert_allclose(index.loc[~index["nothing_caught"], NUMBERS], without[NUMBERS], rtol=1e-6)
    assert (index.loc[index["nothing_caught"], "se_log"] > 1.3).all()


@pytest.mark.parametrize("family", ["poisson", "delta_lognormal"])
def test_it_cannot_be_made_the_base_year(counts, fit, family):
    with pytest.raises(InputError, match="base_year: nothing was caught in"):
        fit(counts, family=family, base_year=int(counts["year"].min()))


def test_one_empty_area_leaves_the_others_their_base_and_the_sum_measured(counts, fit):
    first, (area, *others) = counts["year"].min(), sorted(counts["area"].unique())
    counts.loc[(counts["year"] == first) & (counts["area"] != area), "catch"] = 3.0
    weights = dict.fromkeys([area, *others], 1)
    result = fit(counts, family="poisson", terms=["vessel", "year:area"], area_weights=weights)
    bases = fit_summary(result)["base_year"]
    assert bases == {"x": first, f"x.{area}": first + 1} | {f"x.{each}": first for each in others}
    assert result.index["nothing_caught"].sum() == 1
    assert result_tables(result)["steps"]["index"].gt(0).all()


@pytest.mark.parametrize("family", ["poisson", "delta_lognormal"])
def test_an_area_that_never_had_a_catch_has_no_series(counts, fit, family):
    area = counts["area"].iloc[0]
    counts.loc[counts["area"] == area, "catch"] = 0
    result = fit(counts, family=family, terms=["vessel", "year:area"])
    assert f"x.{area}" not in set(result.index["series"])
    assert area in set(result_tables(result)["left_out"]["level"])


def test_a_combination_leaves_the_token_out_and_says_so(counts, fit):
    tables = {"a": fit(counts, family="poisson").index}
    model, notes = build_model(tables, {"a": 1}, Combine(weights={"a": 1}))
    assert model.base_year == counts["year"].min() + 1
    assert "Left out of the combination" in notes[0].message


def test_a_document_quotes_no_token_as_a_catch_rate(counts, fit):
    first, last = counts["year"].min(), counts["year"].max()

    def statement(empty_year):
        hauls = counts[counts["year"] > first]
        hauls = hauls.assign(catch=hauls["catch"].mask(hauls["year"] == empty_year, 0))
        rows = index_rows(fit(hauls, family="poisson").index)
        series = YearlySeries(step="cpue/x", subject="x", name="it", rows=rows, table="")
        return next(series.findings()).text

    assert f"zero in {last}" in statement(last)
    assert "zero" not in statement(None)
    assert f"zero in {last - 1}" in statement(last - 1)
