"""What `stockwright check` says of each table, and warnings that the user has looked into."""

from types import SimpleNamespace

import pandas as pd
import pytest

from stockwright.cli.main import main
from stockwright.config.documents import Acknowledgement
from stockwright.documents.provenance import Provenance
from stockwright.results.notes import Note

UNITS = {"stratum_area": "km2"}


@pytest.fixture
def check(project, capsys):
    def check(stock, *flags):
        project.add_stock("a", stock)
        return main(["check", "-d", str(project.folder), *flags]), capsys.readouterr().out

    return check


def survey(run, tows, **more):
    return {"trawl": {"s": {"tows": run.table(tows, units=UNITS), "swept_area_km2": 0.05}}, **more}


def test_a_receipt_says_what_was_understood(run, check, hauls):
    hauls = hauls.assign(haul_no=range(18), spp="COD", valid="Y", weight_unit="kg", wind=3)
    hauls.loc[[2, 5], "effort"] = 0
    logbook = run.table(
        hauls.rename(columns={"effort": "Tow (min)"}), columns={"effort": "Tow (min)"}
    )
    said = " ".join(check({"logbooks": {"a": logbook}})[1].split())
    for words in (
        "logbook (t0.csv): a row is one haul",
        "18 rows read: 16 kept, 0 left out, 2 rejected 2 rejected: zero effort (line 4, 7)",
        "vessel identity 3 different",
        "catch amount 180 to 1100 kg (assumed)",
        "effort = Tow (min) effort 4 to 5 min (from the header)",
        "not read: haul_no, spp, valid, weight_unit, wind",
        "haul_no looks like an id spp looks like a species: COD",
        "valid looks like a validity flag: Y weight_unit looks like a unit: kg",
    ):
        assert words in said
    assert "rows read" not in check({"logbooks": {"a": logbook}}, "--quiet")[1]


def test_a_table_that_stops_the_run_has_a_receipt_too(run, check, tows):
    status, said = check(survey(run, tows.assign(catch=-1)))
    assert status == 1
    assert "12 rejected: negative catch (line 2, 3, 4, ...)" in said


def test_check_warns_of_what_a_run_would(run, check, tows, sets):
    tows.loc[6:, "catch"] = 0
    assert "Nothing was caught in 2021" in check(survey(run, tows))[1]
    assert (
        "A single set gives no standard error"
        in check({"setline": {"sets": run.table(sets[:7])}})[1]
    )


def test_a_stock_file_without_a_section_fails(check):
    status, said = check({"title": "Cod"})
    assert (status, "nothing to compute" in said) == (1, True)


@pytest.mark.parametrize(("section", "status"), [("trawl", 0), ("trawl.s", 0), ("trawl.t", 1)])
def test_an_acknowledged_warning_passes_a_strict_check(run, check, tows, section, status):
    tows.loc[7, "catch"] = 20_000
    known = {"warning": "of their year's catch", "reason": "A real school.", "section": section}
    assert check(survey(run, tows), "--strict")[0] == 1
    assert check(survey(run, tows, documents={"acknowledged": [known]}), "--strict")[0] == status


def test_documents_get_the_warning_with_its_reason():
    notes = [Note("warning", "One tow holds most."), Note("failed", "One tow holds the fit.")]
    results = SimpleNamespace(
        steps={"trawl/s": None}, notes=lambda _: notes, is_restricted=lambda _: False
    )
    known = Acknowledgement(warning="one tow holds", reason="A real school.")
    failed, remark = Provenance(results, [known]).notes
    assert (failed.level, remark.level) == ("failed", "info")
    assert (
        remark.message == "Acknowledged warning: One tow holds most. Reason given: A real school."
    )


def test_a_plain_check_names_the_units_that_are_assumed(run, check, hauls):
    status, said = check({"logbooks": {"a": run.table(hauls)}}, "--strict")
    assert status == 0
    assert "Units that are assumed for the logbook: catch in kg, effort in h." in said


def modelled(run, hauls, **model):
    cpue = {"logbook": "a", "terms": ["vessel", "year"], **model}
    return {"logbooks": {"a": run.table(hauls)}, "cpue": {"m": cpue}}


def test_check_sets_a_model_against_its_logbook(run, check, hauls):
    assert check(modelled(run, hauls, keep={"vessel": ["A", "B"]}), "--strict")[0] == 0
    status, said = check(modelled(run, hauls, keep={"year": [2020, 2031]}))
    assert (status, "cpue.m: keep: no record has year '2031'" in said) == (1, True)
    hauls["gear"] = ["OTB", "OTT"] * 7 + [None] * 4
    said = check(modelled(run, hauls, terms=["gear", "year"]))[1]
    assert "warning: cpue.m: Left out of the model: 4 records (22.2%) without gear" in said


def test_check_sets_logbooks_against_official_catches(run, check, hauls, landings):
    stock = {"logbooks": {"a": run.table(hauls)}, "catches": {"official": run.table(landings)}}
    assert "There are logbooks but no official catch in 2021" in check(stock)[1]


def test_a_faulty_logbook_is_one_error_and_the_catches_are_still_read(run, check, hauls, landings):
    stock = modelled(run, hauls.assign(effort=-1)) | {"catches": {"official": run.table(landings)}}
    said = check(stock)[1]
    assert "1 error(s)" in said
    assert "catches: official catches" in said


def test_check_sets_stomachs_against_tows(run, check, tows):
    tows = tows.assign(tow=range(12), number=2 * tows["catch"], temperature=2.5)
    rows = (f"{tow},{tow},40,shrimp,{tow + 1}\n" for tow in (*range(12), 77))
    stomachs = run.table("tow,fish,length,prey,prey_weight\n" + "".join(rows))
    said = check(survey(run, tows, predation={"stomachs": stomachs, "prey": {"shrimp": {}}}))[1]
    assert "warning: predation: 1 of 13 rows" in said


def test_an_acknowledged_warning_is_a_remark_in_the_run_and_the_workbook(run, project, tows):
    tows.loc[7, "catch"] = 20_000
    known = {"warning": "of their year's catch", "reason": "A real school."}
    project.add_stock("a", survey(run, tows, documents={"acknowledged": [known]}))
    done = project.snakemake("results/a/tables.xlsx")
    assert "hold over 80%" not in done.stdout
    notes = pd.read_excel(project.folder / "results/a/tables.xlsx", "Notes", engine="calamine")
    (level,) = notes["level"][notes["message"].str.contains("80%.*Reason given: A real school")]
    assert level == "info"
