"""Which records enter a model, how levels are grouped, and what the settings refuse."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pydantic import ValidationError

from stockwright.errors import InputError, ModelError
from stockwright.stages.cpue.logbook_files import under_codes
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.cpue.tables import fit_summary, result_tables


def test_every_record_left_out_is_in_the_ledger(hauls, fit):
    hauls["vessel"] = hauls["vessel"].replace({"boat00": "boat01", "boat11": "boat10"})
    hauls.loc[:9, "area"] = None
    hauls.loc[10:14, ["vessel", "year", "month"]] = ["visitor", 2003, 2]
    hauls.loc[15:17, ["year", "month"]] = [2010, 2]
    hauls.loc[:9, "month"] = 2
    result = fit(hauls, keep={"month": {"max": 5}}, min_years=2, min_hauls={"year": 10})
    tables = result_tables(result)
    dropped = [(hauls["month"] == 6).sum(), 10, 5, 3]
    assert tables["ledger"]["records"].tolist() == [len(hauls) - sum(dropped), *dropped]
    assert tables["left_out"][["level", "hauls"]].to_numpy().tolist() == [
        ["visitor", 5],
        ["2010", 3],
    ]
    assert fit_summary(result)["vessels_left_out"] == 1
    assert "visitor" not in str(result.notes)
    assert "2010" in result.notes[-1].message


def test_a_year_of_one_misdated_haul_gets_a_warning(hauls, fit):
    assert not fit(hauls).notes
    hauls.loc[0, "year"] = 1999
    assert [note.level for note in fit(hauls).notes if "1999 rests on" in note.message] == [
        "warning"
    ]


def test_a_month_without_fishing_may_be_named_but_not_a_thirteenth(hauls, fit):
    assert 12 not in set(hauls["month"])
    named = fit(hauls, groups={"month": {"winter": [12, 1, 2]}}, leave_out=[{"month": 12}])
    plain = fit(hauls, groups={"month": {"winter": [1, 2]}})
    assert_allclose(named.index["index"], plain.index["index"])
    with pytest.raises(InputError, match="no record has month '13'"):
        fit(hauls, groups={"month": {"winter": [13, 1, 2]}})


def test_leave_out_takes_combinations_and_a_misspelt_level_is_an_error(hauls, fit):
    result = fit(hauls, terms=["vessel", "year:area"], leave_out=[{"area": "South", "year": 2007}])
    assert result.index.groupby("series")["year"].max().tolist() == [2007, 2006]
    with pytest.raises(InputError, match=r"no record has area 'suoth'. Did you mean 'south'"):
        fit(hauls, keep={"area": "suoth"})
    with pytest.raises(ModelError, match=r"no record is left.*fewer than 30 years"):
        fit(hauls, min_years=30)
    with pytest.raises(InputError, match="no data from 1999"):
        fit(hauls, base_year=1999)


def test_a_record_of_several_hauls_counts_as_those_hauls(hauls, fit):
    totals = {name: (name, "sum") for name in ("catch", "effort")} | {"hauls": ("catch", "size")}
    monthly = hauls.groupby(["year", "month", "area", "vessel"], as_index=False).agg(**totals)
    pd.testing.assert_frame_equal(fit(monthly).index, fit(hauls).index)


def test_the_saithe_annex_model_on_hauls(hauls, fit):
    import statsmodels.formula.api as smf

    rng = np.random.default_rng(1)
    hauls = hauls.drop(columns="vessel").assign(
        nation=rng.choice(["FR", "DE", "NO"], len(hauls)),
        power=rng.choice(["<1000", ">1000"], len(hauls)),
        rectangle=rng.integers(70, size=len(hauls)),
        quarter=(hauls["month"] + 2) // 3,
    )
    terms = ["nation", "year", "quarter", "power", "area"]
    result = fit(hauls, terms=terms, observations="hauls", min_hauls={"rectangle:quarter": 11})
    kept = hauls[hauls.groupby(["rectangle", "quarter"])["catch"].transform("size") > 10]
    assert 0 < len(kept) < len(hauls)
    oracle = smf.ols("np.log(catch / effort) ~ " + "+".join(f"C({t})" for t in terms), kept).fit()
    assert_allclose(np.log(result.index["index"][1:]), oracle.params.filter(like="year"))
    assert result_tables(result)["turnover"].empty


@pytest.mark.parametrize("rows_each", [1, 4])
def test_a_haul_number_in_the_vessel_column_is_named(rows_each, fleet, fit):
    hauls = fleet(hauls=20_000)[0].sort_values("year", ignore_index=True)
    with pytest.raises(InputError, match=r"vessel column has .* looks like a haul number"):
        fit(hauls.assign(vessel=hauls.index // rows_each), min_years=3)


def test_a_measurement_as_a_factor_is_named(hauls, fit):
    with pytest.raises(InputError, match=r"use the term s\(depth\)"):
        fit(hauls, terms=["year", "depth"])


def test_named_groups_equal_a_recoded_factor(hauls, fit):
    grouped = fit(hauls, observations="hauls", groups={"month": {"winter": ["01", 2]}})
    recoded = fit(hauls.assign(month=hauls["month"].clip(lower=2)), observations="hauls")
    pd.testing.assert_frame_equal(grouped.index, recoded.index)


@pytest.mark.parametrize("how", [2, "auto"])
def test_months_are_grouped_by_their_true_effects(how, hauls, fit):
    groups = result_tables(fit(hauls, groups={"month": how}))["groups"]["group"].tolist()
    assert not set(groups[:3]) & set(groups[3:])
    assert groups == ["1+2+3"] * 3 + ["4+5+6"] * 3 or (how == "auto" and len(set(groups)) < 5)


def test_names_are_translated_to_a_restricted_logbooks_codes(tmp_path):
    key = tmp_path / "vessels.csv"
    key.write_text("column,name,code\nvessel,Nanoq,V01\nvessel,007,V02\nskipper,Ole,S01\n")
    typed = {"groups": {"vessel": {"big": ["NANOQ", "007", "V03"]}}, "keep": {"skipper": "Ole"}}
    coded = under_codes(Cpue(logbook="x", **typed), key)
    assert coded.groups == {"vessel": {"big": ["V01", "V02", "V03"]}}
    assert (coded.keep, coded.identifiers) == ({"skipper": ["S01"]}, ["skipper"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"terms": ["vessel", "month"]}, "must be `year`"),
        ({"terms": ["year", "s(depth", "6)"]}, "in quotes if it has a comma"),
        ({"terms": ["year:area", "area*year"]}, "given twice"),
        ({"terms": ["year", "effort"]}, "cannot be a term"),
        ({"groups": {"mnth": 3}}, "Did you mean 'month'"),
        ({"groups": {"month": {"a": [1], "b": [1]}}}, "more than one group"),
        ({"family": "delta_lognormal", "observations": "cells"}, "cannot use cells"),
        ({"efficiency_creep": 2}, "less than or equal to 0.2"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        Cpue(logbook="x", **settings)
