import numpy as np
import pandas as pd
import pytest

from stockwright.errors import InputError
from stockwright.results.fleets import Fleet
from stockwright.stages.maps.gridding import cell_polygons, grid_hauls
from stockwright.stages.maps.settings import Maps


def fleet(rows, **settings):
    hauls = pd.DataFrame(rows, columns=["vessel", "lat", "lon", "catch", "effort"])
    return Fleet(hauls.assign(year=2001, hauls=1, on_land=hauls["lat"] == 72), **settings)


def grid(*fleets, **settings):
    return grid_hauls({str(n): each for n, each in enumerate(fleets)}, Maps(**settings), "m")


BUSY = [("A", 65.01, -30.01, 100, 1), ("B", 65.1, -30.2, 100, 3), ("C", 65, -30.25, 0, 1)]
THIN = [("A", 64.2, -33.3, 50, 1), ("A", 64.2, -33.3, 50, 1), ("B", 64.2, -33.3, 50, 1)]


def test_a_cell_has_the_ratio_of_its_sums():
    cells = grid(fleet(BUSY)).cells
    assert cells.to_numpy().tolist() == [[2001, -30.25, 65, -30, 65.125, 3, 200, 5, 40]]
    assert cell_polygons(cells).total_bounds.tolist() == [-30.25, 65, -30, 65.125]


def test_rectangles_and_any_other_size():
    assert grid(fleet(BUSY), cell="ices").cells["rectangle"].tolist() == ["59B9"]
    assert len(grid(fleet(BUSY + THIN), cell={"lat_minutes": 600, "lon_minutes": 600}).cells) == 1


def test_cells_of_fewer_than_three_restricted_vessels_leave_no_trace():
    assert len(grid(fleet(BUSY + THIN)).cells) == 2
    hidden, alone = grid(fleet(BUSY + THIN, restricted=True)), grid(fleet(BUSY, restricted=True))
    pd.testing.assert_frame_equal(hidden.cells, alone.cells)
    assert hidden.summary == alone.summary


def test_neither_a_second_logbook_nor_public_vessels_give_cover():
    thin = fleet(THIN, restricted=True)
    assert grid(thin, thin).cells.empty
    assert grid(thin, fleet([(name, 64.2, -33.3, 1, 1) for name in "XYZ"])).cells.empty


def test_every_haul_is_accounted_for():
    lost = [("A", 72, -40, 1, 1), ("A", np.nan, np.nan, 1, 1)]
    coverage = grid(fleet(BUSY + THIN + lost, restricted=True)).coverage.iloc[0]
    assert coverage[["mapped", "withheld", "on_land", "without_position"]].tolist() == [3, 3, 1, 1]


def test_the_frame_is_whole_across_the_date_line_and_ignores_a_stray_haul():
    rows = [("A", 52, lon, 1, 1) for lon in (178, 179.9, 180, -179.9, -177) * 100]
    summary = grid(fleet([*rows, ("A", 5, -20, 1, 1)])).summary
    assert 5 < summary["region"]["east"] - summary["region"]["west"] < 7
    assert summary["cells_outside_region"] == 1


def test_maps_need_positions():
    with pytest.raises(InputError, match="no columns 'lat' and 'lon'"):
        grid(Fleet(fleet(BUSY).hauls.drop(columns="lat")))
    with pytest.raises(InputError, match="no haul of the chosen years"):
        grid(fleet(BUSY), first_year=2002)


def test_logbooks_share_a_map_in_one_unit_and_days_among_hours_are_warned_of():
    alone = grid(fleet(BUSY)).cells
    fleets = {"tows": fleet(BUSY), "trips": fleet(BUSY, catch_unit="t", effort_in_days=True)}
    both = grid_hauls(fleets, Maps(), "m")
    assert both.cells["catch"].sum() == pytest.approx(1001 * alone["catch"].sum())
    assert "The effort of trips is in days" in both.notes[0].message
