"""What Windows and macOS need, as far as it can be tested on any system."""

import ast
import subprocess
from pathlib import PureWindowsPath

import pytest

from stockwright.config.files import FileSpec
from stockwright.config.step import Step
from stockwright.errors import InputError
from stockwright.plan import flow
from stockwright.plan.checking import check_stock

INDEX = {"files": "index.csv", "se_log": 0.1}
CLASHES = [
    ({"indices": {"North": INDEX, "north": INDEX}}, "indices.north: 'North' and 'north' differ"),
    ({"indices": {"Aux": INDEX}}, "indices.Aux: Windows reserves 'Aux'"),
    (
        {
            "indices": {"a": INDEX},
            "variants": {"M": {"indices.a.se_log": 0.2}, "m": {"indices.a.se_log": 0.3}},
        },
        "variants.m: 'M' and 'm' differ",
    ),
]


@pytest.fixture
def folder(project, monkeypatch):
    project.write("index.csv", "year,index\n2001,1\n2002,2\n")
    monkeypatch.chdir(project.folder)
    return project


@pytest.fixture(scope="module")
def tracked(repository, program):
    """Each file's mode in git, by its path."""
    command = [program("git"), "ls-files", "--stage", "-z"]
    listed = subprocess.run(command, cwd=repository, capture_output=True, text=True, check=False)
    if listed.returncode:
        pytest.skip("this is no git checkout")
    return {line.split("\t")[1]: line.split()[0] for line in listed.stdout.split("\0") if line}


@pytest.mark.parametrize(("stock", "words"), CLASHES)
def test_names_that_would_clash_are_refused_where_they_would(
    folder, monkeypatch, capsys, stock, words
):
    folder.add_stock("s", stock)
    assert any(each.level == "error" and words in each.message for each in check_stock("s"))
    monkeypatch.setattr(flow, "_is_case_blind", lambda: False)
    assert flow.Flow(folder.config, folder.folder).plans["s"].steps
    assert words in capsys.readouterr().err
    monkeypatch.setattr(flow, "_is_case_blind", lambda: True)
    with pytest.raises(InputError, match=words):
        flow.Flow(folder.config, folder.folder)


def test_a_disk_that_ignores_case_is_recognised(folder):
    if not (folder.folder / "CONFIG").exists():
        assert not flow._is_case_blind()
        (folder.folder / "CONFIG").mkdir()
        (folder.folder / "CONFIG/STOCKS").symlink_to("../config/stocks")
    assert flow._is_case_blind()


def test_an_input_is_recorded_with_forward_slashes(monkeypatch):
    monkeypatch.setattr(FileSpec, "paths", lambda spec: [PureWindowsPath(r"data\2024\a.csv")])
    step = Step(folder="indices/a", settings={"table": FileSpec(files=["any"])})
    assert flow.input_files(step) == {"data/2024/a.csv": "public"}


def test_the_checkout_has_no_link_and_no_names_that_differ_in_case(tracked):
    assert not [path for path, mode in tracked.items() if mode == "120000"]
    assert len({path.casefold() for path in tracked}) == len(tracked)


def test_either_snakefile_has_the_same_default_profile(repository):
    name = "profiles/default/config.yaml"
    assert (repository / name).read_bytes() == (repository / "workflow" / name).read_bytes()


def test_no_text_file_is_opened_in_the_computers_own_encoding(repository):
    def is_bare(call):
        name = getattr(call.func, "attr", "")
        mode = call.args[0].value if call.args and isinstance(call.args[0], ast.Constant) else None
        opens_text = name == "open" and mode in ("r", "w", "a", "r+")
        stated = any(each.arg == "encoding" for each in call.keywords)
        return (opens_text or name in ("read_text", "write_text")) and not stated

    assert not [
        f"{file.name}, line {node.lineno}"
        for file in (repository / "workflow").rglob("*.py")
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.Call) and is_bare(node)
    ]
