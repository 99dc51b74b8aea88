"""Simulated series whose story is known."""

import re

import numpy as np
import pandas as pd
import pytest

from stockwright.presentation.findings.series import YearlySeries, index_rows
from stockwright.presentation.findings.thin_data import thin_data
from stockwright.results.findings import Bearing
from stockwright.results.index_table import index_table

YEARS = np.arange(1991, 2021)
TRUTHS = {
    "collapse": ([1991, 2005, 2012, 2020], [1, 1, 0.05, 0.05]),
    "recovery": ([1991, 2004, 2020], [1, 0.2, 1.3]),
    "boom and bust": ([1991, 2008, 2020], [0.5, 3, 0.4]),
    "flat": ([1991, 2020], [1, 1]),
}


def series(values, se_log=0.1, years=None, **more):
    years = YEARS[-len(values) :] if years is None else years
    rows = index_rows(index_table("a", years, values, np.broadcast_to(se_log, len(values)), "t"))
    return YearlySeries(step="s/a", subject="a", name="the index", rows=rows, table="s/a", **more)


def course(*arguments, **more):
    return next(series(*arguments, **more).findings())


def simulated(truth, se_log, stated=None, count=100):
    years, levels = TRUTHS[truth]
    log = np.interp(YEARS, years, np.log(levels))
    noise = np.random.default_rng(1).normal(0, se_log, (count, len(YEARS)))
    return [course(np.exp(log + each), stated or se_log) for each in noise]


def directions(finding):
    return tuple(re.findall(r"\b(rose|fell)\b", finding.text))


@pytest.mark.parametrize(
    ("truth", "story", "adverse"),
    [
        ("collapse", ("fell",), True),
        ("recovery", ("fell", "rose"), False),
        ("boom and bust", ("rose", "fell"), True),
    ],
)
def test_the_true_story_is_told_nine_times_in_ten(truth, story, adverse):
    found = simulated(truth, 0.15)
    assert np.mean([directions(each) == story for each in found]) >= 0.9
    assert {each.adverse for each in found} == {adverse}
    assert not [each for each in found if "clear trend" in each.text]


def test_the_peak_is_placed_near_the_true_one_with_the_fall_since():
    found = simulated("boom and bust", 0.1)
    assert np.median([each.numbers["change_since"] for each in found]) == 2008
    assert np.median([each.numbers["change"] for each in found]) == pytest.approx(-0.87, abs=0.02)


@pytest.mark.parametrize("stated", [0.15, 0.03])
def test_a_flat_series_seldom_gets_a_story_even_if_its_errors_are_understated(stated):
    found = simulated("flat", 0.15, stated, count=200)
    assert np.mean(["without a clear trend" not in each.text for each in found]) < 0.2
    assert np.mean([each.adverse for each in found]) < 0.02


def test_a_series_too_noisy_to_tell_says_so_and_warns_of_its_interval():
    found = simulated("flat", 0.7)
    assert np.mean(["too uncertain to show a trend" in each.text for each in found]) > 0.8
    *_, wide = series([1, 1, 1], 0.7).findings()
    assert (wide.kind, wide.bearing) == ("wide_interval", Bearing.HIGH)
    assert wide.numbers["factor"] == pytest.approx(np.exp(2 * 1.96 * 0.7), rel=1e-3)
    assert [each.kind for each in series([1, 1, 1], 0.2).findings()] == ["change"]


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ([2], "The index was 2.00 in 2020 (95% interval 1.64–2.43)."),
        (
            [2, 2.1],
            "The index was 2.10 in 2020 (95% interval 1.73–2.55), "
            "not clearly different from 2.00 in 2019.",
        ),
        (
            [1, 2],
            "The index rose by 100%, from 1.00 in 2019 to 2.00 in 2020 (95% interval 1.64–2.43).",
        ),
        (
            [1, 2, 4, 3, 2],
            "The index rose from 1.00 in 2016 to a peak of 4.00 in 2018, and then fell by 50%, "
            "to 2.00 in 2020 (95% interval 1.64–2.43).",
        ),
        ([4, 2, 0], "The index fell from 4.00 in 2018 to zero in 2020."),
        ([0, 0, 0], "The index was zero in 2020, unchanged since 2018."),
    ],
)
def test_short_series_and_zeros_read_as_sentences(values, text):
    assert course(values).text == text


def test_one_wild_year_with_a_wide_interval_does_not_hide_a_clear_fall():
    found = course([4, 3, 9, 2, 1.5, 1], [0.1, 0.1, 2, 0.1, 0.1, 0.1])
    assert "fell by 75%, from 4.00 in 2015 to 1.00 in 2020" in found.text


def test_the_brief_form_never_tells_a_recovery_without_the_collapse():
    found = course([1, 9, 5, 1, 0.1, 0.2, 0.3], 0.05, bearing=Bearing.MEDIUM)
    assert found.brief.startswith("The index fell from a peak of 9.00 in 2015 to a low of 0.100")
    assert found.adverse


def test_a_recent_fall_is_told_beside_a_long_rise():
    values = [*np.geomspace(1, 30, 25), 30, 28, 26, 24, 22.5]
    _, recent = series(values, 0.08).findings()
    assert recent.text.startswith("In the last years of the series, the index fell by 25%, from 30")


@pytest.mark.parametrize(
    ("thin_year", "bearing"), [(1991, Bearing.MEDIUM), (2005, Bearing.LOW), (2019, Bearing.MEDIUM)]
)
def test_a_thin_year_counts_if_it_is_the_first_or_among_the_last(thin_year, bearing):
    hauls = pd.Series(50, YEARS).mask(thin_year == YEARS, 4)
    (found,) = thin_data(series(np.ones(30)), hauls, "haul", pd.Series(5, YEARS))
    assert (found.text, found.bearing) == (
        f"The index rests on only 4 hauls in {thin_year}.",
        bearing,
    )
    assert not list(thin_data(series(np.ones(30)), pd.Series(50, YEARS), "haul"))
