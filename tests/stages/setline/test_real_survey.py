"""IPHC's files against reference tables and published figures."""

import numpy as np
import pandas as pd
import pytest

from stockwright.config.tables import TableSpec
from stockwright.stages.setline.competition import pooled_factors
from stockwright.stages.setline.hooks import count_hooks, read_hooks
from stockwright.stages.setline.sets import read_survey, usable_sets
from stockwright.stages.setline.settings import Setline
from stockwright.stages.setline.survey import estimate_survey

HOOK_FILE = "iphc-2023-fiss-hadj-20231031.csv.gz"


@pytest.fixture(scope="module")
def folder(shared_data):
    return shared_data / "setline"


@pytest.fixture(scope="module")
def iphc(folder):
    return lambda *names: {"files": [str(folder / "survey" / n) for n in names], "format": "iphc"}


def usable(**settings):
    settings = Setline(**settings)
    return usable_sets(*read_survey(settings), settings)


def estimated(sets):
    return estimate_survey(sets, Setline(sets={"files": "unread"}, resamples=100), seed=1).tables


def expected(folder, name):
    return pd.read_csv(folder / "expected" / name).rename(columns={"Year": "year"})


@pytest.fixture(scope="module")
def older(iphc):
    return usable(sets=iphc("IPHC_SetLineData.csv"), hooks=iphc(HOOK_FILE))


@pytest.fixture(scope="module")
def older_tables(older):
    return estimated(older)


@pytest.mark.parametrize(
    "file", ["SetPacificHalibutData_1998_2009.xlsx", "set_and_halibut_coastwide_1998_2009.csv.gz"]
)
def test_wpue_of_the_download_equals_the_reference_to_its_digits(folder, iphc, file):
    sets = usable(sets=iphc(file))
    reference = expected(folder, "wpue_by_area_year_1998_2009_download.csv")
    both = estimated(sets)["wpue"].merge(reference, "outer", on=["area", "year"])
    for column in ("n", "wpue", "se"):
        np.testing.assert_allclose(both[f"{column}_x"], both[f"{column}_y"], rtol=0, atol=5.1e-7)
    assert sets.ledger["rows"].sum() == 14_609 == len(sets.frame) + len(sets.rejected)


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("set_and_halibut_2C3A_2020_2022_utf16.csv", {"sep": "\t", "encoding": "utf-16"}),
        ("set_and_halibut_2B_1998_2025.csv.gz", {}),
        ("set_and_halibut_2B_2021.csv", {}),
    ],
)
def test_every_spelling_of_the_download_is_read(folder, iphc, file, options):
    raw = pd.read_csv(folder / "survey" / file, thousands=",", **options)
    raw = raw[(raw["Eff"] == "Y") & (raw["Purpose Code"] == "Standard Grid")]
    raw = raw[raw["Effective skates hauled"] > 0]
    weight = raw.filter(like="O32 Pacific halibut weight").iloc[:, 0]
    sets = usable(sets=iphc(file)).frame
    np.testing.assert_allclose(sets["wpue"], weight / raw["Effective skates hauled"])
    np.testing.assert_allclose(sets["depth"], raw["AvgDepth (fm)"].where(lambda depth: depth > 0))
    assert (sets["date"].dt.year == sets["year"]).all()


def test_overlapping_downloads_count_each_set_once(iphc):
    one = usable(sets=iphc("set_and_halibut_2B_1998_2025.csv.gz"))
    two = usable(sets=iphc("set_and_halibut_2B_1998_2025.csv.gz", "set_and_halibut_2B_2021.csv"))
    assert len(two.frame) == len(one.frame)
    assert "repeats an earlier set" in set(two.ledger["reason"])


def test_each_trap_of_the_older_file_is_rejected_with_its_reason(older):
    rows = older.ledger.set_index("reason")["rows"]
    assert rows.sum() == 25_346
    assert rows["sum of several sets, with an impossible year"] == 19
    assert set(older.rejected.query("reason == 'zero effort'")["year"]) == {2012}
    assert "impossible year" in older.rejected.query("year == 4004")["reason"].iloc[0]
    assert set(older.frame["year"]) == set(range(1998, 2018)) - {2012}
    assert any(note.level == "warning" and "(2012)" in note.message for note in older.notes)


def test_wpue_and_hook_factors_of_the_older_file_equal_the_reference(folder, older_tables):
    names = {"haf": "hook_factor", "haf_unscaled": "hook_factor_unscaled", "Z": "z"}
    names |= {"wpue_station_hadj": "wpue_hook_per_set", "bait": "baits", "hooks": "hooks_observed"}
    reference = expected(folder, "wpue_and_haf_by_area_year.csv").rename(columns=names)
    both = older_tables["wpue"].merge(reference, "outer", on=["area", "year"])
    for column in ("n", "wpue", "se", *names.values()):
        np.testing.assert_allclose(both[f"{column}_x"], both[f"{column}_y"], rtol=0, atol=5.1e-5)


def test_the_gain_of_fixed_stations_equals_the_reference(folder, older_tables):
    reference = expected(folder, "fixed_vs_independent_se.csv")
    both = older_tables["fixed_stations"].merge(reference, "right", on=["area", "year1", "year2"])
    for column in ("n_pairs", "se_paired", "se_independent", "reduction"):
        np.testing.assert_allclose(both[f"{column}_x"], both[f"{column}_y"], rtol=0, atol=5.1e-5)


def test_area_factors_are_within_two_hundredths_of_clarks(folder, iphc):
    files = {"sets": iphc("IPHC_SetLineData.csv"), "hooks": iphc(HOOK_FILE)}
    sets = usable(**files, purposes=["Standard Grid", "BG"]).frame
    ours = pooled_factors(sets[sets["year"].between(2001, 2006)]).set_index("area")["hook_factor"]
    clark = pd.read_csv(folder / "published/clark2008_table1_hook_competition.csv", index_col=0)
    # His 4CDE of 204 stations has no counterpart in the files.
    clark = clark["correction_factor"].drop(["4CDE", "All"]).rename({"EBS": "4S"})
    np.testing.assert_allclose(ours[clark.index], clark, atol=0.02)


def test_per_set_factors_equal_the_hook_files_own(folder, iphc):
    ours = count_hooks(read_hooks(TableSpec(**iphc(HOOK_FILE)))).frame["hook_factor_per_set"]
    theirs = pd.read_csv(folder / "survey" / HOOK_FILE, dtype={"stlkey": str}, index_col=0)["h.adj"]
    np.testing.assert_allclose(ours[theirs.index], theirs, rtol=0, atol=1e-8)


def test_hook_status_gives_the_hook_files_baits(folder, iphc):
    ours = count_hooks(read_hooks(TableSpec(**iphc("non_halibut_2B_1998_2025.csv.gz")))).frame
    theirs = pd.read_csv(folder / "survey" / HOOK_FILE, dtype={"stlkey": str}, index_col=0)
    both = ours.join(theirs, how="inner")
    assert len(both) == 4645
    assert (both["baits"] == both["Bait"]).all()
    assert (both["baits"] == 0).sum() > 500


def test_a_download_joins_its_hook_status(iphc):
    sets = usable(sets=iphc("set_and_halibut_2B_2021.csv"), hooks=iphc("non_halibut_2B_2021.csv"))
    assert sets.frame["baits"].notna().all()
    assert estimated(sets)["wpue"]["hook_factor"].item() == 1
