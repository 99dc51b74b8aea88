"""Follows the tutorial and the SAM guide: runs each `sh` block, and writes each file spelt out."""

import os
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

pytestmark = pytest.mark.workflow

BLOCK = re.compile(
    r"(?:(?P<end>the end of )?`(?P<file>[^`\n]+)`:\n\n)?^```"
    r"(?P<language>\w+)\n(?P<text>.*?)^```",
    re.M | re.S,
)


def logbook(first_lines):
    """The tutorial's first lines, continued so that the catch rate doubles from 2015 to 2020."""
    draw = random.Random(1)
    rows = [
        f"{vessel};{day}.{draw.randint(5, 8):02}.{year};{draw.choice(['Nord', 'Sør'])};"
        f"{900 * 2 ** ((year - 2015) / 5) * draw.lognormvariate(0, 0.1):.0f};300"
        for year in range(2015, 2021)
        for vessel in ("Havbris", "Nordkapp Junior", "Polarfangst", "Sjøvik")
        for day in range(10, 22)
    ]
    return first_lines + "\n".join(rows) + "\n"


def follow(page, folder):
    """The folder in which a page ends, and what each block of commands printed."""
    path, printed = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}", []
    for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
        if block["language"] == "text":
            (folder / "logbook.csv").write_text(logbook(block["text"]), encoding="utf-8")
        elif block["language"] == "sh":
            done = subprocess.run(
                ["sh", "-ec", f"exec 2>&1\n{block['text']}pwd"],
                cwd=folder,
                env={**os.environ, "PATH": path},
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, done.stdout[-6000:]
            folder = Path(done.stdout.splitlines()[-1])
            printed.append(done.stdout)
        elif block["language"] == "diff":
            old, new = (line[1:] for line in block["text"].splitlines())
            text = (folder / block["file"]).read_text(encoding="utf-8")
            assert old in text
            (folder / block["file"]).write_text(text.replace(old, new), encoding="utf-8")
        else:
            with (folder / block["file"]).open(
                "a" if block["end"] else "w", encoding="utf-8"
            ) as file:
                file.write(block["text"])
    return folder, printed


@pytest.fixture(scope="module")
def tutorial(repository, tmp_path_factory):
    folder, printed = follow(
        repository / "docs" / "tutorial.md", tmp_path_factory.mktemp("tutorial")
    )
    return folder / "results" / "my-stock", printed


@pytest.mark.parametrize("suffix", ["html", "pdf", "docx"])
def test_the_tutorial_ends_in_a_document_that_quotes_the_index(tutorial, text_of, suffix):
    results, _ = tutorial
    index = pd.read_csv(results / "cpue" / "fleet" / "index.csv")["index"].iloc[-1]
    assert index == pytest.approx(2, rel=0.1)
    text = text_of(results / f"report.{suffix}")
    assert text_of(f"Discussion The index for 2020 is {index:.2f}.") in text
    assert "Polarfangst" not in text


def test_the_files_that_it_points_to_exist_and_the_workbook_names_no_vessel(tutorial, repository):
    results, _ = tutorial
    text = (repository / "docs" / "tutorial.md").read_text(encoding="utf-8")
    named = re.findall(r"(?m)^\| `([^`]+)` \|", text)
    assert len(named) == 4
    assert all((results / name).is_file() for name in named)
    book = openpyxl.load_workbook(results / "tables.xlsx")
    assert "cpue fleet index" in book.sheetnames
    assert "Polarfangst" not in str([list(sheet.values) for sheet in book])


def test_adding_prose_and_formats_refits_and_redraws_nothing(tutorial):
    steps = set(re.findall(r"(?m)^\[.*\d\] my-stock: (\w+)", tutorial[1][-3]))
    assert steps == {"documents"}


def test_the_first_run_is_short_and_ends_with_the_result_and_the_page(tutorial):
    printed = next(text for text in tutorial[1] if "What was read" in text)
    lines = printed.partition(" stock(s).\n")[2].splitlines()[:-1]
    assert 8 <= len(lines) <= 30
    assert lines[-1].endswith("Open results/index.html")
    assert "2020" in lines[lines.index("my-stock:") + 1]


def test_the_comparison_names_the_changed_setting_and_cleans_nothing_again(tutorial):
    results, printed = tutorial
    assert "my-stock: cpue/fleet" in printed[-1]
    assert "my-stock: logbooks/fleet" not in printed[-1]
    assert "terms" in printed[-1].partition("index.html")[2]
    assert (results.parents[1] / "diff.html").is_file()


def test_chromium_finds_no_flaw_in_the_document(tutorial, browser):
    images, flaws = browser.inspect(tutorial[0] / "report.html")
    assert images >= 2
    assert flaws == []


def test_the_guide_leads_from_a_sam_fit_to_an_advice_sheet(
    repository, shared_data, tmp_path, text_of
):
    page, published = (
        repository / "docs" / "from-sam.md",
        shared_data / "assessment/wbcod2021/published",
    )
    shutil.copy(published / "model.RData", tmp_path)
    project, _ = follow(page, tmp_path)
    results = project / "results" / "cod"
    assert "The fit reproduces" in (project / "logs/cod/assessment.log").read_text(encoding="utf-8")
    named = re.findall(r"(?m)^\| `([^`]+)` \|", page.read_text(encoding="utf-8"))
    assert len(named) == 6
    assert all((project / name).exists() or (results / name).exists() for name in named)

    advice = pd.read_csv(results / "forecast/scenarios.csv").iloc[0]
    assert advice["f"] == pytest.approx(0.26 * advice["ssb"] / 23500)
    sheet = text_of(results / "advice.html")
    assert text_of("thousands and kg are only assumed") in text_of(results / "report.html")
    assert text_of("F discarded") in sheet
    assert text_of(f"no more than {advice['catch']:.0f} t") in sheet
