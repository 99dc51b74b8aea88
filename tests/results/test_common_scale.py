"""Runs are put on one scale before they are compared."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stockwright.presentation.plots.overlays import overlay
from stockwright.provenance.changes import as_text, changes
from stockwright.provenance.runs import Run
from stockwright.results.headlines import headline_table, movements
from stockwright.stages.cpue.settings import Cpue
from stockwright.stages.cpue.standardise import standardise


def headlines(years, values, unit="relative"):
    values = np.array(values, dtype=float)
    table = pd.DataFrame({"result": "r", "measure": "m", "year": pd.array(years, dtype="Int64")})
    return table.assign(value=values, lower=values / 2, upper=values * 2, unit=unit)


def differences(old, new):
    return as_text(changes(Run("old", "s", {}, old), Run("new", "s", {}, new))[-1])


OLD = headlines([2000, 2001, 2002], [1, 0.4, 0.8])


def test_another_base_year_is_no_change():
    new = headlines([2001, 2002, 2003], [1, 2, 3])
    moved = movements(OLD, new).iloc[0]
    assert (moved["change"], moved["largest_change"], moved["rescaled"]) == (0, 0, True)
    assert (moved["scale"], moved["new_last"]) == pytest.approx((0.4, 1.2))
    assert "+50.0%" in differences(OLD, new)
    assert "same geometric mean" in differences(OLD, new)
    drawn = [line.get_ydata() for line in overlay({"a": OLD, "b": new}).axes[0].lines]
    assert_allclose(drawn[-1], [0.4, 0.8, 1.2])


@pytest.mark.parametrize("years", [[2000], [None]])
def test_another_unit_is_no_change_but_another_level_is(years):
    old = headlines(years, [2000], "t")
    assert movements(old, headlines(years, [2], "kt"))["change"].tolist() == [0]
    moved = movements(old, headlines(years, [3], "kt")).iloc[0]
    assert moved[["new", "unit", "change", "rescaled"]].tolist() == [3000, "t", 0.5, False]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (OLD, headlines([2010, 2011], [1, 2])),
        (OLD.assign(unit="t"), OLD.assign(unit="thousands", value=7.0)),
    ],
)
def test_what_cannot_be_put_on_one_scale_has_no_change(old, new):
    assert movements(old, new)[["change", "scale"]].isna().all(axis=None)
    assert "%" not in differences(old, new)


def test_dropping_the_first_years_of_the_shrimp_logbook_changes_little(repository):
    hauls = pd.read_csv(repository / "resources/demo-shrimp/greenland.csv").dropna()
    hauls = hauls.query("catch > 0 and effort > 0")
    hauls = hauls.assign(year=hauls["date"].str[:4].astype(int), month=hauls["date"].str[5:7])
    model = {"logbook": "g", "terms": ["vessel", "year", "month", "area", "gear"], "min_years": 3}
    old, new = (
        standardise(hauls, Cpue(**model, keep=keep)).index for keep in ({}, {"year": {"min": 1990}})
    )
    assert new["index"].iloc[-1] / old["index"].iloc[-1] > 1.5
    moved = movements(*(headlines(each["year"], each["index"]) for each in (old, new)))
    assert 0 < abs(moved["largest_change"].item()) < 0.02


def test_a_run_without_headlines_is_compared_with_any():
    none = headline_table({})
    assert movements(none, none).empty
    assert movements(none, OLD)["new_last"].tolist() == movements(OLD, none)["old_last"].tolist()
    assert differences(none, none) == "Results: no change."
