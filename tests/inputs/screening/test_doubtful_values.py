"""Values and labels that can be read, but do not mean what they say."""

import numpy as np
import pandas as pd
import pytest

from stockwright.errors import InputError

INDEX, BIOMASS = pytest.approx([1, 0.8, 0.5]), pytest.approx([760, 760])


def test_sound_tables_get_no_warning(run, hauls, tows, sets, landings):
    found = [run.logbook(hauls), run.trawl(tows), run.setline(sets), run.official(landings)]
    assert [each.values for each in found] == [INDEX, BIOMASS, [70, 70], [150, 170]]
    assert [each.warned for each in found] == [""] * 4


@pytest.mark.parametrize("code", [9999, 999999])
def test_a_code_in_the_number_caught(run, tows, code):
    tows["number"] = tows["catch"] * 2
    tows.loc[7, "number"] = code
    found = run.trawl(tows)
    assert found.index["number"].tolist() == pytest.approx([1_520_000] * 2)
    assert f"The number is {code} in 1 of the rows, first at t0.csv, line 9" in found.warned


def test_a_code_in_a_strict_table_is_told_and_kept(run):
    found = run.index("year,index,cv\n2019,12,0.2\n2020,9999,0.2\n2021,10,0.2\n")
    assert "`missing: {index: [9999]}`" in found.warned
    assert found.values == [12, 9999, 10]


def test_codes_in_a_covariate(run, hauls, tows):
    hauls["depth"] = np.random.default_rng(1).integers(100, 210, 18)
    hauls["catch"] = hauls["effort"] * np.repeat([1, 0.8, 0.5], 6) * np.exp(hauls["depth"] / 50)
    hauls.loc[[13, 15], "depth"] = 9999, -9
    model = {"terms": ["vessel", "year", "s(depth, 1)"]}
    assert "`missing: {depth: [-9, 9999]}`" in run.logbook(hauls, model).warned
    found = run.logbook(hauls, model, missing={"depth": [-9, 9999]})
    assert (found.values, found.warned) == (INDEX, "")
    cut = tows.assign(fathoms=[30, 40, 50, 90, 95, 999] * 2).drop(columns="stratum")
    bins = {"stratum": {"of": "fathoms", "breaks": [60]}}
    assert "`missing: {fathoms: [999]}`" in run.trawl(cut, bins=bins).warned


def test_a_cold_sea_is_no_code(run, tows):
    assert not run.trawl(tows.assign(temperature=[-1, 0.2, 0.5, 1.5, 2, 3] * 2)).warned


def test_a_token_effort(run, hauls, sets):
    hauls["catch"] = hauls["effort"] * np.repeat([100, 80, 50], 6) * ([1, 1, 2, 2, 3, 3] * 3)
    hauls.loc[15, "effort"] = 0.01
    warned = run.logbook(hauls, {"observations": "hauls"}).warned
    assert "line 17" in warned
    assert "`missing: {effort: [0.01]}`" in warned
    assert run.logbook(hauls, {"observations": "hauls"}, missing={"effort": [0.01]}).values == INDEX
    sets.loc[3, "effort"] = 0.01
    assert "line 5" in run.setline(sets).warned


def test_false_zeros(run, tows, sets):
    tows["number"] = tows["catch"] * 2
    tows.loc[[7, 8], "catch"] = 0
    assert "fish but a weight of 0: 2, first at t0.csv, line 9" in run.trawl(tows).warned
    assert run.trawl(tows, false_zeros="unknown").values == pytest.approx([760, 560])
    assert not run.trawl(tows, false_zeros="zero").warned
    sets["count"] = sets["catch"] / 20
    sets.loc[0, "catch"] = 0
    assert "fish but a weight of 0: 1" in run.setline(sets).warned
    assert run.setline(sets, false_zeros="unknown").values == [80, 70]


def test_a_few_small_fish_may_weigh_nothing(run, tows):
    tows["number"] = tows["catch"] * 20
    tows.loc[7, ["catch", "number"]] = 0, 2
    assert not run.trawl(tows).warned


def test_one_wild_row(run, tows, hauls):
    counted = tows.assign(number=tows["catch"] * 2)
    for table in (counted, tows):
        table.loc[7, "catch"] = 20_000
        assert "line 9" in run.trawl(table).warned
    hauls.loc[7, "catch"] *= 1000
    assert run.logbook(hauls).cleaned.flagged["line"].tolist() == [9]


def test_lengths_that_change_their_unit(run, tows):
    tows = pd.concat([tows[:6].assign(year=2019), tows], ignore_index=True)
    tows = tows.assign(tow=range(18), number=tows["catch"] * 2)
    lengths = pd.DataFrame({"tow": np.repeat(range(18), 2), "length": [30, 40] * 18})

    def warned(in_mm):
        table = lengths.assign(length=lengths["length"].mask(in_mm, lengths["length"] * 10))
        return run.trawl(tows, {"lengths": run.table(table)}).warned

    assert "In 2021, length is typically 10 times larger" in warned(lengths["tow"] >= 12)
    assert "length is several times that of nearly all others: 2" in warned(lengths["tow"] == 5)
    assert not warned(lengths["tow"] < 0)


def test_a_change_of_unit_is_put_down_to_units_of_its_own_kind(run, tows):
    text = "year,catch\n2017,5000\n2018,6000\n2019,40\n2020,5500\n"
    assert "In 2019, catch" in run.official(text).warned
    assert "minutes" not in run.official(text).warned
    tows = tows.assign(distance=2.5, net_width=np.repeat([20, 80], 6))
    units = {"stratum_area": "km2", "distance": "km"}
    warned = run.trawl(tows, {"swept_area_km2": None}, units=units).warned
    assert "net_width is typically 4 times larger" in warned
    assert "hours" not in warned


def test_an_amount_that_never_varies(run, sets):
    text = "year,seas,index,obs,se_log\n" + "".join(
        f"{2018 + n},7,2,{obs},0.2\n" for n, obs in enumerate([1500, 1200, 1000, 900])
    )
    assert "index never varies" in run.index(text).warned
    assert "seas, obs" in run.index(text).warned
    found = run.index(text, columns={"index": "obs"})
    assert (found.values, found.warned) == ([1500, 1200, 1000, 900], "")
    assert "never varies" in run.setline(sets.assign(weight_lb=sets["catch"], catch=1)).warned


def test_one_vessel_under_two_spellings(run, hauls):
    hauls["vessel"] = hauls["vessel"].replace("A", "SEA STAR")
    hauls.loc[[12, 13], "vessel"] = "SEA-STAR"
    hauls.loc[[14, 15], "catch"] *= 2
    warned = run.logbook(hauls).warned
    assert "first on line 14" in warned
    assert "STAR" not in warned
    found = run.logbook(hauls, merge_spellings="vessel")
    assert (found.values[2], found.warned) == (pytest.approx(0.5 * 2 ** (1 / 3)), "")
    with pytest.raises(InputError, match=r"rename\.vessel: these labels may name vessels"):
        run.logbook(hauls, rename={"vessel": {"SEA-STAR": "SEA STAR"}})


@pytest.mark.parametrize("code", ["UNKNOWN", "NULL", "-9"])
def test_many_under_one_word_for_unknown(run, hauls, sets, code):
    hauls.loc[[0, 3], "vessel"] = code
    assert f"`missing: {{vessel: ['{code}']}}`" in run.logbook(hauls).warned
    assert (
        f"station is '{code}'"
        in run.setline(sets.astype({"station": str}).replace({"station": {"1": code}})).warned
    )


@pytest.mark.parametrize("slip", ["spring-survey", "spring survey (prelim.)", "sprnig survey"])
def test_a_series_that_is_misspelt_once(run, slip):
    text = (
        "series,year,index,cv\nspring survey,2019,12,.2\nspring "
        f"survey,2020,10,.2\n{slip},2021,6,.2\n"
    )
    assert f"'{slip}' and" in run.index(text).warned
    found = run.index(text, rename={"series": {slip: "spring survey"}})
    assert (found.index["series"].nunique(), found.warned) == (1, "")


def test_labels_that_are_rightly_alike(run):
    nations = ["Iceland", "Ireland", "Area A", "Area B", "1-11", "11-1"]
    rows = [(year, n, year - 2000 + at) for year in (2019, 2020) for at, n in enumerate(nations)]
    table = pd.DataFrame(rows, columns=["year", "nation", "catch"])
    assert not run.official(table.drop(index=[7, 9])).warned


def test_a_stratum_under_two_names(run, tows):
    tows["stratum"] = tows["stratum"].map({"A": "Inshore", "B": "Offshore"})
    tows = pd.concat([tows, tows[4:5], tows[10:11]], ignore_index=True)
    slipped = tows.assign(stratum=tows["stratum"].mask(tows.index.isin([11, 13]), "Off-shore"))
    assert "strata of 2021 add up to over" in run.trawl(slipped).warned
    assert run.trawl(slipped, merge_spellings="stratum").values == BIOMASS
    renamed = tows.assign(stratum=tows["stratum"].mask(tows.index.isin([9, 10, 11, 13]), "Outer"))
    survey = {"unsampled_strata": "raise"}
    assert "same area begins: 'Offshore' and 'Outer'" in run.trawl(renamed, survey).warned
    assert run.trawl(renamed, survey, rename={"stratum": {"Outer": "Offshore"}}).values == BIOMASS


def test_a_species_that_ends_where_another_begins(run, hauls, tows):
    late = hauls["date"] > "2021-06"
    rows = pd.concat(
        [hauls.assign(species="COD", catch=30), hauls.assign(species=np.where(late, "PAN", "PRA"))]
    )
    assert "PRA ends in 2021, where PAN begins" in run.logbook(rows, target="PRA").warned
    found = run.logbook(rows, target=["PRA", "PAN"])
    assert (found.values, found.warned) == (INDEX, "")
    tows["tow"] = range(12)
    catches = run.table(tows[["tow", "catch"]].assign(species=np.repeat(["old", "new"], 6)))
    found = run.trawl(tows.drop(columns="catch"), {"catch": catches, "species": "new"})
    assert "new begins in 2021, where old ends" in found.warned


def test_statuses_that_mention_bait(run, sets):
    statuses = ["Hook with Bait", "Baited hook", "Bait, whole"]
    rows = [(n, 100, statuses[n % 2], 20) for n in range(12)]
    hooks = pd.DataFrame(rows, columns=["set", "hooks_observed", "status", "number"])
    found = run.setline(sets.assign(set=range(12)), run.table(hooks))
    assert (found.wpue["z"].tolist(), found.warned) == (pytest.approx([np.log(5)] * 2), "")
    hooks.loc[3, "status"] = statuses[2]
    assert (
        "status 'Bait, whole'" in run.setline(sets.assign(set=range(12)), run.table(hooks)).warned
    )


def test_notes_name_no_restricted_vessel_and_no_catch(run, hauls, tmp_path):
    hauls["vessel"] = hauls["vessel"].replace("A", "Havbris")
    hauls["catch"] = np.linspace(9000, 11000, 18).round()
    hauls.loc[0, "catch"] = 9999
    hauls.to_csv(tmp_path / "havbris 2019.csv", index=False)
    warned = run.logbook([], files=str(tmp_path / "havbris 2019.csv")).warned
    assert "all nines, among others as large: 1, first at (withheld) 2019.csv, line 2" in warned
    assert "9999" not in warned


def test_a_unit_that_changes_in_one_row(run, hauls):
    hauls.loc[4, "effort"] *= 60
    assert "percentile of effort: 1, first at t0.csv, line 6" in run.logbook(hauls).warned
    rows = [(y, n, y - 2000 + at) for y in range(2015, 2020) for at, n in enumerate("ABC")]
    table = pd.DataFrame(rows, columns=["year", "nation", "catch"])
    table.loc[7, "catch"] *= 1000
    assert "any other year: 1, first at t1.csv, line 9" in run.official(table).warned


def test_a_code_that_became_a_decimal_is_the_same_code(run, hauls):
    hauls["vessel"] = hauls["vessel"].map({"A": "101", "B": "102", "C": "103"})
    hauls.loc[12:, "vessel"] += ".0"
    found = run.logbook(hauls)
    assert (found.values, found.cleaned.summary["vessels"], found.warned) == (INDEX, 3, "")


def test_a_code_for_the_year(run):
    assert "impossible year: 1" in run.official("year,catch\n2019,5\n9999,7\n").warned


@pytest.mark.parametrize("prefix", ["M/V ", "F.V. ", "FV ", "m/s "])
def test_a_vessel_with_and_without_its_prefix(run, hauls, prefix):
    hauls["vessel"] = hauls["vessel"].replace("A", "SEA STAR")
    hauls.loc[12, "vessel"] = f"{prefix}SEA STAR"
    assert "`merge_spellings: [vessel]`" in run.logbook(hauls).warned
    merged = run.logbook(hauls, merge_spellings=["vessel"])
    assert (merged.values, merged.cleaned.hauls["vessel"].nunique()) == (INDEX, 3)


def test_a_flag_under_the_header_of_the_catch(run, tows, sets):
    for table, found in ((tows, run.trawl), (sets, run.setline)):
        flagged = table.assign(biomass=table["catch"], catch=[1, 1, 0] * 4)
        assert "is only ever 0 or 1" in found(flagged).warned


def test_a_flag_of_failure_whose_0_is_good(run, tows):
    tows.loc[[7, 8], "catch"] = 0.0
    found = run.trawl(tows.assign(perf=tows.index.isin([7, 8]).astype(int)))
    assert "column perf of the" in found.warned
    assert "`keep: {perf: 0}`" in found.warned
