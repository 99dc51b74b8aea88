"""Known mistakes are named, and ordinary data are left in peace."""

import numpy as np
import pandas as pd
import pytest

from stockwright.errors import InputError
from stockwright.inputs.screening import checks
from stockwright.inputs.screening.joins import checked_join, match_codes


@pytest.fixture
def catches():
    return pd.Series(np.random.default_rng(1).lognormal(7, 1, 3000).round())


def test_too_many_rejected_rows_stop_the_run_with_the_main_reasons():
    reasons = pd.Series([""] * 6 + ["zero effort"] * 3 + ["no date"], dtype="category")
    checks.limit_rejected(reasons, 0.4, "logbook a")
    with pytest.raises(InputError, match=r"(?s)4 of 10 rows.*3 zero effort\n  1 no date"):
        checks.limit_rejected(reasons, 0.3, "logbook a")


def test_9999_is_a_code_where_it_stands_out(catches):
    assert checks.is_sentinel(pd.Series([10, 20, 9999.0])).tolist() == [False, False, True]
    assert checks.is_sentinel(pd.Series([10, 9999000.0]), factor=1000).tolist() == [False, True]
    catches[0] = 9999
    assert not checks.is_sentinel(catches).any()
    catches[:20] = 9999
    assert checks.is_sentinel(catches).sum() == 20


def test_a_year_in_another_unit_is_named(catches):
    years = pd.Series(2000 + np.arange(3000) % 6)
    assert not checks.unit_jumps(catches * 0.7 ** (years - 2000), years, "catch")
    (note,) = checks.unit_jumps(catches.mask(years == 2003, catches / 1000), years, "catch")
    assert note.message.startswith("In 2003, catch")
    assert "smaller" in note.message
    assert "kg and t" in note.message


def test_minutes_declared_as_hours_are_named():
    hours = pd.Series([2, 3.5, 5, 0, np.nan])
    assert not checks.minutes_as_hours(hours, "effort")
    assert "in minutes" in checks.minutes_as_hours(hours * 60, "effort")[0].message


@pytest.mark.parametrize("centre", [(66, -30), (58, -150), (44, 13), (52, 179.5)])
def test_swapped_positions_are_found(centre):
    lat, lon = (np.random.default_rng(1).normal(centre, 1, (200, 2))).T
    lon = (lon + 180) % 360 - 180
    lat[:5], lon[:5] = lon[:5].copy(), lat[:5].copy()
    swapped = checks.swapped_positions(pd.Series(lat), pd.Series(lon))
    assert np.flatnonzero(swapped).tolist() == [0, 1, 2, 3, 4]


TOWS = pd.DataFrame({"stratum": ["a", "007", "a", None], "file": "tows.csv", "line": [2, 3, 4, 5]})
NAMES = {"left_name": "tows", "right_name": "strata"}


def test_a_join_keeps_order_and_matches_codes_loosely():
    strata = pd.DataFrame({"stratum": ["7", "A", None], "area": [1.0, 2.0, 3.0]})
    joined, notes = checked_join(TOWS, strata, "stratum", unmatched="keep", **NAMES)
    np.testing.assert_equal(joined["area"].to_numpy(), [2, 1, 2, np.nan])
    assert "1 of 4 rows of tows" in notes[0].message
    assert len(checked_join(TOWS, strata, "stratum", unmatched="drop", **NAMES)[0]) == 3
    with pytest.raises(InputError, match=r"tows\.csv, line 5: 1 of 4 rows"):
        checked_join(TOWS, strata, "stratum", **NAMES)


def test_a_join_that_would_multiply_rows_is_refused():
    strata = pd.DataFrame({"stratum": ["a", "a"], "area": [1.0, 2.0]})
    with pytest.raises(InputError, match=r"stratum a more than once.*multiply"):
        checked_join(TOWS, strata, "stratum", **NAMES)


def test_codes_take_the_stock_files_spelling():
    assert match_codes(pd.Series(["2a", "4", "x"]), ["2A", "04"]).tolist() == ["2A", "04", "x"]
    assert match_codes(pd.Series(["7", "007"]), ["7"]).tolist() == ["7", "007"]
