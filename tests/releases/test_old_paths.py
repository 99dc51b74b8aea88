"""Programs written against 64dcab1: its paths give today's modules, and its functions work."""

import re
import subprocess
import sys
from importlib import import_module

import pandas as pd
import pytest

from stockwright._released.moves import DISSOLVED, MODULES, PACKAGES
from stockwright.plan.stock import Stock

STOCK = Stock(
    logbooks={"a": {"files": "a.csv"}},
    cpue={"b": {"logbook": "a", "terms": ["year", "crew"]}},
)


def released(name):
    return import_module(f"stockwright.{name}")


def test_an_old_path_gives_the_same_module_under_its_own_name():
    for old, new in (MODULES | PACKAGES | {"cpue.glm": "stages.cpue.glm"}).items():
        module = released(old)
        assert module is released(new)
        assert module.__name__ == module.__spec__.name == f"stockwright.{new}"


@pytest.mark.parametrize(
    "program",
    [
        "import stockwright.cpue.glm; stockwright.cpue.glm.__file__",
        "from stockwright import storage; storage.read_result",
        "from stockwright.figures import style, cpue; cpue.draw",
        "from stockwright.inputs import units; units.convert",
        "import pickle; pickle.loads(b'cstockwright.notes\\nNote\\n.')",
        "from stockwright.plan.stages.cpue import steps",
    ],
)
def test_each_form_of_import_works_in_a_new_process(program):
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_module_that_never_was_is_not_found():
    for name in ("cpue.absent", "figures.absent", "absent"):
        with pytest.raises(ModuleNotFoundError):
            released(name)


def test_an_old_path_runs_as_a_program():
    command = [sys.executable, "-m", "stockwright.config.reference"]
    assert subprocess.check_output(command).startswith(b"# Stock-file reference")


def test_steps_and_series_are_still_found_from_the_whole_stock():
    (cleaning,) = released("plan.stages.logbooks").steps(STOCK)
    assert cleaning.settings["further"] == {"crew": "factor"}
    assert list(released("plan.stages.forecast").steps(STOCK)) == []
    needs = released("plan.stages.logbooks").logbook_needs(STOCK, None, ())
    assert needs["hauls"] == ["logbooks/a/hauls.parquet"]
    assert released("plan.series").series_folders(STOCK) == {"b": "cpue/b"}
    assert released("plan.series").series_table(STOCK, "b.north", ()) == "cpue/b/index.csv"
    assert released("trawl.records").listed(values="abc", most=2) == "a, b and 1 more"


def test_headlines_are_still_read_by_the_name_of_their_file(tmp_path):
    pd.DataFrame({"series": "b", "year": [2020], "index": 1.5}).to_csv(tmp_path / "index.csv")
    table = released("headlines").read_headlines({"mine": tmp_path / "index.csv"})
    assert table.iloc[0, :4].tolist() == ["mine", "Index b", 2020, 1.5]


def test_the_project_uses_no_old_path(repository):
    olds = [*MODULES, *PACKAGES, *DISSOLVED]
    dotted = "|".join(map(re.escape, olds))
    taken = "|".join(
        rf"{re.escape(f'stockwright.{old}'.rpartition('.')[0])} import [\w, ]*\b{name}\b"
        for old in olds
        for name in [old.rpartition(".")[2]]
    )
    pattern = re.compile(rf"stockwright\.(?:{dotted})\b|from (?:{taken})")
    folders = ("workflow", "tests", "benchmarks", "docs", "reports", "resources")
    files = (file for folder in folders for file in (repository / folder).rglob("*"))
    for file in files:
        if file.suffix in (".py", ".smk", ".md") and not {"_released", "releases"} & {*file.parts}:
            assert not pattern.findall(file.read_text(encoding="utf-8")), file


def test_a_series_still_has_its_sentence():
    rows = released("index_table").index_table("a", [2019, 2020], [1, 2], [0.1, 0.1], "relative")
    summary = released("documents.index_series").SeriesSummary(
        "a", rows.assign(se_log_vs_base=[0, 0.2]), 2019
    )
    assert summary.statement == "2.00 in 2020 (95% interval 1.64–2.43), 100% higher than in 2019"
    assert summary.recent_trend == "increased"
