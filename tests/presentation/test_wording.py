import math

import numpy as np
import pytest

from stockwright.presentation.text.wording import (
    NO_CLEAR_CHANGE,
    UNCLEAR,
    compared,
    listed,
    position,
    trend,
    years,
)

FLAT = "showed no clear trend"


def test_no_direction_is_claimed_where_the_interval_spans_no_change():
    assert compared(1.2, se_log=0.094) == NO_CLEAR_CHANGE
    assert compared(1.2, se_log=0.092) == "20% higher than"
    assert compared(0.5, se_log=0.1) == "50% lower than"
    assert [position(9, 11, reference) for reference in (8, 10, 12)] == ["above", UNCLEAR, "below"]


@pytest.mark.parametrize(("ratio", "se_log"), [(math.nan, 0.1), (2, math.nan), (0, 0.1), (2, None)])
def test_no_direction_is_claimed_without_an_estimate_and_its_error(ratio, se_log):
    assert compared(ratio, se_log) == NO_CLEAR_CHANGE


def test_a_trend_must_be_clear_against_both_the_errors_and_the_scatter():
    year, rising = range(5), [1, 1.1, 1.2, 1.3, 1.4]
    assert trend(year, rising, [0.05] * 5) == "increased"
    assert trend(year, rising[::-1], [0.05] * 5) == "decreased"
    assert trend(year, rising, [0.5] * 5) == FLAT
    assert trend(year, [1, 3, 0.8, 3, 1.5], [0.01] * 5) == FLAT
    assert trend([2020], [1], [0.1]) == FLAT


@pytest.mark.parametrize("stated_se", [0.2, 0.02])
def test_a_flat_stock_is_given_a_trend_at_most_one_time_in_twenty(stated_se):
    series = np.exp(np.random.default_rng(1).normal(0, 0.2, (2000, 6)))
    claimed = np.mean([trend(range(6), index, [stated_se] * 6) != FLAT for index in series])
    assert claimed < 0.06


def test_lists_and_runs_of_years_read_as_prose():
    assert [listed(items) for items in ("", "a", "abc")] == ["none", "a", "a, b and c"]
    assert years([1999, 1987, 1988, 1989, 2000, 1997]) == "1987–1989, 1997 and 1999–2000"
