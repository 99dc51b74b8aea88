"""Variants, archives, verification and differences, on one small project."""

import json
import shutil
import zipfile

import pandas as pd
import pytest

from stockwright.cli.main import main
from stockwright.provenance.crate import unpack_crate, write_crate

pytestmark = pytest.mark.workflow

STOCK = """
title: Reviewed <script>
logbooks:
  fleet: {files: resources/my-stock/logbook.csv}
cpue:
  fleet: {logbook: fleet, terms: [vessel, year, month]}
indices:
  survey: {files: SURVEY}
variants:
  later-base: {cpue.fleet.base_year: 2020}
"""
SURVEY = "year,index,se_log\n2015,10,0.2\n2016,20,0.2\n"


@pytest.fixture(scope="module")
def reviewed(new_project, tmp_path_factory):
    project = new_project()
    project.stockwright("init", ".")
    project.survey = tmp_path_factory.mktemp("elsewhere") / "survey.csv"
    project.survey.write_text(SURVEY)
    project.add_stock("s", STOCK.replace("SURVEY", str(project.survey)))
    project.snakemake("--config", "seed=5")
    project.stockwright("archive", "s", "-o", "s.zip")
    project.archive = project.folder / "s.zip"
    return project


@pytest.fixture
def stockwright(capsys, monkeypatch, tmp_path):
    """Runs the command in an empty folder, or the one given. Returns its status and its text."""
    monkeypatch.delenv("STOCKWRIGHT_MIRROR", raising=False)

    def run(*words, folder=tmp_path):
        monkeypatch.chdir(folder)
        return main(list(map(str, words))), "".join(capsys.readouterr())

    return run


@pytest.fixture
def copy(reviewed, tmp_path):
    return shutil.copytree(reviewed.folder, tmp_path / "copy")


def repacked(archive, tmp_path, changes):
    """A valid archive with other content."""
    folder = tmp_path / "unpacked"
    folder.mkdir()
    manifest = unpack_crate(archive, folder)
    members = {name: (folder / name).read_bytes() for name in manifest.files}
    members |= {name: change(members.get(name)) for name, change in changes.items()}
    write_crate(tmp_path / "changed.zip", manifest, members)
    return tmp_path / "changed.zip"


def test_a_variant_is_compared_with_the_base_run(reviewed):
    base = pd.read_csv(reviewed.results / "s/cpue/fleet/index.csv").set_index("year")["index"]
    changes = pd.read_csv(reviewed.results / "s/sensitivity/changes.csv").set_index("result")
    assert changes.loc["cpue/fleet", ["change", "largest_change"]].tolist() == [0, 0]
    assert changes.loc["cpue/fleet", "scale"] == pytest.approx(base[2020])
    assert changes.loc["indices/survey", "change"] == 0
    assert [path.name for path in (reviewed.results / "s/variants/later-base").iterdir()] == [
        "cpue"
    ]
    page = " ".join((reviewed.results / "s/report.html").read_text(encoding="utf-8").split())
    assert "later-base" in page
    assert "rescaled to the same geometric mean" in page


def test_restricted_records_leave_only_their_checksums(reviewed):
    with zipfile.ZipFile(reviewed.archive) as archive:
        names, manifest = archive.namelist(), json.loads(archive.read("manifest.json"))
        assert b"pandas==" in archive.read("requirements.txt")
    assert not [name for name in names if name.endswith(("logbook.csv", ".parquet", "vessels.csv"))]
    assert "results/s/variants/later-base/cpue/fleet/coefficients.csv" in manifest["withheld"]
    assert [each["member"] is None for each in manifest["inputs"]].count(True) == 1


def test_verify_finds_a_restricted_input_by_its_checksum(reviewed, stockwright, tmp_path):
    shutil.copy(reviewed.folder / "resources/my-stock/logbook.csv", tmp_path / "renamed.txt")
    status, text = stockwright("verify", reviewed.archive, "--inputs", tmp_path, "--tolerance", 0)
    assert (status, "VERIFIED: every step" in text) == (0, True), text


def test_verify_says_what_it_lacks_and_reruns_the_rest(reviewed, stockwright):
    status, text = stockwright("verify", reviewed.archive, "--strict")
    assert status == 3
    assert "Inputs lacking:\n  resources/my-stock/logbook.csv" in text
    assert "PARTLY VERIFIED: 2 of 5 steps" in text


def test_verify_reports_a_wrong_number_and_runs_no_archived_code(
    reviewed, stockwright, tmp_path, unforked
):
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')\n".encode()
    code = (
        "Snakefile",
        "source/workflow/Snakefile",
        "source/workflow/stockwright/plan/jobs.py",
        "yaml.py",
    )
    changes = dict.fromkeys(code, lambda _: trap)
    changes["results/s/indices/survey/index.csv"] = lambda old: old.replace(b",20.0,", b",20.1,")
    status, text = stockwright("verify", repacked(reviewed.archive, tmp_path, changes))
    assert status == 1
    assert "indices/survey/index.csv, column index: 1 of 2 differ" in text
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("config/stocks/s.yaml", "year, month]", "year]", "cpue/fleet: its settings have changed"),
        ("resources/my-stock/logbook.csv", "north", "south", "an input file has changed"),
        ("results/s/cpue/fleet/index.csv", "2016", "2061", "one of its results has changed"),
    ],
)
def test_stale_results_are_not_archived(copy, stockwright, file, old, new, message):
    (copy / file).write_text((copy / file).read_text().replace(old, new))
    status, text = stockwright("archive", "s", folder=copy)
    assert (status, message in text) == (1, True), text
    assert not (copy / "archives").exists()


def test_a_vessel_named_in_the_stock_file_reaches_no_document_and_no_archive(reviewed, stockwright):
    stock = STOCK.replace("SURVEY", str(reviewed.survey)).replace("variants:", "variant_grid:")
    override = "logbooks.fleet.keep.vessel.not: [[Example 2]]"
    reviewed.add_stock("named", stock.replace("later-base: {cpue.fleet.base_year: 2020}", override))
    reviewed.snakemake("--config", "stocks=[named]")
    try:
        status, text = stockwright("archive", "named", "-o", "named.zip", folder=reviewed.folder)
    finally:
        shutil.rmtree(reviewed.results / "named")
    assert (status, "checksum only: config/stocks/named.yaml" in text) == (0, True), text
    with zipfile.ZipFile(reviewed.folder / "named.zip") as archive:
        assert "results/named/variants/grid-001/cpue/fleet/step.json" in archive.namelist()
        assert not [name for name in archive.namelist() if b"Example 2" in archive.read(name)]


def test_prose_that_names_a_restricted_vessel_stops_the_archive(copy, stockwright):
    (copy / "prose/s").mkdir(parents=True)
    (copy / "prose/s/discussion.md").write_text("The EXAMPLE\n3 was sold.")
    status, text = stockwright("archive", "s", folder=copy)
    assert (status, "discussion.md holds 'example 3'" in text) == (1, True), text


def test_diff_names_what_changed_and_how_far_the_result_moved(
    reviewed, copy, stockwright, tmp_path
):
    record = copy / "results/s/indices/survey/step.json"
    content = json.loads(record.read_text())
    content["inputs"][0]["sha256"] = "f" * 64
    content["versions"]["pandas"] = "99.0"
    record.write_text(json.dumps(content))
    index = record.with_name("index.csv")
    index.write_text(index.read_text().replace(",20.0,", ",25.0,"))
    status, text = stockwright("diff", reviewed.archive, copy)
    assert status == 0
    # A relative index that gains 25% in one of two years gains √1.25 against their mean.
    assert all(part in text for part in ("survey.csv", "ffffffffffff", "99.0", "+11.8%"))
    assert "rescaled to the same geometric mean" in text
    assert "Settings: no change" in text
    assert "cpue/fleet" not in text
    assert (tmp_path / "diff.html").read_text(encoding="utf-8").count("data:image/png") == 2


def test_diff_names_a_changed_setting(reviewed, stockwright):
    variant = reviewed.results / "s/variants/later-base"
    _, text = stockwright("diff", reviewed.results / "s", variant, "--no-html")
    assert "cpue.base_year (default) 2020" in " ".join(text.split())
