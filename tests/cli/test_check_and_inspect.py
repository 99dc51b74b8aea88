"""`stockwright check` lists every problem at once, and `inspect` proposes a block that works."""

import re

import pytest

from stockwright.cli.main import main
from stockwright.plan.loading import read_yaml
from stockwright.plan.stock_plan import load_stock
from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.logbooks.settings import Logbook

HAULS = "vessel,date,catch,effort\n" + "".join(
    f"V{n % 3},{2010 + n % 4}-03-{1 + n % 28:02},{100 + n},{2 + n % 5}\n" for n in range(80)
)


@pytest.fixture
def run(capsys):
    def run(*words):
        status = main([str(word) for word in words])
        return status, "".join(capsys.readouterr())

    return run


def test_a_sound_project_passes_and_nothing_is_written(project, run):
    project.write("hauls.csv", HAULS)
    project.add_stock("cod", "logbooks: {a: {files: hauls.csv}}")
    status, said = run("check", "-d", project.folder)
    assert (status, said.splitlines()[-2]) == (0, "cod: no problems")
    assert not project.results.exists()


def test_every_problem_is_listed_at_once(project, run):
    project.write("hauls.csv", HAULS.replace("catch", "fangst"))
    project.write("series.csv", "year,index,se_log\n2001,x,0.1\n2002,1,0.1\n2002,2,0.1\n")
    project.add_stock(
        "cod",
        "titel: Cod\n"
        "logbooks:\n  a: {files: hauls.csv}\n  b: {files: lost.csv}\n  c: {file: hauls.csv}\n"
        "indices:\n  s: {files: series.csv}\n",
    )
    project.add_stock("hake", "setline:\n")
    project.configure(sead=1)
    status, said = run("check", "-d", project.folder)
    assert status == 1
    for problem in (
        "config.yaml, line 1: sead: unknown key",
        "cod.yaml, line 1: titel: unknown key",
        "cod.yaml, line 5: logbooks.c.file: unknown key",
        "hauls.csv, line 1: logbook needs a column 'catch'",
        "no file matches 'lost.csv'",
        "series.csv, line 2: unreadable index",
        "series.csv, line 4: year 2002 is given twice",
        "hake.yaml, line 1: setline: it is empty",
    ):
        assert problem in said
    assert said.endswith("8 error(s) and 0 warning(s) in 2 stock(s).\n")


def test_a_warning_fails_only_a_strict_check(project, run):
    minutes = re.sub(r"\d$", lambda hours: str(60 * int(hours[0])), HAULS, flags=re.MULTILINE)
    project.write("hauls.csv", minutes)
    project.add_stock("cod", "logbooks: {a: {files: hauls.csv, units: {effort: h}}}")
    status, said = run("check", "-d", project.folder)
    assert status == 0
    assert "warning: logbooks.a: The median of effort" in said
    assert run("check", "--strict", "-d", project.folder)[0] == 1


def test_every_step_that_reads_a_file_is_checked(repository, monkeypatch):
    monkeypatch.chdir(repository)
    plans = [load_stock(path.stem) for path in (repository / "config/stocks").glob("*.yaml")]
    steps = [step for plan in plans for step in plan.steps.values() if step.file_specs]
    assert steps
    assert [step.folder for step in steps if not step.check] == []


def test_the_proposed_block_reads_the_file(project, run):
    rows = "".join(f"Båt {n % 3};{13 + n}.03.2020;1,{n + 1};{60 + n}\r\n" for n in range(9))
    file = project.folder / "fangst #1.csv"
    file.write_bytes(f"Uttrekk\r\nFartøy;Dato;Vekt (t);Varighet: min\r\n{rows}".encode("cp1252"))
    status, said = run("inspect", file)
    assert status == 0
    for fact in ("9 rows", "encoding: cp1252", "delimiter: ;", "decimal: ,", "header_line: 2"):
        assert fact in said
    block = project.write("block.yaml", said[said.index("# For the stock file") :])
    hauls = clean_logbook(read_yaml(block).validate(Logbook)).hauls
    assert hauls[["catch", "effort", "year"]].iloc[0].tolist() == [1100, 1, 2020]


@pytest.mark.parametrize(
    ("file", "layout"),
    [
        ("logbooks/norway_ers/elektronisk-rapportering-ers-2020-fangstmelding-dca.csv", "ers"),
        ("setline/survey/set_and_halibut_2C3A_2020_2022_utf16.csv", "iphc"),
        ("trawl/north_sea_1991/exchange_q3_england_cod.csv", "datras"),
    ],
)
def test_a_known_layout_is_recognised(file, layout, run, shared_data):
    assert f"format: {layout} " in run("inspect", shared_data / file)[1]


def test_a_file_that_is_not_there_is_an_error(run, tmp_path):
    status, said = run("inspect", tmp_path / "lost.csv")
    assert status == 1
    assert "lost.csv: it cannot be opened" in said
