"""A damaged file gives a clear error or a right answer, and never a traceback.

The mutations are seeded. STOCKWRIGHT_FUZZ_ROUNDS=50 runs fifty times as many.
"""

import gzip
import io
import math
import os
import random
import re
import shutil
import zipfile

import pandas as pd
import pytest

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, StockwrightError
from stockwright.inputs.profiling import profile_file
from stockwright.plan.loading import read_yaml
from stockwright.plan.stock import Stock
from stockwright.plan.stock_plan import plan_steps
from stockwright.stages.assessment.folder import find_sources
from stockwright.stages.assessment.lowestoft import read_age_table
from stockwright.stages.assessment.reading import read_inputs
from stockwright.stages.assessment.settings import Assessment
from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.logbooks.settings import Logbook
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.survey import read_survey

ROUNDS = int(os.environ.get("STOCKWRIGHT_FUZZ_ROUNDS", "1"))
WORDS = [
    *("", " ", "0", "-1", "-9", "1", "2", "3", "99", "9999", "0.5", "1,5", "1e308", "1e-320"),
    *("9" * 30, "NA", "NaN", "inf", "null", "true", "x", "é", "²", "٣", "\0", "\ufeff", "\n", "\r"),
    *('"', "'", "#", "$", ",", ";", ":", "\t", "[", "]", "{}", "[]", "*a", "&a", "-", "x" * 5000),
]


def mutated(text, random):
    """The text after one to three slips: of a word, of a line, or a cut."""
    for _ in range(random.choice([1, 1, 2, 3])):
        kind = random.random()
        parts = re.split(r"([\s,;:\[\]{}]+)", text) if kind < 0.65 else text.splitlines(True)
        if kind > 0.95 or not parts:
            text = text[: random.randrange(len(text) + 1)]
            continue
        # Headers are where a parser makes most of its decisions.
        at = random.randrange(min(len(parts), 40) if random.random() < 0.3 else len(parts))
        word, other = random.choice(WORDS), random.choice(parts)
        parts[at] = random.choice([word, word, "", other, parts[at] * 2, parts[at] + word])
        text = "".join(parts)
    return text


def survives(path, original, read, count):
    """Read `count` mutations of a file. Some must pass and some be refused."""
    refused = 0
    for seed in range(count * ROUNDS):
        content = original(random.Random(seed)) if callable(original) else None
        path.write_bytes(content or mutated(str(original), random.Random(seed)).encode())
        try:
            read()
        except StockwrightError:
            refused += 1
        except BaseException as error:
            error.add_note(f"Seed {seed}; the file is {path}.")
            raise
    assert 0 < refused < count * ROUNDS


@pytest.mark.parametrize(
    "name", ["cn.dat", "survey.dat", "sw.dat", "nm.dat", "lf.dat", "model.cfg"]
)
def test_assessment_files(name, repository, tmp_path):
    folder = shutil.copytree(repository / "resources/demo-saithe", tmp_path / "stock")
    sources = find_sources(Assessment(folder=str(folder)))

    def read():
        try:
            read_inputs(sources)
        except InputError as error:
            assert re.search(r"\.dat|model\.cfg|assessment\.", str(error))  # noqa: PT017
            raise

    survives(folder / name, (folder / name).read_text(), read, 100 if "cfg" in name else 40)


def test_a_lowestoft_table_that_is_accepted_holds_what_is_written(tmp_path):
    path = tmp_path / "cn.dat"

    def read():
        table = read_age_table(path)
        lines = re.split(r"\r\r\n|\r\n?|\n", path.read_bytes().decode())
        assert len(table.rows) == len(table.years)
        for row, line in zip(table.rows, table.lines, strict=True):
            words = lines[line - 1].partition("#")[0].split()[: len(row)]
            written = [
                math.nan if word == "NA" else float(word.replace(",", ".")) for word in words
            ]
            assert len(row) == len(table.ages)
            assert row[: len(written)] == pytest.approx(written, nan_ok=True)

    survives(path, "Catch\n1 2\n2001 2003\n1 3\n1\n1 2.5 3\n40 50 60\n7e2 8 9\n", read, 500)


HAUL = "Quarter,Country,Ship,Gear,StNo,HaulNo,Year"
EXCHANGE = f"""\
RecordType,{HAUL},Month,HaulDur,ShootLat,ShootLong,StatRec,HaulVal,DataType,Distance,WingSpread
HH,3,NOR,GOS,GOV,1,1,2009,8,30,59.5,2.5,48F2,V,R,3600,20
HH,3,NOR,GOS,GOV,2,2,2009,8,20,59.6,2.6,48F2,V,C,2400,-9
HH,3,NOR,GOS,GOV,3,3,2009,8,30,58.5,2.5,46F2,V,R,-9,21
RecordType,{HAUL},SpecCode,SpecVal,Sex,TotalNo,CatIdentifier,SubFactor,CatCatchWgt,LngtCode,\
LngtClass,HLNoAtLngt
HL,3,NOR,GOS,GOV,1,1,2009,164727,1,-9,10,1,2,9000,1,40,3
HL,3,NOR,GOS,GOV,1,1,2009,164727,1,-9,10,1,2,9000,1,50,2
HL,3,NOR,GOS,GOV,2,2,2009,164727,1,-9,6,1,1,4000,.,405,6
RecordType,{HAUL},SpecCode,LngtCode,LngtClass,Age,NoAtALK,IndWgt
CA,3,NOR,GOS,GOV,1,1,2009,164727,1,40,3,1,600
CA,3,NOR,GOS,GOV,1,1,2009,164727,1,50,4,2,1200
"""


def test_datras_exchange_files(tmp_path):
    path = tmp_path / "exchange.csv"
    trawl = Trawl(tows={"files": str(path), "format": "datras"}, species=["164727"])

    def read():
        survey = read_survey("ibts", trawl)
        records = re.findall(r"(?im)(?:^|\r)[\" ]*(?:HH|HL|CA)\b", path.read_bytes().decode())
        assert survey.ledger["rows"].sum() == len(records)
        assert survey.tows["number"].between(0, math.inf, inclusive="left").all()
        return survey

    path.write_text(EXCHANGE)
    assert read().tows["number"].tolist() == pytest.approx([10, 2, 0])
    survives(path, EXCHANGE, read, 30)


@pytest.fixture(scope="module")
def hauls(repository):
    return pd.read_csv(repository / "resources/demo-shrimp/greenland.csv").iloc[::800]


@pytest.mark.parametrize("form", [{}, {"sep": ";", "decimal": ",", "date_format": "%d.%m.%y"}])
def test_logbooks(form, hauls, tmp_path):
    path = tmp_path / "hauls.csv"
    text = hauls.assign(date=pd.to_datetime(hauls["date"])).to_csv(index=False, **form)
    logbook = Logbook(files=str(path), missing_position="keep")

    def read():
        cleaned = clean_logbook(logbook)
        assert cleaned.ledger["rows"].sum() == len(cleaned.hauls) + len(cleaned.rejected)

    survives(path, text, read, 25)


def parquet(frame):
    return frame.to_parquet()


def workbook(frame):
    stored = io.BytesIO()
    frame.to_excel(stored, index=False)
    return stored.getvalue()


@pytest.mark.parametrize("pack", [parquet, workbook, lambda f: gzip.compress(f.to_csv().encode())])
def test_binary_files(pack, hauls, tmp_path):
    path, packed = tmp_path / "hauls", pack(hauls)

    def damaged(random):
        content = bytearray(packed)
        for _ in range(random.randrange(4)):
            content[random.randrange(len(content))] = random.randrange(256)
        return bytes(content)

    survives(path, damaged, lambda: profile_file(path, TableSpec(files="-")), 20)


def test_the_inside_of_a_workbook(hauls, tmp_path):
    path, book = tmp_path / "hauls.xlsx", zipfile.ZipFile(io.BytesIO(workbook(hauls[:4])))

    def damaged(random):
        stored = io.BytesIO()
        with zipfile.ZipFile(stored, "w") as archive:
            for name in book.namelist():
                xml = book.read(name).decode()
                if "worksheets/" in name:
                    at = random.choice(list(re.finditer(r"(?<=[\">])[\w.-]+(?=[\"<])", xml)))
                    xml = xml[: at.start()] + random.choice(WORDS) + xml[at.end() :]
                archive.writestr(name, xml)
        return stored.getvalue()

    survives(path, damaged, lambda: profile_file(path, TableSpec(files="-")), 30)


def test_stock_files(repository, tmp_path, monkeypatch):
    monkeypatch.chdir(repository)
    path = tmp_path / "stock.yaml"

    def read():
        source = read_yaml(path)
        plan_steps(source.validate(Stock), source)

    for stock in sorted((repository / "config/stocks").glob("demo-*.yaml")):
        survives(path, re.sub(r"(?m) *#.*", "", stock.read_text("utf-8")), read, 60)
