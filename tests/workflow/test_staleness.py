"""Nothing outdated passes for current, and nothing of the user's is deleted."""

import hashlib
import os
import random
import re
import shutil
import socket

import pandas as pd
import pytest

from stockwright.results.storage import checksum

pytestmark = pytest.mark.workflow

ROUNDS = int(os.environ.get("STOCKWRIGHT_EDIT_ROUNDS", "3"))
SEED = int(os.environ.get("STOCKWRIGHT_EDIT_SEED", "15"))
SURVEY = "year,index\n" + "".join(f"{2015 + n},{10 + n}\n" for n in range(6))
CATCH = "year,catch\n" + "".join(f"{2015 + n},{100 + n}\n" for n in range(6))
MODULE = """
from stockwright.locations import SNAKEFILE

module fisheries:
    snakefile: str(SNAKEFILE)
    config: {"stocks": ["s"]}

use rule * from fisheries as fisheries_*

rule mine:
    default_target: True
    input: "results/s/report.html"
"""


def stock():
    rate = {"series": "a", "catch": {"files": "catch.csv", "units": {"catch": "t"}}}
    return {"indices": {"a": {"files": "a.csv", "se_log": 0.2}}, "harvest_rate": {"rate": rate}}


def contents(folder):
    files = (path for path in folder.rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder).as_posix(): checksum(path) for path in files}


def times(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def finished(new_project):
    project = new_project()
    project.env["SOURCE_DATE_EPOCH"] = "0"  # or a Word file holds the time of its making
    project.write("a.csv", SURVEY)
    project.write("catch.csv", CATCH)
    project.add_stock("s", stock())
    project.snakemake("--config", "formats=[html,docx]", cores=2)
    return project


@pytest.fixture
def copy(finished, project):
    """With its file times, and without Snakemake's hidden folder."""
    hidden = shutil.ignore_patterns(".snakemake")
    shutil.copytree(finished.folder, project.folder, ignore=hidden, dirs_exist_ok=True)
    project.config, project.env = dict(finished.config), finished.env
    return project


def with_error(project, se_log):
    changed = stock()
    changed["indices"]["a"]["se_log"] = se_log
    project.add_stock("s", changed)


def test_a_copy_is_current_and_keeps_a_format_that_still_follows(copy):
    before = contents(copy.results / "s")
    rules = set(re.findall(r"(?m)^(?:local)?rule (\w+):", copy.snakemake().stdout))
    assert rules == {"write_index_page", "all"}
    assert contents(copy.results / "s") == before
    assert "report.docx" in before


def test_a_dry_run_sees_a_changed_setting_and_changes_nothing(copy):
    with_error(copy, 0.4)
    copy.write("results/s/.partial-1-report.html", "<p")
    before = times(copy.results)
    plan = copy.snakemake("--dry-run").stdout
    assert "its-settings-have-changed" in plan
    assert {"indices/a", "harvest_rate/rate", "documents/report.html"} <= set(
        re.findall(r"log: logs/s/(\S+)\.log", plan)
    )
    assert times(copy.results) == before


def test_a_forced_rerun_keeps_the_users_files(copy):
    own = ["figures/indices/mine.png", "report/figures/.notes", "report/style/logo/a.svg"]
    for name in own:
        copy.write(f"results/s/{name}", name)
    said = copy.snakemake("results/s/report.html", "--forcerun", "draw_figures", cores=2)
    kept = ["figures/indices.kept/mine.png", "report/figures.kept/.notes"]
    kept.append("report/style.kept/logo/a.svg")
    assert [(copy.results / "s" / name).read_text() for name in kept] == own
    assert "mine.png may hold your own work" in said.stdout


def test_one_target_clears_what_is_outdated_but_nothing_of_the_users(copy):
    root = copy.results / "s"
    own = ["notes.txt", "advice.pdf", "harvest_rate/rate/mine.csv", "figures/indices/mine.png"]
    for name in own:
        copy.write(root / name, name)
    shutil.copytree(root / "harvest_rate/rate", root / "harvest_rate/rate-2019")
    shutil.copytree(root, copy.results / "other")
    (root / "report.docx").write_text("with my comments")
    other, backup = contents(copy.results / "other"), contents(root / "harvest_rate/rate-2019")
    copy.add_stock("s", {"indices": {"a": {"files": "a.csv", "se_log": 0.4}}})

    copy.snakemake("results/s/indices/a/index.csv")
    assert set(pd.read_csv(root / "indices/a/index.csv")["se_log"]) == {0.4}
    assert {name for name in contents(root) if not name.startswith("indices/a/")} == {
        *(*own[:3], "figures/indices.kept/mine.png", "report.edited.docx"),
        *(f"harvest_rate/rate-2019/{name}" for name in backup),
    }
    assert (root / "report.edited.docx").read_text() == "with my comments"
    assert contents(copy.results / "other") == other
    page = " ".join((copy.results / "index.html").read_text("utf-8").split())
    assert "no current documents" in page
    assert '"s/report.html"' not in page


def test_under_module_a_failed_stock_loses_its_documents_and_the_index_page_says_so(copy):
    survey = contents(copy.results / "s/indices")
    copy.snakefile = copy.write("Snakefile", MODULE)
    copy.write("catch.csv", CATCH.replace("101", "many"))
    assert copy.snakemake(check=False).returncode
    assert not [*copy.results.glob("s/report*"), *copy.results.glob("s/harvest_rate/*/*")]
    assert contents(copy.results / "s/indices") == survey
    page = " ".join((copy.results / "index.html").read_text("utf-8").split())
    assert "The last run of this stock failed" in page
    assert "logs/s/harvest_rate/rate.log" in page


@pytest.fixture
def dead_address(monkeypatch):
    """A port of the test's own, on which nothing answers."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{port.getsockname()[1]}"


def test_an_altered_download_is_fetched_again_and_never_used(project, dead_address):
    sha256 = hashlib.sha256(SURVEY.encode()).hexdigest()
    project.env["STOCKWRIGHT_MIRROR"] = str(project.write("mirror/a.csv", SURVEY).parent)
    file = {"url": f"{dead_address}/a.csv", "sha256": sha256}
    project.add_stock("s", {"indices": {"a": {"files": file, "se_log": 0.2}}})
    project.write(f"downloads/{sha256}/a.csv", SURVEY.replace("2016,11", "2016,99"))
    assert "has been changed since" in project.stockwright("check", check=False).stdout
    project.snakemake("results/s/indices/a/index.csv")
    assert pd.read_csv(project.results / "s/indices/a/index.csv")["index"][1] == 11
    assert checksum(project.folder / f"downloads/{sha256}/a.csv") == sha256

    (project.folder / "mirror/a.csv").unlink()
    assert project.snakemake("--force", f"downloads/{sha256}/a.csv").returncode == 0


def edits(project, content, draw):
    """Each changes the project, or `content`, which is its stock file."""

    def setting():
        content["indices"]["a"]["se_log"] = draw.randint(1, 99) / 100

    def title():
        content["title"] = f"Stock {draw.random()}"

    def entry():
        if not content.pop("harvest_rate", None):
            content["harvest_rate"] = stock()["harvest_rate"]

    def variant():
        if not content.pop("variants", None):
            content["variants"] = {f"v{draw.randint(1, 9)}": {"indices.a.se_log": 1.5}}

    def input_with_its_old_time():
        status = (project.folder / "a.csv").stat()
        file = project.write("a.csv", SURVEY.replace(",12", f",{draw.randint(20, 99)}"))
        os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))

    def formats():
        both = project.config.get("formats") == ["html", "docx"]
        project.configure(formats=["html"] if both else ["html", "docx"])

    def prose():
        if (file := project.folder / "prose/s/discussion.md").exists():
            file.unlink()
        else:
            project.write(file, "So it seems.")

    def deleted_result():
        files = sorted(contents(project.results))
        # Without its receipt a document may be the user's, and is renamed.
        (project.results / draw.choice([f for f in files if "receipt" not in f])).unlink()

    def deleted_metadata():
        shutil.rmtree(project.folder / ".snakemake", ignore_errors=True)

    found = (setting, title, entry, variant, input_with_its_old_time, formats, prose)
    return [*found, deleted_result, deleted_metadata]


def test_after_random_edits_a_run_equals_a_clean_one(copy, new_project):
    draw, content = random.Random(SEED), stock()
    kinds, waiting = edits(copy, content, draw), []
    for left in reversed(range(ROUNDS)):
        waiting = waiting or draw.sample(kinds, len(kinds))
        chosen, waiting = waiting[:3], waiting[3:]
        for edit in chosen:
            edit()
        copy.add_stock("s", content)
        copy.snakemake(cores=2)

        clean = new_project()
        made = shutil.ignore_patterns(".snakemake", "results", "logs")
        shutil.copytree(copy.folder, clean.folder, ignore=made, dirs_exist_ok=True)
        clean.env = copy.env
        # A format that is no longer asked for may stay, provided that it is what would be made.
        kept = [path.relative_to(copy.folder) for path in copy.results.glob("s/report.*")]
        # The last has another hash seed, on which no byte may depend either.
        clean.snakemake("all", *kept, cores=2, forked=left > 0)
        assert contents(copy.results) == contents(clean.results), [e.__name__ for e in chosen]


def test_on_slurm_a_changed_setting_reruns_and_a_failure_is_shown(
    copy, with_slurm, installed, repository
):
    # That environment has Slurm's plugin. The code is the checkout's, which made the results.
    copy.python, copy.env = installed("wheel"), {"PYTHONPATH": str(repository / "workflow")}
    with_error(copy, 0.4)
    copy.write("catch.csv", CATCH.replace("101", "many"))
    done = copy.run(
        *("snakemake", "-s", copy.snakefile, "--profile", repository / "workflow/profiles/slurm"),
        *("--slurm-no-account", "--slurm-status-command", "squeue", "--retries", 0),
        *("--slurm-init-seconds-before-status-checks", 2, "--seconds-between-status-checks", 2),
        within=["timeout", "300", with_slurm],
        check=False,
    )
    assert "submitted with SLURM jobid" in done.stdout, done.stdout[-3000:]
    assert set(pd.read_csv(copy.results / "s/indices/a/index.csv")["se_log"]) == {0.4}
    assert not list(copy.results.glob("s/report*"))
    assert "logs/s/harvest_rate/rate.log" in (copy.results / "index.html").read_text("utf-8")
