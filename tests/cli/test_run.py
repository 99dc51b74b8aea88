"""`stockwright run` as a user meets it."""

import os
import signal
import subprocess
import sys

import pytest

from stockwright.cli.progress import _Progress
from stockwright.cli.run import _command
from stockwright.plan.failures import _cause

INDEX = "year,index\n2018,10\n2019,8\n2020,{}\n"
TARGET = "results/good/indices/a/index.csv"
LOSES_AN_INTERRUPT = """
import signal, sys
if "snakemake" in sys.orig_argv:
    usual = signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, usual))
"""


def add(project, name, last=5):
    project.write(f"{name}.csv", INDEX.format(last))
    project.add_stock(name, {"indices": {"a": {"files": f"{name}.csv", "se_log": 0.1}}})


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("", "--cores all --nocolor"),
        ("a b -c2", '--config stocks=["a", "b"] --nocolor -c2'),
        ("a --config seed=2", '--cores all --nocolor --config stocks=["a"] seed=2'),
        ("all results/a/x.csv --profile p", "--nocolor all results/a/x.csv --profile p"),
    ],
)
def test_stocks_are_chosen_and_all_else_is_passed_on(tmp_path, monkeypatch, words, expected):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Snakefile").touch()
    assert " ".join(_command(words.split())[4:]) == expected


def test_a_job_that_is_tried_again_counts_once():
    finished = []
    progress = _Progress(print, lambda _, name: finished.append(name))
    job = ["    log: logs/s/cpue/a.log", "    jobid: 1"]
    attempts = ["rule fit:", *job, "Error in rule fit:", job[1], "rule fit:", *job]
    for line in ("total    2", *attempts, "Finished jobid: 1 (Rule: fit)"):
        progress.read(line)
    assert (progress.done, progress.total, progress.running) == (1, 2, {})
    assert list(filter(None, finished)) == ["s: cpue/a"]


def test_a_job_that_left_no_message_was_ended_from_outside(tmp_path):
    (log := tmp_path / "a.log").write_text("Sampling.\n")
    assert "lack of memory or time" in _cause(log)


@pytest.mark.workflow
def test_a_failure_ends_with_its_cause_and_leaves_the_other_stock(project):
    add(project, "bad", last="x")
    add(project, "good")
    done = project.stockwright("run", "--cores", "2", check=False)
    ending = done.stdout[done.stdout.index("\ngood:\n") :]
    assert done.returncode == 1
    assert "bad: FAILED\n  error: indices.a: bad.csv, line 4" in ending
    assert ending.strip().endswith("The full log is logs/run.log.")
    assert len(done.stdout.splitlines()) < 20
    assert "Error in rule read_index" in (project.folder / "logs/run.log").read_text()
    assert (project.results / "good/report.html").is_file()

    again = project.stockwright("run", "good", TARGET).stdout
    assert "Everything is up to date." in again
    assert "bad" not in again


@pytest.mark.workflow
def test_a_mistake_in_the_stock_file_is_the_whole_message(project):
    project.add_stock("s", {"indice": {}})
    done = project.stockwright("run", check=False)
    assert done.returncode == 1
    assert done.stdout.strip().startswith("Error: config/stocks/s.yaml, line 1: indice")
    assert len(done.stdout.strip().splitlines()) == 2


@pytest.mark.workflow
def test_a_dry_run_shows_the_plan_and_writes_nothing(project):
    add(project, "good")
    assert "read_index" in project.stockwright("run", "-n").stdout
    assert not project.results.exists()
    assert not (project.folder / "logs").exists()


def started(project, forked=True, **streams):
    command = [sys.executable, "-m", "stockwright", "run", "-d", project.folder, "-c1"]
    environment = project.environment(forked) | {"TERM": "xterm"}
    return subprocess.Popen(command, env=environment, **streams)


@pytest.mark.workflow
@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_a_terminal_gets_a_bar_in_place_of_the_lines(project):
    add(project, "good")
    reading, terminal = os.openpty()
    with started(project, stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        with pytest.raises(OSError, match="Input/output"):  # noqa: PT012
            while True:
                shown += os.read(reading, 4096)
    os.close(reading)
    assert process.returncode == 0
    assert "━" in shown.decode()
    assert b"] good: indices/a" not in shown
    assert f"Open {project.results / 'index.html'}" in shown.decode()


@pytest.mark.workflow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
@pytest.mark.parametrize("hook", ["", LOSES_AN_INTERRUPT], ids=["heard", "lost"])
def test_a_run_that_is_told_to_stop_says_how_far_it_came(project, hook):
    add(project, "good")
    project.env |= project.hook(hook)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with started(project, forked=False, **pipes) as process:
        assert "good: indices/a" in process.stderr.readline()
        process.send_signal(signal.SIGTERM)
        try:
            said = process.communicate(timeout=120)[0]
        finally:
            process.terminate()
    assert process.returncode == 130
    assert "Run again to go on from there." in said
    assert (project.folder / TARGET).is_file()
