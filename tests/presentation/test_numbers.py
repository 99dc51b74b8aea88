import math

import numpy as np
import pandas as pd
import pytest

from stockwright.presentation.text import numbers


@pytest.mark.parametrize(
    ("value", "printed"),
    [
        *((0.123456, "0.123"), (0.2, "0.20"), (0.1, "0.100"), (0.285, "0.29"), (1.0, "1.00")),
        *((0.0456, "0.046"), (9.87, "9.9"), (19.94, "19.9"), (23.4, "23"), (-0.3649, "−0.36")),
        *((234.5, "230"), (0, "0")),
    ],
)
def test_ices_rounding_keeps_three_figures_after_a_one_and_otherwise_two(value, printed):
    assert numbers.ices(value) == printed


def test_a_change_in_percent_carries_its_sign():
    assert [numbers.ices_percent(x) for x in (0.1234, -0.04, 0)] == ["+12.3%", "−4.0%", "0%"]


def test_halves_round_away_from_zero_and_zero_has_no_sign():
    assert [numbers.number(x) for x in (0.5, 2.5, -2.5, -0.2)] == ["1", "3", "−3", "0"]
    assert numbers.number(np.float64(1234567.891), 1) == "1,234,567.9"


def test_significant_figures_keep_trailing_zeros_and_use_no_exponent():
    printed = [numbers.significant(x) for x in (0.045, 12345, 9.996, 1.2e-7)]
    assert printed == ["0.0450", "12,300", "10.0", "0.000000120"]


def test_some_is_never_printed_as_none_nor_nearly_all_as_all():
    printed = [numbers.percent(x) for x in (0, 0.001, 0.005, 0.994, 0.999, 1)]
    assert printed == ["0%", "<1%", "1%", "99%", ">99%", "100%"]


@pytest.mark.parametrize("missing", [None, math.nan, pd.NA])
def test_a_missing_value_is_a_dash_in_every_style(missing):
    styles = [
        "number",
        "significant",
        "amount",
        "ices",
        "ices_percent",
        "percent",
        "p_value",
        "year",
    ]
    assert {getattr(numbers, style)(missing) for style in styles} == {"–"}
    assert numbers.interval(missing, 1) == "–"


def test_an_interval_from_a_negative_number_is_not_joined_by_a_dash():
    assert numbers.interval(0.8, 1240.2) == "0.800–1,240"
    assert numbers.interval(-0.2, 0.4) == "−0.200 to 0.400"
