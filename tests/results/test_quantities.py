"""The layer through which stages read each other's amounts."""

from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stockwright.errors import InputError
from stockwright.results.index_series import IndexSeries, read_index
from stockwright.results.index_table import index_table, with_base_year
from stockwright.results.stock_estimates import read_reference_points, read_summary

SURVEY = index_table("s", [2000, 2001, 2002], [2.0, 1.0, 4.0], [0.1, 0.2, 0.3], "kt")
STANDARDISED = with_base_year(SURVEY.assign(unit="relative"), 2001, [0.25, 0, 0.4])


def test_each_row_takes_the_unit_that_measures_the_same_thing(tmp_path):
    path = tmp_path / "summary.csv"
    path.write_text(
        "quantity,estimate,lower,se_log,unit\nssb,2,1,0.1,Mt\nrecruitment,3,2,0.1,millions\n"
        "fbar,0.3,0.2,0.1,per year\n"
    )
    rows = read_summary(path).in_units("t", "thousands")
    assert rows.to_numpy().tolist() == [
        ["ssb", 2e6, 1e6, 0.1, "t"],
        ["recruitment", 3000, 2000, 0.1, "thousands"],
        ["fbar", 0.3, 0.2, 0.1, "per year"],
    ]
    assert read_summary(path).of("quantity", "ssb").in_units("Mt")["estimate"].tolist() == [2]
    with pytest.raises(InputError, match=r"summary.csv is in 'millions', .* turned into t\."):
        read_summary(path).in_units("t")


@pytest.mark.parametrize("text", ["name,value\nblim,1\n", "name,value,unit\nblim,1,\n"])
def test_a_result_without_its_unit_is_refused(tmp_path, text):
    (tmp_path / "points.csv").write_text(text)
    with pytest.raises(InputError, match="does not state the unit"):
        read_reference_points(tmp_path / "points.csv", "t")


def test_a_series_is_given_in_the_unit_asked_for_or_not_at_all():
    rows = IndexSeries(SURVEY).in_unit("t")
    assert_allclose(rows[["index", "lower", "upper"]], 1000 * SURVEY[["index", "lower", "upper"]])
    assert_allclose(rows["se_log"], SURVEY["se_log"])
    with pytest.raises(InputError, match="The series s is in 'relative'"):
        IndexSeries(STANDARDISED).in_unit("t")


@pytest.mark.parametrize("lacking", [[], ["base_year", "error_of"]])
def test_a_series_knows_its_base_year_and_its_error_in_earlier_results_too(tmp_path, lacking):
    STANDARDISED.drop(columns=lacking).to_csv(tmp_path / "index.csv", index=False)
    series = read_index(tmp_path / "index.csv", "s")
    assert (series.base_year, series.error_of) == (2001, "ratio_to_mean")
    assert_allclose(series.up_to_scale()["se_log"], SURVEY["se_log"] * np.sqrt(3 / 2))
    assert_allclose(series.errors_against(2001), [0.25, 0, 0.4])
    assert_allclose(series.errors_against(2000) ** 2, [0, 0.05 * 1.5, 0.1 * 1.5])
    assert (IndexSeries(SURVEY).base_year, IndexSeries(SURVEY).error_of) == (None, "value")


def test_the_token_of_a_year_without_catch_is_handed_on_as_zero():
    series = IndexSeries(STANDARDISED.assign(nothing_caught=[True, False, False]))
    rows = series.up_to_scale()
    assert rows["index"].tolist() == [0, 1, 4]
    assert_allclose(rows["se_log"], np.array([np.nan, 0.2, 0.3]) * np.sqrt(2))


@pytest.mark.parametrize("demo", ["demo-shrimp", "demo-cod-shrimp"])
def test_a_released_archives_series_are_read(releases, tmp_path, demo):
    with ZipFile(releases / "64dcab1" / f"{demo}.zip") as archive:
        archive.extractall(tmp_path, [n for n in archive.namelist() if n.endswith("/index.csv")])
    step, series, meaning = {
        "demo-shrimp": ("combine/total", "total", ("relative", 1987, "ratio_to_mean")),
        "demo-cod-shrimp": ("trawl/cod", "cod.Engel", ("t", None, "value")),
    }[demo]
    path = tmp_path / "results" / demo / step / "index.csv"
    read = read_index(path, series)
    assert (read.unit, read.base_year, read.error_of) == meaning
    assert_allclose(
        read.up_to_scale()["index"], pd.read_csv(path).query("series == @series")["index"]
    )
