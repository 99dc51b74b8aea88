"""`stockwright.run` and `stockwright.open`, as a notebook uses them."""

import os
import shutil
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stockwright as sw
from stockwright._api import process

pytestmark = pytest.mark.workflow

TRUTH = [1, 0.8, 0.5]
SERIES = pd.DataFrame({"year": [2019, 2020, 2021], "index": [4.0, 5, 6], "se_log": 0.2})


def hauls():
    """Without noise in the means, so that the index is known."""
    rows = [
        (f"Boat {boat}", f"{2019 + year}-0{month}-1{n}", 100 * index * (1 + boat) * error, 2.0)
        for year, index in enumerate(TRUTH)
        for boat in range(4)
        for month in (3, 4)
        for n, error in enumerate((0.9, 1.1) if (boat + month) % 2 else (1.2, 0.85))
    ]
    return pd.DataFrame(rows, columns=["vessel", "date", "catch", "effort"])


def stock(files):
    return {
        "logbooks": {"a": {"files": files, "units": {"catch": "kg", "effort": "h"}}},
        "cpue": {"a": {"logbook": "a", "terms": ["year", "vessel"]}},
    }


def times(folder):
    return {file: file.stat().st_mtime_ns for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return sw.run(stock(hauls()), folder=tmp_path_factory.mktemp("whole"), progress=False)


def test_importing_is_light():
    program = "import sys, stockwright; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"pandas", "numpy", "pydantic", "yaml", "snakemake"} & set(loaded)


def test_a_dataframe_gives_the_numbers_of_the_workflow_on_its_file(whole, project):
    assert whole.table("cpue/a/index")["index"].tolist() == pytest.approx(TRUTH)
    hauls().to_csv("hauls.csv", index=False)
    project.add_stock("s", stock("hauls.csv"))
    project.snakemake("results/s/cpue/a/index.csv")
    before = times(project.results)
    for given in ("s", project.folder / "config/stocks/s.yaml"):
        index = sw.run(given, only="cpue/a/index").table("cpue/a/index.csv")
        pd.testing.assert_frame_equal(index, whole.table("cpue/a/index"), rtol=1e-9)
    assert times(project.results) == before


def test_a_second_call_computes_and_prints_nothing(whole, capfd):
    before, directory = times(whole.folder), Path.cwd()
    again = sw.run(stock(hauls()), folder=whole.folder.parents[1])
    assert (again.folder, times(again.folder), Path.cwd()) == (whole.folder, before, directory)
    assert capfd.readouterr() == ("", "")


def test_results_list_and_show_what_they_hold(whole):
    assert {"cpue/a/index", "logbooks/a/hauls"} <= set(whole.tables)
    assert [path.name for path in whole.documents] == ["report.html", "tables.xlsx"]
    assert whole.figure(whole.figures[-1])._repr_png_().startswith(b"\x89PNG")
    assert whole.json("cpue/a/fit")["base_year"] == {"a": 2019}
    assert whole.summary().iloc[0, :4].tolist() == ["cpue/a", "Index a", 2021, pytest.approx(0.5)]
    assert "<td>0.500</td>" in whole._repr_html_()
    with pytest.raises(
        sw.InputError, match=r"no table 'cpue/a/indx'\. Did you mean 'cpue/a/index'"
    ):
        whole.table("cpue/a/indx")


def test_an_archive_opens_without_its_restricted_records(whole, project):
    project.folder = whole.folder.parents[1]
    project.stockwright("archive", whole.name, "-o", archive := Path.cwd() / "a.zip")
    opened = sw.open(archive)
    assert opened.table("cpue/a/index").equals(whole.table("cpue/a/index"))
    assert (opened.figures, opened.warnings) == (whole.figures, whole.warnings)
    assert "logbooks/a/hauls" not in opened.tables
    with pytest.raises(sw.InputError, match="An archive withholds"):
        opened.table("logbooks/a/hauls")


def test_a_released_archive_opens(releases):
    results = sw.open(releases / "64dcab1" / "demo-saithe.zip")
    assert {"SSB", "Fmsy", "Advised catch"} <= set(results.summary()["measure"])
    assert all(len(results.table(name).columns) for name in results.tables)
    unpacked = results.folder
    del results
    assert not unpacked.exists()


def test_what_no_longer_follows_is_not_handed_out(whole):
    folder = shutil.copytree(whole.folder.parents[1], Path("copy"))
    earlier = sw.open(folder)
    assert earlier.tables == whole.tables
    later = sw.run(stock(hauls()[4:]), folder=folder, name=whole.name, only="logbooks")
    assert (later.figures, later.documents, later.tables[-1][:10]) == ([], [], "logbooks/a")
    with pytest.raises(sw.InputError, match="has changed since this run"):
        earlier.table("logbooks/a/hauls")
    with warnings.catch_warnings(action="ignore"):
        assert sw.open(folder).tables == later.tables


def test_only_one_result_is_made_with_one_line_of_progress(monkeypatch, capfd):
    monkeypatch.setattr(process, "_QUIET_S", 0)
    Path("data").mkdir()
    SERIES.to_csv("data/b.csv", index=False)
    Path("data/mine.yaml").write_text("indices:\n  a: {files: data/b.csv}\n  b: {files: '[b].csv'}")
    results = sw.run("data/mine.yaml", only="indices/b/index")
    assert [path.name for path in Path("stockwright-runs/results/mine").glob("*/*")] == ["b"]
    assert results.table("indices/b/index")["index"].tolist() == [4, 5, 6]
    shown = capfd.readouterr().err
    assert shown.count("\n") == 1
    assert "mine: 1 of 1 steps done" in shown


def test_an_error_in_a_dataframe_names_its_row():
    frame = SERIES.assign(index=[4, "five", 6]).set_axis(["x", "y", "z"])
    with pytest.raises(sw.InputError) as raised:
        sw.run({"indices": {"a": {"files": frame}}}, only="indices")
    assert str(raised.value).startswith("the DataFrame at indices.a.files, row 1 (index 'y'): ")
    assert "five" in str(raised.value)


def test_a_variant_that_fails_is_a_warning_and_has_no_tables():
    variants = {"bad": {"cpue.a.base_year": 1990}}
    results = sw.run({**stock(hauls()), "variants": variants}, only="sensitivity")
    assert any("Variant bad failed" in each for each in results.warnings)
    assert not [name for name in results.tables if name.startswith("variants/")]


def test_a_fit_that_fails_is_a_model_error():
    alone = hauls().assign(vessel=lambda rows: rows["date"].str[:4])
    with pytest.raises(sw.ModelError, match="vessel"):
        sw.run(stock(alone), only="cpue")


@pytest.mark.parametrize(
    ("given", "arguments", "message"),
    [
        ({"cpu": {}}, {}, r"^cpu: unknown key. Did you mean 'cpue'"),
        ({"cpue": {"a": {"logbook": "b"}}}, {}, "^cpue.a.logbook: this stock has no logbook 'b'"),
        ({"indices": {"a": SERIES}}, {}, "^indices.a: a DataFrame stands for a table's files"),
        ({"title": np.sum}, {}, "^title: a .* cannot be a setting"),
        (stock(SERIES[["year", "year"]]), {}, "two columns 'year'"),
        (stock("absent.csv"), {}, "^logbooks.a: no file matches"),
        (stock(SERIES), {"only": "cpue/b/index"}, "makes no 'cpue/b/index'"),
        (stock(SERIES), {"name": "../a"}, "cannot be a folder"),
        (stock(SERIES), {"formats": "pdff"}, "Did you mean 'pdf'"),
        (stock(SERIES), {"cores": 0}, "cores"),
        (
            {"trawl": {"a": {"tows": {"files": SERIES}, "polygons": {"files": SERIES}}}},
            {},
            "no table",
        ),
        ("demo-shrmp", {}, "Did you mean 'demo-shrimp'"),
        ("absent.yaml", {}, "absent.yaml: it cannot be opened"),
        (SERIES, {}, "not a DataFrame"),
    ],
)
def test_bad_input_raises_our_own_error(given, arguments, message, tmp_path):
    with pytest.raises(sw.InputError, match=message):
        sw.run(given, **arguments)
    assert Path.cwd() == tmp_path


def test_a_stock_files_error_is_the_command_lines_wherever_it_runs(project):
    project.add_stock("s", "# A comment\n\ncpue:\n\n  a: {logbook: b}\n")
    printed = project.stockwright("check", check=False).stdout
    for folder in (None, "elsewhere"):
        with pytest.raises(sw.InputError, match=r"s\.yaml, line 5") as raised:
            sw.run("s", folder=folder)
        assert f"error: {raised.value}\n" in printed


def test_a_users_files_are_never_overwritten(project):
    mine = [
        project.write(p, "mine") for p in ("config/stocks/a.yaml", "resources/demo-shrimp/tac.csv")
    ]
    with pytest.raises(sw.InputError, match="another stock's file"):
        sw.run(stock(hauls()), folder=".", name="a")
    with pytest.raises(sw.InputError, match=r"tac\.csv is in the way"):
        sw.run("demo-shrimp")
    assert [file.read_text() for file in mine] == ["mine", "mine"]


def test_an_interrupt_ends_the_jobs_and_the_next_call_goes_on(project):
    hauls().to_csv("hauls.csv", index=False)
    # A process that is started in the background inherits an ignored interrupt.
    program = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    program += f"import stockwright as sw; sw.run({stock('hauls.csv')}, name='s')"
    command, environment = [sys.executable, "-c", program], project.environment(forked=False)
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE) as caller:
        while not list(Path().glob("stockwright-runs/logs/s/logbooks/*")) and caller.poll() is None:
            time.sleep(0.05)
        (marker,) = Path("stockwright-runs/.snakemake/runs").iterdir()
        caller.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in caller.stderr.read()
    with pytest.raises(ProcessLookupError):
        os.kill(int(marker.name.rpartition("-")[2]), 0)
    index = sw.run(stock("hauls.csv"), name="s", only="cpue").table("cpue/a/index")
    assert index["index"].tolist() == pytest.approx(TRUTH)
