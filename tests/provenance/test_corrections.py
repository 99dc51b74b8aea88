"""Which differences from an archive a later correction explains."""

from dataclasses import replace

import pytest

from stockwright._released.corrections import CORRECTIONS, Correction
from stockwright.cli.main import main
from stockwright.provenance import corrections
from stockwright.provenance.agreement import Agreement, Difference, compare_files
from stockwright.provenance.corrections import explained_by
from stockwright.provenance.crate import unpack_crate, write_crate
from stockwright.provenance.records import Record
from stockwright.results.storage import write_json

ERRORS = Correction(
    name="errors",
    after="1234567",
    says="Errors were too small.",
    changes={"indices/*/index.csv": ("se_*",)},
)


def record(*needs, **settings):
    read = {f"results/s/{file}": "" for file in needs}
    empty = {"inputs": [], "outputs": {}, "versions": {}, "seed": None, "code": "", "step": ""}
    return Record(format=1, settings=settings, needs=read, **empty)


RECORDS = {
    "indices/a": record(kind="old"),
    "indices/b": record(kind="new"),
    "variants/v/indices/a": record(kind="old"),
    "combine/of-a": record("indices/a/index.csv"),
    "combine/of-b": record("indices/b/index.csv"),
    "harvest_rate/h": record("combine/of-a/index.csv"),
}


def explained(correction, *places, unseen=()):
    differences = [Difference(f"{step}/index.csv", part, step) for step, part in places]
    return [(d.text, d.part) for d in explained_by(correction, differences, RECORDS, unseen)]


def test_only_its_own_files_and_columns_are_explained_in_variants_too():
    own = [("indices/a", "se_log"), ("variants/v/indices/a", "se_log")]
    others = [("indices/a", "index"), ("indices/a", ""), ("combine/of-a", "se_log")]
    assert explained(ERRORS, *own, *others) == own


def test_a_step_that_could_not_have_had_the_fault_is_not_excused():
    narrow = replace(ERRORS, where=lambda settings: settings["kind"] == "old")
    places = [("indices/a", "se_log"), ("indices/b", "se_log")]
    assert explained(narrow, *places) == places[:1]


def test_a_fault_that_needs_a_certain_input_is_excused_only_there():
    combined = replace(ERRORS, changes={"combine/*": ("*",)}, reads=("indices/a/*",))
    places = [("combine/of-a", "index"), ("combine/of-b", "index")]
    assert explained(combined, *places) == places[:1]


def excuses(archived, file, part, record):
    """The names of the listed corrections that explain a difference in this file."""
    difference, records = Difference(file, part, ""), {file.rpartition("/")[0]: record}
    return [c.name for c in CORRECTIONS if explained_by(c, [difference], records, (), archived)]


@pytest.mark.parametrize(("unit", "names"), [("t", []), ("kt", ["assessed-biomass-unit"])])
def test_an_apportionment_is_excused_only_if_its_assessment_was_not_in_tonnes(
    tmp_path, unit, names
):
    write_json({"units": {"biomass": "t"}}, tmp_path / "assessment/fit.json")
    write_json({"units": {"biomass": unit}}, tmp_path / "variants/v/assessment/fit.json")
    reading = record("variants/v/assessment/summary.csv")
    assert excuses(tmp_path, "variants/v/apportionment/shares.csv", "biomass", reading) == names
    assert excuses(tmp_path, "variants/v/apportionment/shares.csv", "share", reading) == []


@pytest.mark.parametrize(("passed", "names"), [(True, []), (False, ["vanishing-variance"])])
def test_intervals_are_excused_only_if_a_variance_vanished(tmp_path, passed, names):
    checks = [{"name": "No variance is zero", "passed": passed}]
    write_json({"checks": checks}, tmp_path / "assessment/fit.json")
    assert excuses(tmp_path, "assessment/summary.csv", "upper", record()) == names
    assert excuses(tmp_path, "assessment/summary.csv", "estimate", record()) == []


@pytest.mark.parametrize(("key", "names"), [(0, []), (-1, ["absolute-index-unit"])])
def test_an_assessment_is_excused_only_if_an_index_had_no_catchability(tmp_path, key, names):
    fleets = [{"kind": "catch", "ages": [3, 4]}, {"kind": "biomass", "ages": [-1]}]
    keys = [{"catchability": [-1, -1]}, {"catchability": [key, -1]}]
    model = {"data": {"ages": [3, 4], "fleets": fleets}, "structure": {"fleets": keys}}
    write_json(model, tmp_path / "assessment/model.json")
    tuned = record("trawl/spring/index.csv")
    assert excuses(tmp_path, "assessment/summary.csv", "estimate", tuned) == names


@pytest.mark.parametrize(
    ("note", "names"),
    [("All is well.", []), ("The logistic part omits the term month.", ["delta-terms-kept"])],
)
def test_a_catch_rate_is_excused_only_if_its_notes_show_the_fault(tmp_path, note, names):
    write_json({"notes": [{"message": note}]}, tmp_path / "cpue/a/step.json")
    assert excuses(tmp_path, "cpue/a/index.csv", "index", record(cpue={})) == names


@pytest.mark.parametrize(
    ("units", "names"),
    [(("t", "t"), []), (("t", "kt"), ["common-scale"]), (("relative",) * 2, ["common-scale"])],
)
def test_variants_are_excused_only_if_their_scales_could_differ(tmp_path, units, names):
    (tmp_path / "sensitivity").mkdir()
    rows = "".join(f"assessment,SSB,{unit}\n" for unit in units)
    (tmp_path / "sensitivity/results.csv").write_text(f"result,measure,unit\n{rows}")
    assert excuses(tmp_path, "sensitivity/changes.csv", "change", record()) == names


@pytest.mark.parametrize(("ratio", "names"), [(1.01, []), (1 + 2e-16, ["status-at-a-limit"])])
def test_a_status_is_excused_only_if_the_stock_was_at_a_point(tmp_path, ratio, names):
    (tmp_path / "forecast").mkdir()
    (tmp_path / "forecast/status.csv").write_text(f"ratio\n0.5\n{ratio!r}\n")
    assert excuses(tmp_path, "forecast/status.csv", "favourable", record()) == names


@pytest.mark.parametrize(
    ("table", "names"),
    [
        (8.0, []),
        ({"files": ["w.csv"]}, []),
        ({"columns": {"wpue": "kg_skate"}, "units": {"wpue": "kg/skate"}}, []),
        ({"columns": {"wpue": "kg_skate"}}, ["supplied-wpue-unit"]),
    ],
)
def test_shares_are_excused_only_if_a_supplied_unit_may_have_gone_unread(tmp_path, table, names):
    step = record(apportionment={"supplied_wpue": table})
    assert excuses(tmp_path, "apportionment/shares.csv", "share", step) == names


def test_it_carries_on_only_from_files_that_it_did_change():
    carried = replace(ERRORS, downstream=True)
    chain = [("harvest_rate/h", "index"), ("combine/of-a", "index"), ("indices/a", "se_log")]
    assert explained(carried, *chain, ("combine/of-b", "index"), ("indices/a", "index")) == chain
    assert explained(carried, *chain[:2]) == []
    assert explained(carried, *chain[:2], unseen=["indices/a/index.csv"]) == chain[:2]


@pytest.mark.parametrize(("cell", "excused"), [("", 1), ("0.3", 0)])
def test_one_that_empties_cells_explains_no_other_value(tmp_path, cell, excused):
    (tmp_path / "old.csv").write_text("year,se_log\n1,0.1\n2,0.2\n")
    (tmp_path / "new.csv").write_text(f"year,se_log\n1,\n2,{cell}\n")
    found = Agreement()
    compare_files(tmp_path / "old.csv", tmp_path / "new.csv", 0, "indices/a/index.csv", found)
    blanks = replace(ERRORS, only_blanks=True)
    assert len(explained_by(blanks, found.differences, RECORDS)) == excused


def test_no_two_corrections_share_a_name():
    assert len({each.name for each in CORRECTIONS}) == len(CORRECTIONS)


@pytest.mark.workflow
def test_verify_names_the_correction_unless_the_archive_came_after_it(project, monkeypatch, capsys):
    project.write("a.csv", "year,index,se_log\n2015,10,0.25\n2016,20,0.25\n")
    project.add_stock("s", {"indices": {"a": {"files": "a.csv"}}})
    project.snakemake()
    project.stockwright("archive", "s", "-o", "s.zip")
    (unpacked := project.folder / "unpacked").mkdir()
    manifest = unpack_crate(project.folder / "s.zip", unpacked)
    assert manifest.corrections == [each.name for each in CORRECTIONS]
    members = {name: (unpacked / name).read_bytes() for name in manifest.files}
    index = "results/s/indices/a/index.csv"
    members[index] = members[index].replace(b",0.25,", b",0.2,")
    monkeypatch.setattr(corrections, "CORRECTIONS", (ERRORS,))

    def verify(name, included):
        archive = project.folder / name
        write_crate(archive, manifest.model_copy(update={"corrections": included}), members)
        return main(["verify", str(archive), "--strict"]), capsys.readouterr().out

    status, text = verify("before.zip", [])
    assert status == 0
    assert "Correction errors, made after release 1234567: Errors were too small." in text
    assert "column se_log: 2 of 2 differ" in text
    assert text.endswith("agrees, but for what has since been corrected (errors).\n")
    status, text = verify("after.zip", ["errors"])
    assert (status, "Correction" in text, "MISMATCH" in text) == (1, False, True)
