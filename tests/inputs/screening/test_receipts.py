"""What `stockwright check` says of each table, and warnings that the user has looked into."""

from types import SimpleNamespace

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
