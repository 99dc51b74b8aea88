"""ICES's present conventions against the annex's, a Blim that falls, and status at a point."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stockwright.cli.main import main
from stockwright.presentation.text.point_tables import point_number
from stockwright.results.ices_rounding import ices_rounded
from stockwright.results.stock_status import stock_status
from stockwright.stages.reference_points.estimation import estimate_reference_points
from stockwright.stages.reference_points.settings import ReferencePoints

QUICK = {"replicates": 60, "years": 100, "f_max": 1.2, "f_step": 0.04}
F_POINTS = ["fmsy", "fmsy_lower", "fmsy_upper", "flim", "fpa", "fp05"]


def estimate(stock, **settings):
    results = estimate_reference_points(stock, ReferencePoints(**settings), seed=1)
    return results.points.set_index("name"), " ".join(note.message for note in results.notes)


@pytest.fixture(scope="module")
def saithe(sam_stock):
    def run(conventions, **eqsim):
        settings = {"conventions": conventions, "blim": 107000, "eqsim": QUICK | eqsim}
        return estimate(sam_stock("saithe2018_to2015"), **settings)

    curves = ["segmented", "ricker"]
    return {name: run(name, curves=curves) for name in (None, "annex_2016", "ices_2022")} | {
        "at_blim": run("annex_2016", breakpoint="blim")
    }


def test_a_stock_file_that_does_not_choose_keeps_the_annexs_numbers_and_is_told(saithe):
    pd.testing.assert_frame_equal(saithe[None][0], saithe["annex_2016"][0], check_exact=True)
    assert "conventions to ices_2022" in saithe[None][1]
    assert "conventions" not in saithe["annex_2016"][1] + saithe["ices_2022"][1]


def test_flim_has_a_breakpoint_at_blim_and_the_rest_keep_their_curves(saithe):
    present, annex, at_blim = (saithe[name][0] for name in ("ices_2022", "annex_2016", "at_blim"))
    assert present.unrounded["flim"] == at_blim.value["flim"]
    assert abs(at_blim.value["flim"] - annex.value["flim"]) > 0.02
    shared = ["fmsy", "fmsy_lower", "fmsy_upper", "fp05"]
    assert present.unrounded[shared].tolist() == annex.value[shared].tolist()
    assert present.value["fpa"] == present.value["fp05"]


def test_the_points_that_are_used_are_those_that_are_printed(saithe):
    for conventions, tolerance in (("ices_2022", 0), ("annex_2016", 5e-5)):
        points = saithe[conventions][0].loc[F_POINTS]
        printed = [float(point_number(point)) for _, point in points.iterrows()]
        np.testing.assert_allclose(printed, points["value"], rtol=0, atol=tolerance)
    present = saithe["ices_2022"][0].loc[F_POINTS]
    np.testing.assert_allclose(present["value"], present["unrounded"], atol=0.005)
    assert present["mc_error"].gt(0).all()


@pytest.mark.parametrize(
    ("value", "rounded"),
    [(0.29929, "0.30"), (0.18819, "0.188"), (0.285, "0.29"), (0.0996, "0.100"), (1.234, "1.23")],
)
def test_ices_rounding(value, rounded):
    assert str(ices_rounded(value)) == rounded


def test_given_points_stay_as_given_and_fpa_is_not_made_up(small_stock):
    points, notes = estimate(
        small_stock()[0], conventions="ices_2022", blim=1000, fmsy=0.2993, flim=0.5
    )
    assert points.value["fmsy"] == 0.2993
    assert "fpa" not in points.index
    assert "There is no Fpa" in notes
    with pytest.raises(ValueError, match="`sigma_f` has no use"):
        ReferencePoints(conventions="ices_2022", sigma_f=0.3)


@pytest.mark.parametrize(
    ("lowest_in", "blim", "warned"),
    [(2020, None, True), (2016, "bloss", True), (2015, "bloss", False), (2020, 900, False)],
)
def test_a_blim_that_follows_the_stock_down_is_warned_of(small_stock, lowest_in, blim, warned):
    stock = small_stock()[0]
    n = stock.at_age["n"].copy()
    n.loc[lowest_in] /= 5
    notes = estimate(replace(stock, at_age={**stock.at_age, "n": n}), blim=blim, fmsy=0.3)[1]
    assert (f"that of {lowest_in}, within the last 5 years" in notes) == warned


@pytest.mark.parametrize("error", [-2e-16, 0, 2e-16, 1e-12])
def test_rounding_error_decides_no_status(error):
    rows = [(2003, "ssb", 100 * (1 + error), 80, 120), (2003, "fbar", 0.3 * (1 + error), 0.2, 0.4)]
    series = pd.DataFrame(rows, columns=["year", "quantity", "estimate", "lower", "upper"])
    points = {"blim": 100, "bpa": 100, "flim": 0.3, "fmsy": 0.3}
    status = stock_status(series, points).set_index("point")
    assert status["ratio"].eq(1).all()
    assert status["favourable"].dtype == bool
    assert set(status.index[status["favourable"]]) == {"bpa", "fmsy"}


@pytest.mark.parametrize(
    ("section", "told"),
    [
        ({}, True),
        ({"fmsy": 0.3, "flim": 0.6}, True),
        ({"fmsy": 0.3, "flim": 0.6, "fpa": 0.4}, False),
        ({"conventions": "annex_2016"}, False),
    ],
)
def test_check_tells_of_the_choice_in_a_plain_remark(project, capsys, section, told):
    project.add_bundled_stock("demo-saithe")
    assessment = {"folder": "resources/demo-saithe"}
    project.add_stock("s", {"assessment": assessment, "reference_points": section})
    assert main(["check", "s", "-d", str(project.folder), "--strict", "-v"]) == 0
    assert ("info: reference_points: The F reference points" in capsys.readouterr().out) == told
