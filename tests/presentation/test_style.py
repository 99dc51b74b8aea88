import sys
import types

import numpy as np
import pytest

from stockwright.documents.drawing import draw_section
from stockwright.presentation.plots import style
from stockwright.results import Results, slug


def drawn(monkeypatch, folder, *figures):
    module = types.SimpleNamespace(draw=lambda results: figures)
    monkeypatch.setitem(sys.modules, "stockwright.stages.sample.figures", module)
    return draw_section("sample", Results("a", {}), folder)


def labels(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


def test_a_line_breaks_at_a_missing_year_and_ticks_are_whole_years():
    _, axes = style.single()
    style.band(axes, [2003, 2000, 2001], [3, 1, 2], [2, 0, 1], [4, 2, 3])
    np.testing.assert_equal(axes.lines[0].get_ydata(), [1, 2, np.nan, 3])
    assert all(tick == round(tick) for tick in axes.get_xticks())
    assert {"2000", "2003"} <= set(labels(axes.xaxis))
    assert axes.collections[1].get_segments()[0].tolist() == [[2003, 2], [2003, 4]]


def test_labels_are_never_mathematics_and_any_name_is_a_safe_file(monkeypatch, tmp_path):
    figure, axes = style.single()
    style.band(axes, [2000, 2001], [1, 1000], label=r"_$\nonsense{$")
    axes.set_yscale("log")
    style.legend(figure)
    (path,) = drawn(monkeypatch, tmp_path, ("../<a>", figure))
    assert path.parent == tmp_path
    assert figure.legends[0].texts[0].get_text().strip() == r"_$\nonsense{$"
    assert {"1", "1,000"} <= set(labels(axes.yaxis))


def test_names_that_look_alike_do_not_share_a_file(monkeypatch, tmp_path):
    assert len({slug(name) for name in ("4A", "4a", "4 a", "4-a", "æ", "ø")}) == 6
    figure, _ = style.single(height=1)
    with pytest.raises(ValueError, match="two figures named a"):
        drawn(monkeypatch, tmp_path, ("a", figure), ("a", figure))


def test_a_long_title_stays_over_its_own_panel(monkeypatch, tmp_path):
    figure, (left, right) = style.panels(2)
    left.set_title("The banks to the north of the long fjord, and the deep water beyond them " * 2)
    right.set_title("South")
    drawn(monkeypatch, tmp_path, ("a", figure))
    assert left.get_tightbbox().x1 < right.get_tightbbox().x0
    assert [left.get_title("left").count("\n"), right.get_title("left")] == [1, "South"]


def test_one_wide_interval_does_not_flatten_the_series():
    def top(upper):
        _, axes = style.single()
        style.band(axes, [2000, 2001, 2002], [1, 0.1, 0.5], [0.5, 0.05, 0.01], [1.5, 0.2, upper])
        style.from_zero(axes)
        marks = [line for line in axes.lines if line.get_label() == "Interval runs off the axis"]
        return axes.get_ylim()[1], [year for line in marks for year in line.get_xdata()]

    assert top(8.5) == (1.6, [2002])
    assert top(2) == (pytest.approx(2.1), [])
