"""Apportionments small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest

from stockwright.errors import InputError, SettingError
from stockwright.plan.stock import Stock
from stockwright.stages.apportionment.alternatives import hyperstability
from stockwright.stages.apportionment.steps import plan_steps

WPUE = {"A": {2001: 10, 2002: 20, 2003: 40}, "B": {2001: 30, 2003: 20}, "C": {2003: 5}}
AREAS = {"bottom_area_nmi2": {"A": 100, "B": 300}}


@pytest.fixture(scope="module")
def survey(surveyed, tmp_path_factory):
    """Two stations with the same catch, so that the survey has no error. Only A has bait counts."""
    rows = [
        (
            area,
            year,
            station,
            catch,
            1,
            f"{year}-07-01",
            *((50, 100) if area == "A" else (None,) * 2),
        )
        for area, own in WPUE.items()
        for year, catch in own.items()
        for station in (1, 2)
    ]
    path = tmp_path_factory.mktemp("survey") / "sets.csv"
    columns = ["area", "year", "station", "catch", "effort", "date", "baits", "hooks_observed"]
    pd.DataFrame(rows, columns=columns).to_csv(path, index=False)
    return surveyed({"sets": {"files": str(path)}, "resamples": 4000})


@pytest.fixture
def run(survey, apportioned):
    return lambda assessment=None, **section: apportioned(
        survey, AREAS | section, assessment=assessment
    )


def of_a(result, column="share", table="shares"):
    return result.tables[table].query("area == 'A'").set_index("year")[column].to_dict()


def warned(result, text):
    return any(note.level == "warning" and text in note.message for note in result.notes)


def table_file(tmp_path, text, **settings):
    (tmp_path / "table.csv").write_text(text)
    return {"files": str(tmp_path / "table.csv"), **settings}


def test_a_share_is_wpue_times_area_and_a_missing_year_gives_none(run):
    result = run()
    assert of_a(result) == pytest.approx({2001: 0.1, 2003: 0.4})
    assert warned(result, "C (2 sets)")


def test_year_weights_are_newest_first_and_a_supplied_wpue_fills_only_gaps(run):
    result = run(year_weights=[75, 20, 5], supplied_wpue={"B": {2002: 10, 2003: 999}})
    a, b = 0.75 * 40 + 0.2 * 20 + 0.05 * 10, 0.75 * 20 + 0.2 * 10 + 0.05 * 30
    assert of_a(result) == pytest.approx({2003: a / (a + 3 * b)})
    replaced = run(supplied_wpue={"B": {2003: 40}}, ignore_stations=["B"])
    assert of_a(replaced) == pytest.approx({2003: 0.25})


def test_a_missing_year_stops_the_shares_unless_its_weight_is_spread(run):
    with pytest.raises(InputError, match=r"index is missing for B \(2002\)"):
        run(year_weights=[3, 1])
    result = run(year_weights=[3, 1], missing_years="reweight")
    assert of_a(result)[2003] == pytest.approx(35 / (35 + 3 * 20))
    assert warned(result, "B (2002)")


def test_falling_back_to_an_older_year_is_a_warning(run):
    result = run(bottom_area_nmi2={"A": 1, "D": 1}, supplied_wpue={"D": {2002: 20}})
    assert result.summary["year"] == 2002
    assert warned(result, "therefore that of 2002")


def test_an_area_is_the_weighted_mean_of_its_subareas(run):
    sizes, subareas = {"A": 100, "B": 300, "C": 600}, {"BC": ["B", "C"]}
    result = run(bottom_area_nmi2=sizes, subareas=subareas)
    assert of_a(result) == pytest.approx({2003: 4 / 13})
    assert result.tables["density"].query("source == 'subareas'")["index"].item() == pytest.approx(
        10
    )
    scaled = run(bottom_area_nmi2=sizes | {"BC": 400}, subareas=subareas)
    assert of_a(scaled) == pytest.approx({2003: 0.5})
    assert warned(scaled, "subareas of BC")


def test_a_supplied_wpue_takes_the_hook_factor_of_the_coast(run):
    section = {"bottom_area_nmi2": {"A": 1, "D": 1}, "supplied_wpue": {"D": 40}}
    for method in ("relative", "unscaled", "per_set"):
        assert of_a(run(**section, hook_competition=method))[2001] == pytest.approx(0.2)


def test_a_supplied_table_brings_its_unit_and_error(run, tmp_path):
    text = "area,year,wpue,se\nD,2003,18.1436948,1.81436948\nD,2002,,\n"
    supplied = table_file(tmp_path, text, units={"wpue": "kg/skate"})
    result = run(bottom_area_nmi2={"A": 1, "D": 1}, supplied_wpue=supplied)
    assert of_a(result) == pytest.approx({2003: 0.5})
    assert of_a(result, "lower")[2003] == pytest.approx(1 / (1 + np.exp(0.1955)), abs=0.004)


def test_timing_is_supplied_or_computed(run, tmp_path):
    assert of_a(run(timing={"factor": {"A": 1.5, "B": 1}}))[2003] == pytest.approx(0.5)
    a, b = 40 * 0.9 / 0.85, 60 * 0.9 / 1
    taken = {"taken_before_survey": {"A": 0.75, "B": 0}}
    assert of_a(run(timing=taken, harvest_rate=0.2))[2003] == pytest.approx(a / (a + b))
    text = "area,date,catch\nA,2003-05-01,3\nA,2003-09-01,1\nB,2003-08-01,9\n"
    landed = run(timing={"landings": table_file(tmp_path, text), "harvest_rate": 0.2})
    assert of_a(landed) == pytest.approx({2003: a / (a + b)})


def test_yields_follow_and_a_negative_one_is_flagged(run):
    result = run(biomass=1000, harvest_rate={"A": 0.2, "B": 0.1}, other_removals={"A": 5, "B": 70})
    now = result.tables["shares"].query("year == 2003")
    np.testing.assert_allclose(
        now[["biomass", "total_yield", "fishery_yield"]], [[400, 80, 75], [600, 60, -10]]
    )
    assert list(now["negative_yield"]) == [False, True]
    assert warned(result, "negative in B")
    assert result.tables["totals"]["fishery_yield"].item() == pytest.approx(65)
    assert np.isnan(of_a(result, "biomass")[2001])


@pytest.mark.parametrize(("unit", "ssb"), [("t", 1e3), ("kg", 1e6), ("kt", 1), ("Mt", 1e-3)])
def test_the_assessments_biomass_and_error_reach_the_yield(run, unit, ssb):
    limits = ssb * np.exp([-0.4, 0.4])
    summary = pd.DataFrame(
        [(2004, "ssb", ssb, *limits), (2004, "tsb", 9, 8, 10), (2003, "ssb", 5, 4, 6)],
        columns=["year", "quantity", "estimate", "lower", "upper"],
    ).assign(unit=unit)
    biomass = {"assessment": "ssb", "unit": "kt", "years_ahead": 1}
    result = run(summary, biomass=biomass, harvest_rate=0.5)
    assert of_a(result, "total_yield")[2003] == pytest.approx(0.2)
    assert of_a(result, "total_yield_upper")[2003] == pytest.approx(
        0.2 * np.exp(1.96 * 0.2), rel=0.02
    )
    with pytest.raises(InputError, match="no biomass for 2005"):
        run(summary, biomass=biomass | {"years_ahead": 2})


def test_the_alternatives_by_hand(run):
    alternatives = {
        "commercial_wpue": {"A": {2003: 300}, "B": {2003: 100}},
        "removals": {"A": {2001: 10, 2002: 30}, "B": {2001: 50, 2002: 10}},
        "historical_years": [2001, 2002],
        "blends": {"mix": {"commercial_wpue": 3, "historical": 1}},
    }
    result = run(
        supplied_wpue={"B": {2002: 10}},
        biomass={"by_year": {2001: 1000, 2002: 500, 2003: 600}},
        alternatives=alternatives,
    )
    shares = result.tables["alternatives"].query("area == 'A' and year == 2003")
    expected = {"survey": 0.4, "commercial_wpue": 0.5, "historical": 0.4, "surplus_production": 0.5}
    assert shares.set_index("method")["share"].to_dict() == pytest.approx(expected | {"mix": 0.475})
    production = result.tables["surplus_production"]
    np.testing.assert_allclose(production["production"], [110, 70, -550, 70])
    assert production.loc[production["negative"], ["area", "year"]].values.tolist() == [["B", 2001]]


def test_survey_error_alone_is_not_taken_for_hyperstability():
    rng, years, areas = (
        np.random.default_rng(1),
        np.arange(1990, 2020),
        [str(n) for n in range(200)],
    )
    truth = np.exp(np.linspace(0, -1.5, 30)) * np.ones((200, 1))
    survey = truth * rng.lognormal(0, 0.2, truth.shape)
    draws = np.concatenate([survey[None], survey * rng.lognormal(0, 0.2, (100, *truth.shape))])
    proportional = hyperstability(areas, years, draws, truth * rng.lognormal(0, 0.05, truth.shape))
    assert proportional["beta"].mean() < 0.88
    assert proportional["beta_corrected"].mean() == pytest.approx(1, abs=0.03)
    assert proportional["hyperstable"].mean() < 0.05
    stable = hyperstability(areas, years, draws, truth**0.5)
    assert stable["hyperstable"].all()
    np.testing.assert_allclose(stable["commercial_change"], np.exp(-0.75) - 1)


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"bottom_area_nmi2": {"A": 1, "Z": 1}}, "Z has a bottom area but no stations"),
        ({"year": 2002}, "no shares for 2002, only for 2001, 2003"),
        ({"hook_competition": "relative"}, "hook factor is missing for B"),
        ({"depth_stratified": True}, "depth factor is missing"),
        ({"harvest_rate": 20}, "write 20% as 0.2"),
        ({"harvest_rate": {"A": 0.2}}, "harvest_rate: it has no value for B in 2003"),
        (
            {"harvest_rate": 0.2, "other_removals": {"A": 1}},
            "other_removals: it has no value for B",
        ),
        ({"timing": {"factor": {"A": 1}}}, "no factor for B"),
        ({"surveyed_area_nmi2": {"A": 101}}, "exceeds the bottom area of A"),
        ({"options": {"x": {"year_weights": [1, 1]}}}, r"options\.x: it gives no shares"),
        ({"alternatives": {"historical_shares": {"A": 1}}}, "no value for B"),
    ],
)
def test_what_cannot_be_apportioned_is_an_error(run, section, message):
    with pytest.raises(InputError, match=message):
        run(**section)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("B,2002,1\nB,2002,2", "line 3: area B, year 2002 is given twice"),
        ("B,2002,-9", "line 2: the wpue is negative"),
    ],
)
def test_a_faulty_supplied_table_is_an_error(run, tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        run(supplied_wpue=table_file(tmp_path, f"area,year,wpue\n{rows}\n"))


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"harvest_rate": {"a": 0.2}}, "Did you mean 'A'"),
        ({"subareas": {"AB": ["A", "Z"]}}, "no bottom area for 'Z'"),
        ({"biomass": {"assessment": "ssb"}}, "no assessment section"),
        ({"other_removals": 1}, "give a harvest_rate"),
        ({"timing": {"taken_before_survey": 0.5}}, "needs a harvest_rate"),
        ({"index": "etienne_rate", "hook_competition": "relative"}, "allows only none"),
        ({"index": "catch_per_hook", "supplied_wpue": 1}, "cannot be mixed"),
        ({"alternatives": {"blends": {"x": {"historical": 1}}}}, "no method 'historical'"),
    ],
)
def test_wrong_cross_references_stop_the_plan(section, message):
    stock = Stock(setline={"sets": {"files": "sets.csv"}}, apportionment=AREAS | section)
    with pytest.raises(SettingError, match=message):
        list(plan_steps(stock.apportionment, stock.offers()))


def test_areas_match_the_stock_file_whatever_their_case(run, tmp_path):
    supplied = table_file(tmp_path, "area,year,wpue\nB,2002,10\n")
    result = run(bottom_area_nmi2={"a": 100, "b": 300}, supplied_wpue=supplied)
    shares = result.tables["shares"].query("area == 'a'")
    assert list(shares["share"]) == pytest.approx([0.1, 0.4, 0.4])


def test_the_error_of_one_supplied_value_does_not_average_out_over_years(run):
    areas = {"bottom_area_nmi2": {"A": 100, "D": 100}}
    result = run(**areas, year_weights=[1, 1, 1], supplied_wpue={"D": 10}, supplied_cv=0.3)
    upper = 10 * np.exp(1.96 * np.sqrt(np.log1p(0.3**2)))
    assert of_a(result, "lower") == pytest.approx({2003: 70 / (70 + 3 * upper)}, rel=0.02)
