"""After a full disk and a kill, no partial file counts, and the next run gives the same numbers."""

import os
import resource
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from stockwright.results.storage import checksum

pytestmark = pytest.mark.workflow

STOCK = "logbooks: {a: {files: %s}}"
RESULTS = "results/%s/logbooks/a"
TARGET = f"{RESULTS}/ledger.csv"

# Holds the job at the moment when it has written one result and half of the next.
STALL = """
import pathlib, time
replace = pathlib.Path.replace
def stall(self, target):
    if pathlib.Path(target).name == "rejected.csv":
        self.write_text("file,li")
        pathlib.Path("stalled").touch()
        time.sleep(600)
    return replace(self, target)
pathlib.Path.replace = stall
"""


def start(project, repository, environment, **options):
    snakefile = repository / "workflow/Snakefile"
    return subprocess.Popen(
        [sys.executable, "-m", "snakemake", "-s", snakefile, "--cores", "1", TARGET % "struck"],
        cwd=project.folder,
        env=project.environment(forked=False) | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    )


def files(project, stock):
    return {path.name: checksum(path) for path in (project.folder / (RESULTS % stock)).glob("*")}


@pytest.fixture(scope="module")
def story(new_project, repository):
    """The stock `struck` meets a full disk and a kill. Then it runs beside its untouched twin
    and a stock whose logbook is broken."""
    project = new_project()
    text = (repository / "resources/demo-shrimp/greenland.csv").read_text("utf-8")
    logbook = project.write("hauls.csv", text)
    project.write("broken.csv", text.replace("effort", "effrot", 1))
    for stock, file in (("broken", "broken.csv"), ("struck", "hauls.csv"), ("twin", "hauls.csv")):
        project.add_stock(stock, STOCK % file)
    seen = SimpleNamespace(project=project, logbook=logbook)
    seen.input_before = checksum(logbook), logbook.stat().st_mtime_ns

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

    full = start(project, repository, {}, preexec_fn=fill_disk)
    seen.full_disk = full.communicate()[0], full.returncode, files(project, "struck")

    killed = start(project, repository, project.hook(STALL), start_new_session=True)
    while killed.poll() is None and not (project.folder / "stalled").exists():
        time.sleep(0.05)
    assert killed.poll() is None, killed.communicate()[0]
    try:
        seen.rival = project.snakemake(TARGET % "struck", check=False)
    finally:
        os.killpg(killed.pid, signal.SIGKILL)
        killed.communicate()
    seen.after_kill = files(project, "struck")

    targets = [TARGET % stock for stock in project.config["stocks"]]
    seen.last = project.snakemake(*targets, check=False)
    return seen


def test_a_full_disk_is_reported_and_leaves_no_file(story):
    said, status, left = story.full_disk
    assert status
    assert "File too large" in said
    assert left == {}


def test_a_live_run_keeps_its_lock(story):
    assert story.rival.returncode
    assert "cannot be locked" in story.rival.stdout


def test_a_killed_job_leaves_no_half_file_under_a_results_name(story):
    assert "hauls.parquet" in story.after_kill
    assert not {"rejected.csv", "step.json"} & set(story.after_kill)


def test_the_next_run_gives_the_same_files(story):
    struck, twin = files(story.project, "struck"), files(story.project, "twin")
    assert "step.json" in twin, story.last.stdout
    assert struck == twin


def test_one_stocks_failure_is_shown_and_spares_the_others(story):
    assert story.last.returncode
    assert "broken.csv, line 1: logbook needs a column 'effort'" in story.last.stdout
    assert "Traceback" not in story.last.stdout
    assert files(story.project, "broken") == {}


def test_inputs_are_not_modified(story):
    assert (checksum(story.logbook), story.logbook.stat().st_mtime_ns) == story.input_before
