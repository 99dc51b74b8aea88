"""Fixtures for all tests: the real data, outside programs, and scratch projects."""

import gc
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import yaml

REPOSITORY = Path(__file__).resolve().parent.parent
SHARED_DATA = Path(os.environ.get("STOCKWRIGHT_TEST_DATA", REPOSITORY.parent / "shared" / "data"))
# Quarto has tests of its own. The others must not depend on whether it is installed.
os.environ["STOCKWRIGHT_RENDERER"] = "embedded"
# As in a job. The threads of BLAS would spin between the tests' small matrices.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
FORKING = REPOSITORY / "tests" / "forking"
SERVER = "STOCKWRIGHT_TEST_SERVER"


def lacking(reason):
    """Skip on a user's machine. The project's own CI must run every test, so there it fails."""
    if os.environ.get("STOCKWRIGHT_TEST_ALL"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def repository():
    return REPOSITORY


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real data with reference results."""
    if not SHARED_DATA.is_dir():
        lacking(f"the reference data are not at {SHARED_DATA}")
    return SHARED_DATA.resolve()


@pytest.fixture(scope="session")
def releases():
    """The folder with each release's interface and archives, beside the reference data."""
    folder = SHARED_DATA.resolve().parent / "releases"
    return folder if folder.is_dir() else lacking(f"the releases are not at {folder}")


@pytest.fixture(scope="session")
def program():
    """`program("chromium")` is the path of an outside program that the test needs."""
    return lambda name: shutil.which(name) or lacking(f"{name} is not installed")


@pytest.fixture(scope="session")
def installed():
    """`installed("wheel")` is the Python of an environment outside the checkout."""

    def python(name):
        path = REPOSITORY / ".venv" / "environments" / name / "bin" / "python"
        return path if path.exists() else lacking("run .ci/environments to install the package")

    return python


@pytest.fixture(scope="session")
def with_slurm(program):
    """The command that runs another beside a private one-node Slurm."""
    for name in ("slurmctld", "slurmd", "sbatch", "munged", "unshare", "ip"):
        program(name)
    if subprocess.run(["unshare", "--net", "--mount", "true"], capture_output=True).returncode:
        lacking("the test's Slurm needs root, for namespaces of its own")
    return REPOSITORY / "tests" / "cluster" / "with-slurm"


@pytest.fixture(scope="session", autouse=True)
def forking():
    """On Linux, Snakemake, `stockwright` and their jobs are forks of forking/server.py."""
    if sys.platform != "linux" or SERVER in os.environ:
        yield
        return
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(FORKING), prepend=os.pathsep)
        command = [sys.executable, "-P", FORKING / "server.py", f"{folder}/socket"]
        one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
        with subprocess.Popen(command, env=one_thread, **pipes) as server:
            assert server.stdout.readline()
            patch.setenv(SERVER, command[-1])
            yield


@pytest.fixture
def unforked(monkeypatch):
    """`forked=False` for a test that calls the package itself."""
    monkeypatch.setenv(SERVER, "")


def pytest_collection_modifyitems(items):
    """Start the longest files first, so that parallel workers finish together."""
    longest = ("test_demos.py", "test_installed.py", "test_releases.py", "test_real_stocks.py")
    longest += ("test_caching.py",)
    items.sort(key=lambda item: (*longest, item.path.name).index(item.path.name))


def pytest_collection_finish():
    """Spare the garbage collector its searches through the libraries, as a job does."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


class ScratchProject:
    """A working directory in which the workflow runs as a user would run it."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.results = self.folder / "results"
        self.env = {}
        self.python = sys.executable
        self.snakefile = REPOSITORY / "workflow" / "Snakefile"
        (self.folder / "config" / "stocks").mkdir(parents=True, exist_ok=True)
        self.config = {"stocks": []}

    def configure(self, **settings):
        self.config.update(settings)
        self.write("config/config.yaml", yaml.safe_dump(self.config))

    def write(self, path, text):
        file = self.folder / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="utf-8")
        return file

    def add_stock(self, name, content):
        """Write or replace a stock file, from YAML text or a dict."""
        if not isinstance(content, str):
            content = yaml.safe_dump(content, sort_keys=False, allow_unicode=True)
        self.write(f"config/stocks/{name}.yaml", content)
        self.configure(stocks=list(dict.fromkeys([*self.config["stocks"], name])))

    def add_bundled_stock(self, name):
        """Copy a stock that comes with the project, and its resources."""
        self.add_stock(name, (REPOSITORY / f"config/stocks/{name}.yaml").read_text("utf-8"))
        if (REPOSITORY / "resources" / name).is_dir():
            shutil.copytree(REPOSITORY / "resources" / name, self.folder / "resources" / name)

    def use_copy_of_source(self):
        """From now on it runs the code and templates in its folder `source`, for a test to edit."""
        source = self.folder / "source"
        for name in ("workflow", "reports"):
            shutil.copytree(REPOSITORY / name, source / name)
        for name in ("environment.yml", "pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(REPOSITORY / name, source)
        self.env["PYTHONPATH"] = os.pathsep.join(map(str, (source / "workflow", FORKING)))
        self.snakefile = source / "workflow" / "Snakefile"
        return source

    def hook(self, code):
        """The environment in which each Python process first runs this code."""
        folder = self.write("hook/sitecustomize.py", code).parent
        paths = filter(None, (os.environ.get("PYTHONPATH"), str(folder)))
        return {"PYTHONPATH": os.pathsep.join(paths)}

    def environment(self, forked=True):
        """Unless they are `forked`, processes start as a user's do."""
        return {**os.environ, **self.env, **({} if forked else {SERVER: ""})}

    def run(self, *command, check=True, within=(), forked=True, **options):
        """Run `python -m` with these arguments. All that it prints is in `.stdout`."""
        done = subprocess.run(
            list(map(str, (*within, self.python, "-m", *command))),
            cwd=self.folder,
            env=self.environment(forked),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
            **options,
        )
        assert not check or done.returncode == 0, done.stdout[-6000:]
        return done

    def snakemake(self, *arguments, cores=1, **options):
        snakefile = ("-s", self.snakefile) if self.snakefile else ()
        return self.run("snakemake", *snakefile, "--cores", cores, *arguments, **options)

    def stockwright(self, *arguments, check=True):
        return self.run("stockwright", *arguments, check=check)


@pytest.fixture
def project(tmp_path):
    return ScratchProject(tmp_path)


@pytest.fixture(scope="session")
def new_project(tmp_path_factory):
    """Makes a project for a fixture that several tests share."""
    return lambda: ScratchProject(tmp_path_factory.mktemp("project"))
