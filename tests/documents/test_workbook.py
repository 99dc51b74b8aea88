from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from stockwright.documents.workbook import write_workbook
from stockwright.results import Results, StepResults
from stockwright.results.storage import write_json, write_table


@pytest.fixture
def workbook(tmp_path):
    def workbook(results, title="Title"):
        write_workbook(results, title, False, tmp_path / "tables.xlsx")
        return openpyxl.load_workbook(tmp_path / "tables.xlsx")

    return workbook


def test_tables_keep_their_precision_and_text_is_never_a_formula(sample, workbook):
    book = workbook(sample.results, sample.hostile)
    assert list(book["sample north index"].values) == [
        ("year", "area", "index"),
        (2019, "007", pytest.approx(1 / 3, rel=1e-15)),
        (2020, "007", 1234.5),
        (2020, sample.hostile, 0.125),
    ]
    assert book["Contents"]["A1"].value == sample.hostile
    assert ("sample/north/fit.json", "r_squared", 0.61234) in book["Statistics"].values
    assert not [c for sheet in book for row in sheet for c in row if c.data_type == "f"]


def test_restricted_records_are_left_out_and_the_contents_say_so(sample, workbook):
    book = workbook(sample.results)
    everything = str([list(sheet.values) for sheet in book])
    assert "Secret Star" not in everything
    assert "'sample/north/vessels.csv', None, 'Left out: it holds restricted" in everything
    public = {name: replace(step, restricted=False) for name, step in sample.results.steps.items()}
    assert workbook(Results("north", public))["sample north vessels"]["A2"].value == "Secret Star"


def test_long_names_that_differ_only_at_their_end_get_a_sheet_each(tmp_path, workbook):
    steps = {}
    for number in range(3):
        folder = f"cpue/{'northern_' * 8}{number}"
        write_table(pd.DataFrame({"n": [number]}), tmp_path / folder / "index.csv")
        write_json({"notes": [], "inputs": []}, tmp_path / folder / "step.json")
        steps[folder] = StepResults(tmp_path / folder, ("index.csv",))
    book = workbook(Results("a", steps))
    listed = list(book["Contents"].values)[3:6]
    assert [(book[sheet]["A2"].value, file[-11]) for sheet, file, *_ in listed] == [
        (number, str(number)) for number in range(3)
    ]
