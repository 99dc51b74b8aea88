"""A fit, the MCMC, a render and an archive each meet a full disk, and then a kill."""

import shutil
import signal
import zipfile

import pandas as pd
import pytest

from stockwright.results.storage import checksum

pytestmark = pytest.mark.workflow

STOCK = """
logbooks:
  fleet: {files: resources/my-stock/logbook.csv}
cpue:
  fleet: {logbook: fleet, terms: [vessel, year]}
combine:
  total: {weights: {fleet: 1}, chains: 2}
variants:
  fitted: {cpue.fleet.family: gamma, combine: null}
  hopeless: {cpue.fleet.min_years: 50}
"""
# Strikes the process that writes the file named in FAULT_AT.
FAULTS = """
import os, pathlib, resource, signal
with_name, replace = pathlib.PurePath.with_name, pathlib.Path.replace
def is_struck(name):
    return name.startswith(".partial-") and name.endswith("-" + os.environ["FAULT_AT"])
def fill_disk(self, name):
    if is_struck(name):
        resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))
    return with_name(self, name)
def kill_half_way(self, target):
    if is_struck(self.name):
        os.truncate(self, self.stat().st_size // 2)
        os.killpg(0, signal.SIGKILL)
    return replace(self, target)
if os.environ["FAULT"] == "full":
    pathlib.PurePath.with_name = fill_disk
else:
    pathlib.Path.replace = kill_half_way
"""


@pytest.fixture(scope="module")
def finished(new_project):
    project = new_project()
    project.stockwright("init", ".")
    project.add_stock("s", STOCK)
    project.snakemake(cores=2)
    return project


@pytest.fixture
def copy(finished, project):
    shutil.copytree(finished.folder, project.folder, dirs_exist_ok=True)
    return project


def strike(project, fault, file, *command):
    project.env = project.hook(FAULTS) | {"FAULT": fault, "FAULT_AT": file}
    try:
        # In a process group of its own, so that the kill ends this run and nothing else.
        return project.run(*command, check=False, process_group=0)
    finally:
        project.env = {}


def files(folder):
    return {path.name: checksum(path) for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    "result", ["cpue/fleet/observations.parquet", "combine/total/posterior.nc", "report.html"]
)
def test_the_next_run_ends_with_the_same_results(finished, copy, result):
    target = copy.results / "s" / result
    command = ("snakemake", "-s", copy.snakefile, "--cores", 1, f"results/s/{result}")
    report = copy.results / "s/report.html"

    full = strike(copy, "full", target.name, *command, "--force")
    assert full.returncode == 1
    assert "File too large" in full.stdout
    assert not target.exists()
    assert not report.exists()
    assert "failed" in (copy.results / "index.html").read_text("utf-8")

    assert strike(copy, "kill", target.name, *command).returncode == -signal.SIGKILL
    assert list(target.parent.glob(".partial-*"))
    assert not target.exists()
    assert not target.with_name("step.json").exists()

    shutil.rmtree(copy.folder / ".snakemake")
    copy.run(*command)
    assert files(target.parent) == files((finished.results / "s" / result).parent)


def test_an_archive_is_whole_or_absent(copy):
    command = ("stockwright", "archive", "s", "-o", "out/s.zip")
    full = strike(copy, "full", "s.zip", *command)
    assert (full.returncode, "File too large" in full.stdout) == (1, True), full.stdout
    assert "Traceback" not in full.stdout
    assert files(copy.folder / "out") == {}

    assert strike(copy, "kill", "s.zip", *command).returncode == -signal.SIGKILL
    assert not (copy.folder / "out/s.zip").exists()

    copy.run(*command)
    assert list(files(copy.folder / "out")) == ["s.zip"]
    with zipfile.ZipFile(copy.folder / "out/s.zip") as archive:
        assert archive.testzip() is None
        assert (
            archive.read("results/s/report.html") == (copy.results / "s/report.html").read_bytes()
        )


def test_a_variant_that_cannot_be_fitted_is_shown_as_failed(finished):
    folder = finished.results / "s/sensitivity"
    failures = pd.read_csv(folder / "variants.csv").set_index("variant")["failure"].dropna()
    assert list(failures.index) == ["hopeless"]
    assert failures["hopeless"].startswith("cpue/fleet: ")
    for table in ("changes.csv", "results.csv"):
        assert "hopeless" not in set(pd.read_csv(folder / table)["variant"])
        assert "fitted" in set(pd.read_csv(folder / table)["variant"])
    page = " ".join((finished.results / "s/report.html").read_text("utf-8").split())
    assert "Variant hopeless failed" in page
    assert "Nothing to be done" in finished.snakemake().stdout


def test_a_full_disk_is_not_kept_as_a_variants_failure(copy):
    target = "results/s/variants/fitted/cpue/fleet/observations.parquet"
    command = ("snakemake", "-s", copy.snakefile, "--cores", 1, "--force", target)
    assert strike(copy, "full", "observations.parquet", *command).returncode == 1
    assert not (copy.folder / target).with_name("step.json").exists()
