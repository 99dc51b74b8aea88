import numpy as np
import pandas as pd
import pytest

from stockwright.errors import InputError
from stockwright.results.fleets import Fleet
from stockwright.stages.catches.settings import Catches
from stockwright.stages.catches.tables import catch_tables


@pytest.fixture(scope="module")
def paper(shared_data):
    return shared_data / "logbooks/nafo_scr_12_63"


@pytest.fixture
def official(tmp_path):
    def official(text):
        path = tmp_path / "official.csv"
        path.write_text(text)
        return {"files": str(path)}

    return official


def fleet(rows, **settings):
    hauls = pd.DataFrame(rows, columns=["year", "area", "vessel", "catch", "effort"])
    return Fleet(hauls.assign(hauls=1), **settings)


def tonnes(tables):
    return tables.by_nation.set_index(["year", "area", "nation"])["catch_t"]


def warnings(tables):
    return " ".join(note.message for note in tables.notes if note.level == "warning")


def test_table_1_fails_8_of_its_385_sums(paper):
    settings = {
        "official": {"files": str(paper / "table1_catch.csv")},
        "tac": {"files": str(paper / "table1_tac.csv")},
    }
    tables = catch_tables(Catches(**settings), {})
    wrong = tables.total_checks[~tables.total_checks["adds_up"]]
    # No figures are printed for the south before 1993, France after 2001, or five nations in 1978.
    assert (len(wrong), len(tables.total_checks)) == (8, 385 - 15 - 11 - 5)
    assert set(wrong["year"]) == {2002, 2003, 2004}
    assert "5,985 t against 8,753 t" in warnings(tables)
    assert tonnes(tables)[2002, "total", "total"] == 11329
    assert tables.tac.set_index(["year", "kind"]).at[(2011, "effective"), "uptake"] == 1235 / 12400
    summed = catch_tables(Catches(**settings, totals="summed"), {})
    assert tonnes(summed)[2002, "south", "total"] == 8753
    assert tonnes(summed)[2002, "total", "total"] == 5344 + 8753


def test_the_papers_catch_rates_give_its_effort(paper):
    printed = pd.read_csv(paper / "table2_catch_effort_cpue.csv").dropna(subset="effort_h")
    printed = printed[printed["area"] != "total"]
    # A logbook that holds a third of the fishery, at the printed catch rate.
    rows = [
        (r.year, r.area, "A", r.cpue_kg_h * r.effort_h / 3, r.effort_h / 3)
        for r in printed.itertuples()
    ]
    settings = Catches(official={"files": str(paper / "table1_catch.csv")})
    table = printed.merge(catch_tables(settings, {"a": fleet(rows)}).by_area, on=["year", "area"])
    assert len(table) == len(printed) > 50
    rounding = 0.5 / table["cpue_kg_h"] + 1 / table["catch_t_x"] + 0.5 / table["effort_h"]
    assert ((table["effort"] / table["effort_h"] - 1).abs() <= rounding).all()


def test_the_total_effort_is_raised_by_the_total_catch_rate(official):
    logbook = fleet([(2001, "North", "A", 1000, 10), (2001, "south", "A", 3000, 10)])
    settings = Catches(official=official("year,area,catch\n2001,north,50\n2001,south,30\n"))
    table = catch_tables(settings, {"a": logbook}).by_area
    assert table["area"].tolist() == ["north", "south", "total"]
    np.testing.assert_allclose(table["effort"], [500, 100, 400])
    np.testing.assert_allclose(table["coverage"], [0.02, 0.1, 0.05])


@pytest.mark.parametrize(
    "text",
    [
        "year,catch\n2001,30\n",
        "year,quarter,catch\n2001,1,10\n2001,2,20\n",
        "year,nation,catch\n2001,NO,10\n2001,IS,20\n",
        "year,nation,catch\n2001,NO,10\n2001,IS,20\n2001,Total,30\n",
        "year,area,catch\n2001,a,10\n2001,b,20\n",
        "year,area,nation,catch\n2001,a,NO,10\n2001,b,NO,5\n2001,b,IS,15\n2001,all,all,30\n",
    ],
)
def test_totals_are_never_counted_twice(official, text):
    tables = catch_tables(Catches(official=official(text)), {})
    assert tonnes(tables)[2001, "total", "total"] == 30
    assert not warnings(tables)


def test_a_lone_grand_total_is_checked(official):
    text = "year,area,nation,catch\n2001,a,NO,10\n2001,b,IS,15\n2001,total,total,30\n"
    assert "30 t against 25 t" in warnings(catch_tables(Catches(official=official(text)), {}))


def test_totals_rise_with_their_corrected_parts(official):
    text = "year,nation,catch\n2001,GL,100\n2001,IS,20\n2001,Total,120\n2002,GL,100\n"
    corrections = [{"factor": 1.25, "last_year": 2001, "where": {"nation": "GL"}}]
    tables = catch_tables(Catches(official=official(text), corrections=corrections), {})
    assert tonnes(tables).tolist() == [125, 20, 145, 100, 100]
    assert not warnings(tables)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,catch\n2001,5\n2001,6\n", "line 3: year 2001 is given twice"),
        ("year,month,catch\n2001,1,5\n2001,,5\n", "line 3: the month is empty"),
        ("year,catch\n2001,-5\n", "line 2: the catch is negative"),
        ("year,area,catch\n2001,a,5\n2001,,6\n", "line 3: the area or the nation is empty"),
    ],
)
def test_a_faulty_official_table_is_refused(official, text, message):
    with pytest.raises(InputError, match=message):
        catch_tables(Catches(official=official(text)), {})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,catch\n2001,2\n", "2.00 times the official catch"),
        ("year,catch\n2001,40000\n", "kg and not tonnes"),
        ("year,catch\n2000,40\n", "no official catch in 2001"),
        ("year,area,catch\n2001,21,40\n", "have no area north"),
    ],
)
def test_logbooks_that_do_not_fit_the_official_catch_are_warned_of(official, text, message):
    logbook = fleet([(2001, "north", "A", 4000, 10)])
    assert message in warnings(catch_tables(Catches(official=official(text)), {"a": logbook}))


def test_a_thin_area_is_withheld_with_another_so_that_subtraction_fails(official):
    rows = [(2001, "a", "A", 100, 1)]
    rows += [
        (2001, area, vessel, kg, 1) for area, kg in (("b", 200), ("c", 900)) for vessel in "ABC"
    ]
    table = catch_tables(Catches(), {"a": fleet(rows, restricted=True)}).by_area
    assert table["withheld"].tolist() == [True, True, False, False]
    assert (
        table[table["withheld"]].select_dtypes("number").drop(columns="year").isna().all(axis=None)
    )
    assert not catch_tables(Catches(), {"a": fleet(rows)}).by_area["withheld"].any()
    settings = Catches(official=official("year,area,catch\n2001,a,5\n2001,b,6\n2001,c,7\n"))
    public = catch_tables(settings, {"a": fleet(rows, restricted=True)}).by_area
    assert public["catch_t"].tolist() == [5, 6, 7, 18]
    assert public["cpue"].isna().tolist() == [True, True, False, False]


def test_efforts_of_different_kinds_are_not_added():
    rows = [(2001, "a", "A", 100, 1)]
    with pytest.raises(InputError, match=r"kg per hooks.*catches\.logbooks"):
        catch_tables(Catches(), {"a": fleet(rows), "b": fleet(rows, effort_unit="hooks")})


def test_a_fleet_that_stops_in_spring_does_not_make_a_part_year():
    ended = fleet([(2001, "a", "A", 1, 1)], part_years={2001: 4})
    going = fleet([(2001, "a", "B", 1, 1), (2002, "a", "B", 1, 1)], part_years={2002: 9})
    assert catch_tables(Catches(), {"a": ended, "b": going}).summary["part_years"] == {2002: 9}


def test_a_nation_without_areas_counts_in_the_total_once(official):
    text = "year,area,nation,catch\n2001,N,GRL,100\n2001,S,GRL,50\n2001,total,NOR,30\n"
    margins = "2002,N,total,70\n2002,S,total,10\n2002,total,GRL,60\n2002,total,NOR,20\n"
    doubled = [{"factor": 2, "last_year": 2001, "where": {"nation": "NOR"}}]
    for corrections, total in (([], 180), (doubled, 210)):
        settings = Catches(official=official(text + margins), corrections=corrections)
        found = tonnes(catch_tables(settings, {}))
        assert [found[year, "total", "total"] for year in (2001, 2002)] == [total, 80]


def test_a_total_that_lacks_an_unknown_catch_is_told(official):
    text = "year,nation,catch\n2001,A,5\n2001,B,\n2002,A,5\n2002,B,\n2002,total,5\n2003,A,\n"
    assert "nation in 2001, so" in warnings(catch_tables(Catches(official=official(text)), {}))


def test_logbooks_are_added_up_in_one_unit():
    fleets = {
        "a": fleet([(2001, "x", "v", 2, 3)], catch_unit="t"),
        "b": fleet([(2001, "x", "w", 1000, 120)], effort_unit="min"),
    }
    tables = catch_tables(Catches(), fleets)
    total = tables.by_area.iloc[-1]
    assert total[["catch_t", "effort", "cpue"]].tolist() == pytest.approx([3, 5, 600])
    assert not warnings(tables)


def test_days_that_are_added_to_hours_are_warned_of():
    rows = [(2001, "x", "v", 100, 24)]
    trips, tows = fleet(rows, effort_in_days=True), fleet(rows)
    mixed = warnings(catch_tables(Catches(), {"trips": trips, "tows": tows}))
    assert "The effort of trips is in days, and is added to the hours of tows" in mixed
    assert not warnings(catch_tables(Catches(), {"trips": trips, "more": trips}))
