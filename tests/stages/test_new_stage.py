"""A stage is its own files and a line in two lists. All else follows without an edit."""

import re
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from stockwright.results.findings import read_findings

pytestmark = pytest.mark.workflow

OWN_FILES = Path(__file__).with_name("new_stage")
STOCK = """
indices:
  survey: {files: survey.csv, se_log: 0.2}
smoothing:
  smooth: {series: survey, window: 3, multipliers: {files: multipliers.csv}}
combine:
  total: {weights: {smooth: 1}}
variants:
  wide: {smoothing.smooth.window: 5}
"""
SURVEY = [2, 4, 9, 5, 1, 3, 8]


@pytest.fixture(scope="module")
def staged(new_project):
    project = new_project()
    source = project.use_copy_of_source()
    for file in OWN_FILES.rglob("*.*"):
        assert not (source / file.relative_to(OWN_FILES)).is_file()
    shutil.copytree(OWN_FILES, source, dirs_exist_ok=True)
    for file, line in (
        ("workflow/stockwright/stages/__init__.py", '    "{}",\n'),
        ("workflow/Snakefile", 'include: "rules/{}.smk"\n'),
    ):
        text, after = (source / file).read_text("utf-8"), line.format("indices")
        project.write(source / file, text.replace(after, after + line.format("smoothing")))
    rows = "".join(f"{year},{index}\n" for year, index in enumerate(SURVEY, 2011))
    project.write("survey.csv", "year,index\n" + rows)
    project.write("multipliers.csv", "year,multiplier\n2017,2\n")
    project.add_stock("s", STOCK)
    project.snakemake(cores=2)
    return project


def with_edit(project, file, old, new, command):
    before = (project.folder / file).read_text()
    project.write(file, before.replace(old, new))
    try:
        return command().stdout
    finally:
        project.write(file, before)


def test_it_is_planned_and_feeds_another_stage(staged):
    index = pd.read_csv(staged.results / "s/smoothing/smooth/index.csv")
    assert index["index"].tolist() == pytest.approx([2, 3, 5, 6, 5, 3, 8])
    total = pd.read_csv(staged.results / "s/combine/total/index.csv")["index"]
    assert (total / total[0]).tolist() == pytest.approx(index["index"] / 2, rel=0.1)


def test_it_is_cached(staged):
    def dry_run():
        return staged.snakemake("--dry-run")

    assert "Nothing to be done" in dry_run().stdout
    plan = with_edit(staged, "config/stocks/s.yaml", "window: 3", "window: 2", dry_run)
    jobs = set(re.findall(r"log: logs/s/(\S+)\.log", plan))
    assert {"smoothing/smooth", "combine/total", "figures/smoothing"} <= jobs
    assert not {"indices/survey", "variants/wide/smoothing/smooth"} & jobs


def test_it_is_varied(staged):
    changes = pd.read_csv(staged.results / "s/sensitivity/changes.csv").set_index("result")
    narrow, wide = (pd.Series(SURVEY).rolling(years, min_periods=1).mean() for years in (3, 5))
    ratios = wide / narrow
    on_one_scale = ratios.iloc[-1] / ratios.prod() ** (1 / len(ratios))
    assert changes.at["smoothing/smooth", "change"] == pytest.approx(on_one_scale - 1)


def test_it_is_documented(staged):
    page = " ".join((staged.results / "s/report.html").read_text("utf-8").split())
    assert "Smoothed series" in page
    assert re.search("The running mean of “smooth” rose .* 8.00 in 2017", page)
    ranked = read_findings(staged.results / "s/findings.json").ranked
    assert [each.place for each in ranked if each.step == "smoothing/smooth"] == ["body"]
    assert 'alt="The running mean of smooth"' in page
    reference = staged.run("stockwright.plan.reference").stdout
    assert "Running means of series, by name." in reference
    assert "The number of years in each mean." in reference


def test_it_is_archived_and_verified(staged):
    staged.stockwright("archive", "s", "-o", "s.zip")
    members = set(zipfile.ZipFile(staged.folder / "s.zip").namelist())
    assert {"inputs/multipliers.csv", "results/s/figures/smoothing/smooth.png"} <= members
    assert "VERIFIED: every step" in staged.stockwright("verify", "s.zip", "--strict").stdout


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("config/stocks/s.yaml", "window: 3", "widow: 3", "line 5: smoothing.smooth.widow"),
        ("config/stocks/s.yaml", "series: survey", "series: surve", "Did you mean 'survey'"),
        ("multipliers.csv", "2017,2", "2017,two", "multipliers.csv, line 2"),
    ],
)
def test_it_is_checked(staged, file, old, new, message):
    assert "no problems" in staged.stockwright("check").stdout
    printed = with_edit(staged, file, old, new, lambda: staged.stockwright("check", check=False))
    assert message in printed
