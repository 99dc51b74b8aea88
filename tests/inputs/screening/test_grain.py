"""Rows that are finer, coarser or more than the table's grain says."""

import pandas as pd
import pytest

from stockwright.errors import InputError

INDEX, BIOMASS, WPUE, TOTALS = (
    pytest.approx([1, 0.8, 0.5]),
    pytest.approx([760, 760]),
    [70, 70],
    [150, 170],
)


def split(table, column, labels=("F", "M"), shares=(0.75, 0.25)):
    parts = [
        table.assign(**{column: label, "catch": table["catch"] * share})
        for label, share in zip(labels, shares, strict=True)
    ]
    return pd.concat(parts).sort_index(kind="stable")


def test_a_list_of_amounts_is_their_sum(run, tows, hauls):
    text = "year,landings,discards\n2019,812,140\n2020,790,155\n2021,700,75\n"
    assert run.official(text, columns={"catch": ["landings", "discards"]}).values == [952, 945, 775]
    sexes = tows.assign(females_kg=tows["catch"] - 1, males_g=1000).drop(columns="catch")
    assert run.trawl(sexes, columns={"catch": ["females_kg", "males_g"]}).values == BIOMASS
    timed = hauls.assign(hours=hauls["effort"] - 0.5, minutes=30).drop(columns="effort")
    found = run.logbook(timed, columns={"effort": ["hours", "minutes"]}, units={})
    assert found.cleaned.hauls["effort"].tolist() == hauls["effort"].tolist()


def test_a_list_that_cannot_be_added_is_refused_by_name(run, tows, hauls, sets):
    with pytest.raises(InputError, match=r"columns\.depth: a list of headers is added up"):
        run.trawl(tows.assign(a=1, b=2), columns={"depth": ["a", "b"]})
    with pytest.raises(InputError, match="hours and minutes"):
        run.logbook(hauls.assign(a=1, b=20), columns={"effort": ["a", "b"]})
    with pytest.raises(InputError, match="skates and hooks cannot be added"):
        run.setline(
            sets.assign(skates=5, hooks=500), columns={"effort": ["skates", "hooks"]}, units={}
        )


def test_size_grades_that_start_in_one_year_are_one_haul(run, hauls):
    cod = hauls.assign(species="COD", grade=1)
    graded = pd.concat([cod[:12], split(cod[12:], "grade", (1, 2), (0.5, 0.5))])
    other = hauls.assign(species="HAD", grade=1, catch=30)
    found = run.logbook(pd.concat([graded, other]), target="COD")
    assert (found.values, len(found.cleaned.hauls), found.warned) == (INDEX, 18, "")
    unknown = pd.concat([graded, other]).rename(columns={"grade": "klasse"})
    assert "haul_key" in run.logbook(unknown, target="COD").warned


def test_a_logbook_split_by_a_category_is_noticed_and_added_up(run, hauls):
    rows = pd.concat([hauls[:12].assign(fate="kept"), split(hauls[12:], "fate", ("kept", "lost"))])
    assert "unread column fate" in run.logbook(rows).warned
    found = run.logbook(rows, finer_rows="sum")
    assert (found.values, found.warned) == (INDEX, "")
    assert found.cleaned.ledger["catch"].sum() == pytest.approx(hauls["catch"].sum())


def test_a_row_for_each_sex(run, tows, sets):
    rows = split(tows.assign(haul_id=range(12)), "sex")
    assert "`columns: {tow: haul_id}`" in run.trawl(rows).warned
    found = run.trawl(rows, columns={"tow": "haul_id"})
    assert (found.values, found.warned) == (BIOMASS, "")
    assert found.index["se_t"].tolist() == pytest.approx(run.trawl(tows).index["se_t"].tolist())
    assert run.setline(split(sets.assign(set=range(12)), "sex")).values == pytest.approx(WPUE)


def test_rows_that_share_an_id_for_no_known_reason_need_the_setting(run, tows, sets):
    for table, name, right in ((tows, "tow", BIOMASS), (sets, "set", pytest.approx(WPUE))):
        rows = split(table.assign(**{name: range(12)}), "x")
        read = run.trawl if name == "tow" else run.setline
        assert "finer_rows: sum" in read(rows).warned
        assert read(rows, finer_rows="sum").values == right
    with pytest.raises(InputError, match=r"finer_rows needs .* `columns: \{tow: HEADER\}`"):
        run.trawl(tows, finer_rows="sum")


def test_a_total_that_is_repeated_on_finer_rows(run, tows, hauls):
    tows["tow"] = range(12)
    lengths = pd.concat([tows.assign(length=cm) for cm in (30, 40, 50)])
    catches, bare = lengths[["tow", "catch", "length"]], tows.drop(columns="catch")
    assert "repeat one total" in run.trawl(bare, {"catch": run.table(catches)}).warned
    found = run.trawl(bare, {"catch": run.table(catches, finer_rows="repeat")})
    assert (found.values, found.warned) == (BIOMASS, "")
    assert "finer_rows: repeat" in run.trawl(lengths).warned
    errors = run.trawl(lengths, finer_rows="repeat").index["se_t"]
    assert errors.tolist() == pytest.approx(run.trawl(tows).index["se_t"].tolist())
    twice = pd.concat([hauls.assign(length=30), hauls.assign(length=40)])
    assert len(run.logbook(twice, finer_rows="repeat").cleaned.hauls) == 18
    with pytest.raises(InputError, match="line 2: the rows of this tow differ in catch"):
        run.trawl(split(tows, "sex"), finer_rows="repeat")


def test_a_faulty_part_spoils_its_whole_record(run, tows):
    rows = split(tows.assign(tow=range(12)), "sex").astype({"catch": object})
    rows.iloc[0, 3] = "lots"
    assert run.trawl(rows).values == pytest.approx([(25 * 1000 + 6 * 3000) / 50, 760])


def test_several_species_in_a_table_of_one(run, sets, landings):
    for table, read, right in ((sets, run.setline, WPUE), (landings, run.official, TOTALS)):
        rows = pd.concat([table.assign(species="halibut"), table.assign(species="ling", catch=9)])
        with pytest.raises(InputError, match=r"\(halibut, ling\).*keep: \{species: halibut\}"):
            read(rows)
        found = read(rows, keep={"species": "halibut"})
        assert (found.values, found.warned) == (right, "")


def test_species_under_a_header_that_was_not_named(run, tows, hauls):
    for table, read in ((tows, run.trawl), (hauls, run.logbook)):
        rows = pd.concat([table.assign(Art="torsk")[1:], table.assign(Art="sei", catch=3)])
        assert "`columns: {species: Art}`" in read(rows).warned
        assert "caught only other species is missing" in read(rows, keep={"Art": "torsk"}).warned


def test_two_extracts_that_overlap(run, hauls, tows):
    files = [hauls[:12].assign(nr=range(12)), hauls[6:].assign(nr=range(12))]
    assert "duplicates of an earlier row: 6" in run.logbook(files).warned
    assert len(run.logbook(files, duplicates="drop").cleaned.hauls) == 18
    dated = pd.concat([hauls[:12].assign(extracted="2021"), hauls[6:].assign(extracted="2022")])
    assert len(run.logbook(dated, duplicates="drop").cleaned.hauls) == 18
    files, units = [tows.assign(nr=1), tows[6:].assign(nr=2)], {"stratum_area": "km2"}
    assert "duplicates of an earlier row: 6" in run.trawl(files, units=units).warned
    assert len(run.trawl(files, units=units, duplicates="drop").read.tows) == 12


def with_total(landings, label, factor=1):
    totals = landings.groupby("year", as_index=False)["catch"].sum()
    return pd.concat([landings, totals.assign(nation=label, catch=totals["catch"] * factor)])


@pytest.mark.parametrize("label", ["I alt", "Insgesamt", "All countries", "Total (official)"])
def test_a_total_under_another_name(run, landings, label):
    found = run.official(with_total(landings, label))
    assert (found.values, found.warned) == (TOTALS, "")


def test_subtotals_among_their_parts(run, landings):
    assert "'Heild', and which equal the sum" in run.official(with_total(landings, "Heild")).warned
    iceland = pd.DataFrame({"year": [2019, 2020], "nation": "Iceland", "catch": [400, 500]})
    found = run.official(pd.concat([with_total(landings, "Total EEA"), iceland]))
    assert (found.values, found.warned) == ([550, 670], "")
    found = run.official(pd.concat([landings[::2].assign(nation="Total EU"), iceland]))
    assert (found.values, "'Total EU'" in found.warned) == ([500, 610], True)
    text = "year,area,catch\n2019,27.4,150\n2019,27.4.a,100\n2019,27.4.b,50\n2019,27.6,7\n"
    assert run.official(text).values == [157]
    assert "stem of other labels" in run.official(text.replace("150", "20")).warned
    assert run.official("year,month,catch\n2019,1,100\n2019,2,50\n2019,13,150\n").values == [150]


def test_all_strata_is_no_stratum(run, tows):
    text = "stratum,stratum_area_km2\nA,1000\nB,3000\nAll strata,4000\n"
    survey = {"strata": run.table(text), "unsampled_strata": "raise"}
    assert run.trawl(tows.drop(columns="stratum_area"), survey).values == BIOMASS


def test_a_total_of_few_strata_under_any_name(run, tows):
    def survey(area, **settings):
        text = f"stratum,stratum_area_km2\nA,1000\nB,3000\nShelf,{area}\n"
        survey = {"strata": run.table(text, **settings), "unsampled_strata": "raise"}
        return run.trawl(tows.drop(columns="stratum_area"), survey)

    assert "`keep: {stratum: {not: [Shelf]}}`" in survey(4000).warned
    assert "their total" not in survey(3500).warned
    assert survey(4000, keep={"stratum": {"not": ["Shelf"]}}).values == BIOMASS


def test_official_catches_that_are_divided_further(run, landings):
    by_gear = split(landings, "gear", ("OTB", "GN"))
    assert (run.official(by_gear).values, run.official(by_gear).warned) == (TOTALS, "")
    by_file = [part.drop(columns="gear") for _, part in by_gear.groupby("gear")]
    assert (run.official(by_file).values, "by file" in run.official(by_file).warned) == (
        TOTALS,
        True,
    )
    versions = by_gear.rename(columns={"gear": "source"})
    with pytest.raises(InputError, match=r"line 3: .*unread column source.*finer_rows: sum"):
        run.official(versions)
    assert run.official(versions, finer_rows="sum").values == TOTALS


def test_two_surveys_in_one_table(run, tows, sets):
    autumn = tows[6:].assign(month=10, catch=tows["catch"] * 3)
    rows = pd.concat([tows.assign(month=4), autumn])
    assert "Tows of 2021 in months far" in run.trawl(rows).warned
    found = run.trawl(rows, keep={"month": 4})
    assert (found.values, found.warned) == (BIOMASS, "")
    assert not run.trawl(tows.assign(month=[11, 12, 1] * 4)).warned
    named = pd.concat([tows.assign(survey="spring"), autumn.assign(survey="autumn")])
    assert "unread column survey" in run.trawl(named.drop(columns="month")).warned
    winter = sets[6:].assign(date="2021-12-20", station=range(7, 13))
    rows = pd.concat([sets.assign(date=sets["year"].astype(str) + "-06-20"), winter])
    assert "Sets of 2021 in months far" in run.setline(rows).warned


def test_an_unread_column_of_validity(run, tows, hauls):
    torn = tows[6:9].assign(catch=0, performance="net torn")
    rows = pd.concat([tows.assign(performance="good"), torn])
    assert (
        "column performance of the tows may say which rows are valid (good, net torn)"
        in run.trawl(rows).warned
    )
    found = run.trawl(rows, keep={"performance": "good"})
    assert (found.values, found.warned) == (BIOMASS, "")
    warned = run.logbook(hauls.assign(remark=["Trawl torn, says Havbris"] + [""] * 17)).warned
    assert "column remark" in warned
    assert "Havbris" not in warned
