"""The estimator and its options, on surveys small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pydantic import ValidationError

from stockwright.errors import InputError
from stockwright.results.index_table import COLUMNS
from stockwright.stages.trawl.ages import index_at_age
from stockwright.stages.trawl.estimates import estimate_survey
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.survey import read_survey

# With 0.1 km² swept, A has densities 100 and 300 kg/km², and B has 0, 100 and 200.
TOWS = """year,tow,stratum,catch
2000,1,A,10
2000,2,A,30
2000,3,B,0
2000,4,B,10
2000,5,B,20
"""
STRATA = "stratum,stratum_area\nA,1000\nB,3000\n"
VARIANCE_A, VARIANCE_B = 1**2 * 20000 / 2, 3**2 * 10000 / 3


@pytest.fixture
def survey(tmp_path):
    """Text becomes a table. Returns the survey, its estimates and all notes as one text."""

    def run(**given):
        settings = {"tows": TOWS, "strata": STRATA, "swept_area_km2": 0.1, **given}
        settings = {key: value for key, value in settings.items() if value is not None}
        for key in {"tows", "strata", "catch", "lengths", "ages"} & set(settings):
            table = settings[key] if isinstance(settings[key], dict) else {"text": settings[key]}
            (tmp_path / f"{key}.csv").write_text(table["text"])
            units = {"units": {"stratum_area": "km2"}} if key == "strata" else {}
            rest = {name: value for name, value in table.items() if name != "text"}
            settings[key] = {"files": str(tmp_path / f"{key}.csv"), **units, **rest}
        run.settings = Trawl.model_validate(settings)
        run.read = read_survey("s", run.settings)
        found = estimate_survey(run.read, run.settings)
        run.notes = " ".join(
            note.message
            for note in (*run.read.notes, *found.notes)
            if "are assumed" not in note.message
        )
        return found

    return run


def totals(found):
    return found.index["biomass_t"].item(), found.index["se_t"].item() ** 2


def test_total_and_variance(survey):
    found = survey()
    assert_allclose(totals(found), (500, VARIANCE_A + VARIANCE_B))
    assert tuple(found.index.columns[:7]) == COLUMNS
    assert found.index["se_log"].item() == pytest.approx(200 / 500)
    assert survey.notes == ""


def test_the_minimal_settings_take_areas_from_the_tows(survey):
    text = "year,stratum,catch,stratum_area\n2000,A,1,100\n2000,A,3,100\n"
    tows = {"text": text, "units": {"catch": "kg", "stratum_area": "nmi2"}}
    found = survey(tows=tows, strata=None, swept_area_km2=None, swept_area_nmi2=0.01)
    assert_allclose(totals(found), (20, 100))


def test_finite_population_correction(survey):
    variance = VARIANCE_A * (1 - 0.2 / 1000) + VARIANCE_B * (1 - 0.3 / 3000)
    assert_allclose(totals(survey(finite_population=True)), (500, variance), rtol=1e-12)


def test_a_part_of_a_stratum(survey):
    found = survey(strata="stratum,stratum_area,share\nA,1000,1\nB,3000,0.5\n")
    assert_allclose(totals(found), (350, VARIANCE_A + VARIANCE_B / 4))


def test_unsampled_strata(survey):
    strata = STRATA + "C,1000\n"
    found = survey(strata=strata)
    assert_allclose(totals(found), (500, 40000))
    assert found.index[["n_unsampled_strata", "coverage"]].values.tolist() == [[1, 0.8]]
    assert "Strata without a tow are left out" in survey.notes
    assert_allclose(totals(survey(strata=strata, unsampled_strata="raise")), (625, 62500))
    with pytest.raises(InputError, match="C in 2000"):
        survey(strata=strata, unsampled_strata="error")


def test_single_tow_strata(survey):
    tables = {"tows": TOWS + "2000,6,C,10\n", "strata": STRATA + "C,1000\n"}
    assert_allclose(totals(survey(**tables)), (600, 40000))
    assert "standard error is too small" in survey.notes
    assert_allclose(totals(survey(**tables, single_tow_strata="leave_out")), (500, 40000))
    pooled_cv2 = (1 * 0.5 + 2 * 1) / 3
    borrowed = survey(**tables, single_tow_strata="borrow")
    assert_allclose(totals(borrowed), (600, 40000 + pooled_cv2 * 100**2))


def test_single_tows_alone_give_no_standard_error_and_not_a_perfect_one(survey):
    index = survey(tows="year,stratum,catch\n2000,A,10\n2000,B,5\n").index
    assert index[["se_t", "se_log", "lower"]].isna().all(axis=None)


@pytest.mark.parametrize("catch", ["", "-9", "9999", "abc"])
def test_a_missing_catch_is_not_a_zero(survey, catch):
    assert_allclose(totals(survey(tows=TOWS + f"2000,6,A,{catch}\n")), (500, 40000))
    assert survey.read.rejected["line"].tolist() == [7]
    assert survey.read.ledger.query("table == 'tows'")["rows"].sum() == 6


def test_zeros_are_filled_in_but_an_empty_catch_stays_unknown(survey):
    tows = "year,tow,stratum\n" + "".join(f"2000,{n},{s}\n" for n, s in enumerate("AABBBB", 1))
    catch = "tow,species,catch\n1,cod,10\n2,cod,30\n3,hake,7\n4,cod,10\n5,cod,20\n6,cod,\n"
    assert_allclose(totals(survey(tows=tows, catch=catch, species="COD")), (500, 40000))
    later = survey(tows=tows + "2001,7,A\n", catch=catch, species="cod", max_rejected=0.5)
    assert later.index["year"].tolist() == [2000]
    with pytest.raises(InputError, match="2 species"):
        survey(tows=tows, catch=catch)
    with pytest.raises(InputError, match="Did you mean 'cod'"):
        survey(tows=tows, catch=catch, species="codd")


def test_a_row_per_tow_and_species_is_its_own_list_of_tows(survey):
    tows = "year,tow,stratum,species,catch\n2000,1,A,hake,5\n2000,1,A,cod,10\n2000,2,A,cod,30\n"
    tows += "2000,3,B,hake,1\n2000,4,B,cod,10\n2000,5,B,cod,20\n2000,5,B,ling,2\n"
    assert_allclose(totals(survey(tows=tows, species="cod")), (500, 40000))
    survey(tows={"text": tows, "keep": {"species": "cod"}})
    assert "To have zeros filled in" in survey.notes


def test_a_join_neither_multiplies_nor_loses_rows_unreported(survey):
    catch = "tow,catch\n1,10\n2,30\n4,10\n5,20\n"
    with pytest.raises(InputError, match=r"line 7: tow 1 names more than one tow"):
        survey(tows=TOWS + "2001,1,A,0\n", catch=catch)
    survey(catch=catch + "99,5\n")
    assert "1 no such tow" in survey.notes
    with pytest.raises(InputError, match="no such tow"):
        survey(catch="tow,catch\nx1,10\nx2,30\n4,10\n")
    survey(catch=catch + "5,20\n")
    assert "given twice, set `duplicates: drop`" in survey.notes
    with pytest.raises(InputError, match="line 4: this stratum is listed twice"):
        survey(strata=STRATA + "a,1000\n")
    survey(tows=TOWS + "2000,6,Z,1\n")
    assert "1 stratum not in the strata table" in survey.notes
    survey(tows=TOWS + "2000,5,B,20\n")
    assert "year and tow of an earlier one" in survey.notes


def with_column(name, values, tows=TOWS):
    return "".join(f"{a},{b}\n" for a, b in zip(tows.split(), [name, *values], strict=True))


def test_zero_swept_area_is_rejected_by_name(survey):
    tows = with_column("distance", [5, 5, 5, 5, 5, 0], TOWS + "2000,6,A,3\n")
    assert_allclose(totals(survey(tows=tows, swept_area_km2=None, net_width_m=20)), (500, 40000))
    assert survey.read.rejected["reason"].tolist() == ["zero or negative swept area"]


def test_catches_are_scaled_to_the_standard_tow(survey):
    tows = {"text": with_column("duration", [15, 45, 30, 30, ""]), "units": {"duration": "min"}}
    found = survey(tows=tows, standard_tow={"duration_min": 30})
    assert_allclose(totals(found), (500, VARIANCE_B))
    survey(tows={"text": tows["text"]}, standard_tow={"duration_min": 30})
    assert "60 times the standard tow" in survey.notes


def test_a_change_of_gear_splits_the_series_unless_converted(survey):
    tows = TOWS + TOWS.split("\n", 1)[1].replace("2000", "2001")
    gears = {"tows": tows, "gear_from_year": {1990: "Engel", 2001: "Campelen"}}
    index = survey(**gears).index.sort_values("year")
    assert index["series"].tolist() == ["s.Engel", "s.Campelen"]
    joined = survey(**gears, gear_conversion={"engel": 2}).index
    assert joined["series"].tolist() == ["s", "s"]
    assert_allclose(joined["biomass_t"], [1000, 500])
    with pytest.raises(InputError, match="Did you mean 'Engel'"):
        survey(**gears, gear_conversion={"Engels": 2})


def test_subareas_and_abundance_become_series_on_request(survey):
    found = survey(
        tows=with_column("number", [1, 3, 0, 1, 2]),
        strata="stratum,stratum_area,subarea\nA,1000,north\nB,3000,south\n",
        extra_series=["subareas", "abundance"],
    )
    expected = {"s": 500, "s.abundance": 50, "s.north": 200, "s.south": 300}
    assert found.index.set_index("series")["index"].to_dict() == pytest.approx(expected)


def test_empty_tows_alone_do_not_make_an_abundance(survey):
    assert survey(tows=with_column("number", ["", 3, 0, "", ""])).index["number"].isna().all()


LENGTHS = "tow,length,frequency\n1,10,1\n1,20,1\n2,20,5\n4,10,1\n"


def test_lengths_are_raised_and_an_unmeasured_tow_borrows(survey):
    tows = with_column("number", [10, 30, 0, 10, 20])
    found = survey(tows=tows, lengths=LENGTHS, length_groups=10)
    # A has 2.5 and 17.5 fish a tow, in 10,000 tows' area. B has 10 small ones, in 30,000.
    assert_allclose(found.lengths["number"], [25_000 + 300_000, 175_000])
    assert "without lengths: 1, with 28.6% of the fish" in survey.notes


def test_index_at_age_and_the_variance_of_its_key(survey):
    tows = "year,tow,stratum,catch,number\n2000,1,A,1,10\n2000,2,A,1,10\n2001,3,A,1,10\n"
    lengths = "tow,length\n1,20\n1,41\n2,20\n2,41\n3,20\n"
    ages = "year,length,age,frequency\n2000,20,1,3\n2000,20,2,1\n2000,40,2,1\n2000,40,5,1\n"
    survey(tows=tows, lengths=lengths, ages=ages, age_key={"ages": [1, 3]})
    table, notes = index_at_age(survey.read, survey.settings)
    assert table[["series", "year"]].drop_duplicates().values.tolist() == [["s.at_age", 2000]]
    assert_allclose(table["index"], [37.5, 12.5 + 25, 25])
    assert table["plus_group"].tolist() == [False, False, True]
    # The two tows are alike, so all the variance is the key's: N² p (1 - p) / (n - 1).
    assert_allclose((table["se_log"] * table["index"]) ** 2, [156.25, 156.25 + 625, 625])
    assert "no index at age for 2001" in notes[0].message
    assert "50.0%" in notes[1].message


def test_a_key_by_stratum_falls_back_on_the_years(survey):
    tables = {
        "tows": with_column("number", [10, 30, 0, 10, 20]),
        "lengths": "tow,length\n1,20\n2,20\n4,20\n5,30\n",
        "ages": "tow,length,age\n1,20,1\n1,30,3\n4,20,2\n",
    }
    survey(**tables, age_key={"by": "stratum"})
    assert_allclose(index_at_age(survey.read, survey.settings)[0]["index"], [200, 100, 200])


def test_row_order_and_units_leave_the_index_unchanged(survey):
    rng = np.random.default_rng(1)
    tows = pd.DataFrame({"year": rng.integers(2000, 2004, 200), "catch": rng.gamma(1, 9, 200)})
    tows["stratum"] = rng.choice(["A", "B"], 200)
    plain = survey(tows=tows.to_csv(index=False)).index
    other = tows.sample(frac=1, random_state=2).assign(catch=lambda rows: rows["catch"] * 1000)
    changed = survey(tows={"text": other.to_csv(index=False), "units": {"catch": "g"}}).index
    pd.testing.assert_frame_equal(plain, changed, rtol=1e-12)
    assert survey.notes == ""
    survey(tows=pd.concat([tows, tows.head(30)]).to_csv(index=False))
    assert "duplicates of an earlier row: 30" in survey.notes
    tows.loc[tows["year"] == 2002, "catch"] *= 1000
    survey(tows=tows.to_csv(index=False))
    assert "In 2002, catch is typically" in survey.notes


def test_settings_that_cannot_give_a_biomass_are_refused(survey):
    with pytest.raises(ValidationError, match="each set the swept area"):
        survey(swept_area_nmi2=0.1)
    with pytest.raises(InputError, match="swept area is not known"):
        survey(swept_area_km2=None)
    with pytest.raises(InputError, match="areas are not known"):
        survey(strata=None)
    with pytest.raises(InputError, match="line 2: the tows of stratum A in 2000 differ"):
        survey(strata=None, tows=with_column("stratum_area", [1, 2, 3, 3, 3]))


def test_codes_match_between_tables_whatever_their_leading_zeros(survey):
    found = survey(
        tows="year,tow,stratum\n2000,001,10\n2000,002,10\n2000,003,20\n2000,004,20\n2000,005,20\n",
        strata="stratum,stratum_area\n010,1000\n020,3000\n",
        catch="tow,catch\n1,10\n2,30\n4,10\n5.0,20\n",
    )
    assert_allclose(totals(found), (500, VARIANCE_A + VARIANCE_B))


def test_a_tow_counts_without_its_depth_unless_it_is_chosen_by_it(survey):
    tows = "year,stratum,catch,depth\n2000,A,10,50\n2000,A,30,?\n" + "2000,B,10,50\n" * 3
    assert totals(survey(tows=tows))[0] == pytest.approx(500)
    assert "unreadable depth: 1" in survey.notes
    chosen = survey(tows={"text": tows, "keep": {"depth": {"max": 100}}})
    assert totals(chosen)[0] == pytest.approx(400)


def test_tows_that_share_a_number_are_not_pooled(survey):
    tows = "year,tow,stratum,species,catch\n2000,1,A,cod,1\n2000,1,A,ray,2\n2000,1,B,cod,3\n"
    with pytest.raises(InputError, match=r"line 2: .* differ in stratum"):
        survey(tows=tows, species="cod")


def test_a_species_that_no_column_can_choose_is_warned_of(survey):
    survey(catch="tow,spec,catch\n1,cod,10\n2,ray,30\n", species="cod")
    assert "The catches have no column 'species'" in survey.notes


def test_a_code_for_unknown_is_found_in_any_unit(survey):
    found = survey(tows={"text": TOWS + "2000,6,B,9999\n", "units": {"catch": "lb"}})
    assert totals(found)[0] == pytest.approx(500 * 0.45359237)


def test_default_settings_are_saved_without_a_warning():
    saved = Trawl.model_validate({"tows": {"files": "tows.csv"}}).model_dump(warnings="error")
    assert saved["length_groups"] == 1
