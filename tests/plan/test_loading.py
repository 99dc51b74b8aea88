"""A stock file means what its author meant, or every problem is listed with its line."""

import pytest

from stockwright.config.base import Name, Section
from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.plan.loading import read_yaml
from stockwright.plan.stock import Stock


class Example(Section):
    title: str = ""
    codes: list[str] = []
    areas: dict[str, float] = {}
    swept: float | str = 1
    flag: bool = False
    tables: dict[Name, TableSpec] = {}


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(content, model=Example):
        path = tmp_path / "a.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_yaml(path.relative_to(tmp_path)).validate(model)

    return load


def test_codes_stay_as_typed(load):
    codes = ["NO", "007", "74E9", "2A", "1e5", "12:30", "27.10", "on", "2010-01-31", "0x1F", "NA"]
    assert load(f"codes: [{', '.join(codes)}]").codes == codes


def test_numbers_are_decimal(load):
    loaded = load("areas: {007: 010, NO: 1e5, 27.10: .5}\nswept: 0.0070\nflag: yes")
    assert loaded.areas == {"007": 10, "NO": 100000, "27.10": 0.5}
    assert (loaded.swept, loaded.flag) == (0.007, True)


TEXT = "title: Rækjur\ntables:\n  a:\n    files: a.csv\n"


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("  ", "\t").replace(": ", ":\t"),
        TEXT.replace(" ", "\xa0"),
        f"---\n{TEXT}---\n",
    ],
)
def test_any_editors_file_is_read(load, content):
    assert load(content) == load(TEXT)


def test_anchors_and_merges_work(load):
    tables = load("tables:\n  a: &a {files: a.csv, sheet: x}\n  b: {<<: *a, sheet: y}").tables
    assert (tables["b"].files, tables["b"].sheet) == (["a.csv"], ["y"])


def test_all_problems_are_listed_with_their_lines(load):
    text = """titel: Cod
tables:
  a:
    fles: a.csv
    keep:
      depth: {min: 9, max: 1}
    date_order: dmyy
  b:
    files: [{url: "https://example.org/a.csv"}]
areas:
  2A: 14 132
  2B: 1
  2B: 2
"""
    with pytest.raises(InputError) as error:
        load(text)
    assert str(error.value).replace("a.yaml, ", "").splitlines() == [
        "line 1: titel: unknown key. Did you mean 'title'?",
        "line 4: tables.a.fles: unknown key. Did you mean 'files'?",
        "line 6: tables.a.keep.depth: min (9) is above max (1).",
        "line 7: tables.a.date_order: it must be 'dmy', 'mdy' or 'ymd', not 'dmyy'. "
        "Did you mean 'dmy'?",
        "line 9: tables.b.files.0.sha256: it is required.",
        "line 11: areas.2A: it must be a number, with a decimal point and no unit, not '14 132'.",
        "line 13: areas.2B: it is given twice (first on line 12).",
    ]


def test_an_empty_section_is_not_silently_off(load):
    with pytest.raises(InputError, match="line 2: setline: it is empty"):
        load("title: Halibut\nsetline:\n", Stock)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tables:\n  a:\n\tfiles: x", "line 3: .*tab"),
        ("title: Cod: northern", "line 1: .*quotes"),
        ("tables:\n  a:\n    files: *.csv", "line 3: .*quotes"),
        ('title: "C:\\data\\cod"', "line 1: .*forward slashes"),
        ("flag: true\ncodes: [a, b\ntitle: x\n", "line 2: .*brackets"),
        ("title: Креветка".encode("cp1251"), "Save it as UTF-8"),
        ("title:Cod", "key: value"),
        ("title: a\n---\ntitle: b", "line 3: a second document"),
        ("title: a\x07", "line 1: .*control character"),
        ("areas: {2A: 14,132}", r"areas\.132: it is empty"),
        ("areas: {2A: .nan}", "must be a number"),
        ("codes: &a [*a]", "no anchor"),
    ],
)
def test_a_slip_is_explained(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_a_stock_file_cannot_run_code(load, tmp_path):
    with pytest.raises(InputError, match="tags"):
        load("title: !!python/object/apply:os.mkdir [made]")
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("name", ["../up", "/root", "a/b", "..", "a\\b", '"a\\n"', "'{stock}'"])
def test_a_name_cannot_leave_the_results_folder(load, name):
    with pytest.raises(InputError, match="cannot be a name"):
        load(f"indices:\n  {name}: {{files: a.csv}}", Stock)
