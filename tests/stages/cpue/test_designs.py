"""Interactions, singular designs, and designs that have no index."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from stockwright.errors import InputError, ModelError
from stockwright.stages.cpue.tables import result_tables

CROSSED = ["vessel", "year", "area", "year:area"]


def ols(hauls, terms):
    return smf.ols(f"np.log(catch / effort) ~ {terms}", hauls).fit()


def anova_of(result, kind):
    return result_tables(result)["anova"].query("type == @kind").set_index("term")


def test_year_by_area_gives_a_series_for_each_area(hauls, fit):
    result = fit(hauls, terms=CROSSED, observations="hauls")
    assert result.index["series"].unique().tolist() == ["x.north", "x.south"]
    for area in ("north", "south"):
        oracle = ols(hauls, f"C(vessel) + C(year) * C(area, Treatment('{area}'))")
        years = [f"C(year)[T.{year}]" for year in range(2001, 2008)]
        ours = result.index[result.index["series"] == f"x.{area}"][1:]
        assert_allclose(np.log(ours["index"]), oracle.params[years], rtol=1e-9)
        assert_allclose(ours["se_log_vs_base"], oracle.bse[years], rtol=1e-9)
    ours = result_tables(result)["coefficients"].dropna(subset="se")
    oracle = ols(hauls, "C(vessel) + C(year) * C(area)")
    assert_allclose(ours[["estimate", "se"]], np.c_[oracle.params, oracle.bse], rtol=1e-8)


def test_area_weights_give_the_sum_over_areas(hauls, fit):
    weights = {"north": 3, "south": 1}
    result = fit(hauls, terms=["year:area"], observations="hauls", area_weights=weights)
    rates = np.log(hauls["catch"] / hauls["effort"]).groupby([hauls["year"], hauls["area"]])
    total = np.exp(rates.mean().unstack()) @ pd.Series(weights)
    assert_allclose(result.index.query("series == 'x'")["index"], total / total.iloc[0])
    with pytest.raises(InputError, match="south has data but no weight"):
        fit(hauls, terms=["year:area"], observations="hauls", area_weights={"north": 1})


def test_other_interactions_with_year_are_averaged(hauls, fit):
    result = fit(hauls, terms=["year", "month", "year x month"], observations="hauls")
    oracle = ols(hauls, "C(year) * C(month, Sum)")
    years = [f"C(year)[T.{year}]" for year in range(2001, 2008)]
    assert_allclose(np.log(result.index["index"][1:]), oracle.params[years], rtol=1e-9)


def test_type_three_with_an_interaction_equals_sum_contrasts(hauls, fit):
    ours = anova_of(fit(hauls, terms=CROSSED, observations="hauls"), "III")
    oracle = sm.stats.anova_lm(ols(hauls, "C(vessel) + C(year, Sum) * C(area, Sum)"), typ=3)
    assert_allclose(ours[["df", "ss"]], oracle[["df", "sum_sq"]][1:-1], rtol=1e-8)


def test_type_three_with_empty_cells_tests_the_additive_fit_to_unweighted_cell_means(hauls, fit):
    hauls = hauls.query("not (area == 'south' and year < 2002)")
    hauls = hauls.assign(
        area=hauls["area"].mask((hauls["month"] == 1) & (hauls["year"] < 2006), "w")
    )
    result = fit(hauls, terms=["year", "area", "year:area"], observations="hauls")
    rates = np.log(hauls["catch"] / hauls["effort"]).groupby([hauls["year"], hauls["area"]])
    cells = rates.agg(["mean", "size"]).reset_index()
    additive = smf.ols("Q('mean') ~ C(year) + C(area)", cells)
    for term in ("year", "area"):
        rows = np.linalg.pinv(additive.exog)[[term in name for name in additive.exog_names]]
        estimate, covariance = rows @ cells["mean"], rows / cells["size"].to_numpy() @ rows.T
        expected = [len(rows), estimate @ np.linalg.solve(covariance, estimate)]
        assert_allclose(anova_of(result, "III").loc[term, ["df", "ss"]].astype(float), expected)


def test_the_papers_design_has_the_papers_degrees_of_freedom(fleet, fit):
    """Appendix 1: 26 years in the north and 18 in the south, with area after year by area."""
    hauls = fleet(years=26, hauls=4000)[0].query("area == 'north' or 2006 <= year <= 2023")
    result = fit(hauls, terms=["vessel", "year*area", "month", "area"], base_year=2000)
    assert anova_of(result, "I").loc[["year:area", "area"], "df"].tolist() == [43, 0]
    assert anova_of(result, "III").loc[["year:area", "area"], "df"].tolist() == [42, 1]
    assert result.index.query("series == 'x.south' and index == 1")["year"].tolist() == [2006]
    assert "8 cell(s) of year × area are empty: area south in 2000" in result.notes[0].message


@pytest.mark.parametrize("family", ["lognormal", "delta_lognormal"])
def test_a_nested_factor_changes_no_index_and_has_no_type_three_test(family, hauls, fit):
    hauls["nation"] = np.where(hauls["vessel"].isin(["boat02", "boat05", "boat08"]), "FO", "GL")
    hauls.loc[::3, "catch"] = 0
    nested = fit(hauls, terms=["nation", "vessel", "year"], family=family)
    plain = fit(hauls, terms=["vessel", "year"], family=family)
    assert_allclose(
        nested.index["index"], plain.index["index"], rtol=1e-9 if family == "lognormal" else 0.01
    )
    assert anova_of(nested, "III")["df"].tolist()[-3:] == [0, hauls["vessel"].nunique() - 2, 7]
    assert any("nation and vessel cannot be told apart" in note.message for note in nested.notes)


def test_what_each_interaction_would_explain(hauls, fit):
    table = result_tables(fit(hauls, observations="hauls"))["interactions"].set_index("term")
    assert len(table) == 6
    main = "C(year) + C(month) + C(area) + C(vessel)"
    for a, b in (("year", "area"), ("year", "vessel")):
        hauls["both"] = hauls[a].astype(str) + hauls[b]
        narrow = ols(hauls, main)
        wide = ols(hauls, " + ".join(f"C({f})" for f in {"both", "month", "area", "vessel"} - {b}))
        ratio, p, df = wide.compare_f_test(narrow)
        expected = [df, ratio, p, wide.rsquared - narrow.rsquared]
        assert_allclose(table.loc[f"{a}:{b}", ["df", "F", "p", "share"]].astype(float), expected)


@pytest.mark.parametrize("family", ["lognormal", "gamma", "delta_lognormal", "tweedie"])
def test_fleets_that_share_no_vessel_or_year_are_named(family, hauls, fit):
    hauls["vessel"] = np.where(hauls["year"] < 2004, "old", "new") + hauls["vessel"].str[-1]
    message = r"2 fleets that share no vessel and no year \(vessel old0.* in 2000-2003; .*`combine`"
    with pytest.raises(ModelError, match=message):
        fit(hauls, family=family)


def test_a_factor_confounded_with_year_is_named(hauls, fit):
    hauls["gear"] = np.where(hauls["year"] < 2005, "single", "twin")
    message = r"gear is confounded with year.*single in 2000-2004; gear twin in 2005-2007.*Remove"
    with pytest.raises(ModelError, match=message):
        fit(hauls, terms=["vessel", "year", "gear"])
    hauls["price"] = hauls["year"] ** 2.0
    with pytest.raises(ModelError, match=r"year is confounded with s\(price\):"):
        fit(hauls, terms=["vessel", "year", "s(price, 1)"])


def test_an_average_over_empty_cells_is_refused(hauls, fit):
    hauls = hauls.query("not (year == 2002 and month == 5)")
    with pytest.raises(ModelError, match=r"1 of them are empty: month 5 in 2002.*split_by: month"):
        fit(hauls, terms=["vessel", "year:month"])
    grouped = fit(hauls, terms=["vessel", "year:month"], groups={"month": {"late": [4, 5, 6]}})
    assert len(grouped.index) == 8


def test_a_saturated_model_is_refused(hauls, fit):
    with pytest.raises(ModelError, match="8 parameters for 8 observations"):
        fit(hauls, terms=["year"])


def test_too_many_levels_are_refused_before_any_large_array(fleet, fit):
    hauls = fleet(hauls=40_000)[0]
    hauls = hauls.assign(a=hauls.index % 4001, b=hauls.index % 4003)
    with pytest.raises(ModelError, match=r"too many levels \(year 8, a 4,001, b 4,003\)"):
        fit(hauls, terms=["year", "a", "b"])
