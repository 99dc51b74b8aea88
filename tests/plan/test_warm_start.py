"""A job that is handed to the warm process behaves as one that Python started itself."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from stockwright._job_start import _ADDRESS
from stockwright.plan import warm_start

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux starts jobs warm")

SCRIPT = """
import os, sys, types
snakemake = types.SimpleNamespace(output=[], rule="a", threads={threads}, scriptdir={scripts!r})
import stockwright
if __name__ == "__main__":
    {body}
"""
WHERE = "print(os.getppid(), os.getcwd(), os.environ.get('OWN'), flush=True)"


@pytest.fixture
def server(monkeypatch):
    stops = []
    monkeypatch.delenv(warm_start._COLD, raising=False)
    monkeypatch.setenv(_ADDRESS, "")
    monkeypatch.setattr(warm_start, "atexit", SimpleNamespace(register=lambda *c: stops.append(c)))
    warm_start._start_server()
    ((stop, process, folder),) = stops
    yield process
    stop(process, folder)
    assert process.wait(30) == 0
    assert not Path(folder.name).exists()


@pytest.fixture
def job(tmp_path, repository):
    def start(body, threads=1, scripts=repository / "workflow/scripts", **environment):
        script = SCRIPT.format(body=body, threads=threads, scripts=str(scripts))
        (tmp_path / "job.py").write_text(script)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, "job.py"]
        return subprocess.Popen(command, cwd=tmp_path, env=os.environ | environment, **pipes)

    return start


def test_a_copy_has_the_jobs_folder_environment_streams_and_status(server, job, tmp_path):
    for own in ("first", "second"):
        started = job(f"{WHERE}; sys.stderr.write('said'); sys.exit(7)", OWN=own)
        assert started.communicate() == (f"{server.pid} {tmp_path} {own}\n", "said")
        assert started.returncode == 7


def test_one_job_leaves_nothing_for_the_next(server, job):
    body = "print(hasattr(stockwright, 'left')); stockwright.left = 1"
    assert [job(body).communicate()[0] for _ in range(2)] == ["False\n"] * 2


@pytest.mark.parametrize(
    "changes",
    [
        {"scripts": "/a/users/own/scripts"},
        {_ADDRESS: f"/no/such/socket\n{sys.executable}"},
    ],
)
def test_other_jobs_run_as_they_are(server, job, changes):
    assert job(WHERE, **changes).communicate()[0].split()[0] == str(os.getpid())


def test_a_copy_clears_up_after_itself_and_fails_on_an_error(server, job):
    started = job("import atexit; atexit.register(print, 'cleared'); print('done')")
    assert (started.communicate()[0], started.returncode) == ("done\ncleared\n", 0)
    started = job("1 / 0")
    assert "ZeroDivisionError" in started.communicate()[1]
    assert started.returncode == 1


def test_libraries_are_loaded_ahead_only_when_asked_for(server, job):
    body = "print('stockwright.documents.assembly' in sys.modules)"
    assert job(body, threads=2).communicate()[0] == "False\n"
    warm_start._load_ahead(server)
    assert any(job(body).communicate()[0] == "True\n" for _ in range(2000))


def test_a_copy_that_is_killed_fails_its_job(server, job):
    started = job("os.kill(os.getpid(), 9)")
    started.communicate()
    assert started.returncode == 128 + signal.SIGKILL


def test_a_job_that_is_killed_takes_its_copy_with_it(server, job):
    started = job("import time; print(os.getpid(), flush=True); time.sleep(600)")
    copy = psutil.Process(int(started.stdout.readline()))
    started.kill()
    assert not psutil.wait_procs([copy], timeout=60)[1]
    started.communicate()


@pytest.mark.workflow
def test_a_warm_and_a_cold_run_write_the_same_files(new_project):
    def run(cold):
        project = new_project()
        project.snakefile, project.env[warm_start._COLD] = None, cold
        project.stockwright("init", ".")
        project.snakemake("results/my-stock/cpue/fleet/index.csv", forked=False)
        files = (file for file in project.results.rglob("*") if file.is_file())
        return {file.relative_to(project.results).as_posix(): file.read_bytes() for file in files}

    warm = run("")
    assert warm == run("1")
    assert {"numpy", "pandas", "scipy"} < {
        *json.loads(warm["my-stock/cpue/fleet/step.json"])["versions"]
    }
