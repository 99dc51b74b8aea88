"""The stage as a user runs it."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

from stockwright.plan.stock import Stock
from stockwright.results.index_table import index_table
from stockwright.results.storage import read_json
from stockwright.simulation import saithe
from stockwright.stages.assessment.steps import plan_steps


def folders(**assessment):
    stock = Stock.model_validate({"assessment": assessment})
    steps = plan_steps(stock.assessment, stock.offers())
    return [step.folder.removeprefix("assessment/") for step in steps]


def test_each_refit_is_a_step_of_its_own(cases):
    planned = folders(folder=str(cases / "saithe2018"), retro=2, self_test=5)
    refits = ["retro/1", "retro/2", "leave_out/1", "leave_out/2", "self_test"]
    assert planned == ["assessment", *refits, "diagnostics"]


def test_the_plan_does_not_wait_for_a_download(demo):
    survey = {"url": "https://example.org/survey.dat", "sha256": "0" * 64}
    planned = folders(folder=str(demo), files={"survey": survey}, retro=0)
    assert planned == ["assessment", "leave_out/all", "diagnostics"]
    assert folders(folder=str(demo), retro=0) == ["assessment", "diagnostics"]


@pytest.fixture(scope="module")
def run(new_project, repository):
    """One stock whose only index is two years long, so that its second peel must fail, and one
    that cannot converge."""
    project = new_project()
    shutil.copytree(repository / "resources/demo-saithe", project.folder / "whole")
    shutil.copytree(project.folder / "whole", project.folder / "catches")
    (project.folder / "catches/survey.dat").unlink()
    ssb = saithe.simulate().truth.tail(2)
    series = index_table("eggs", ssb["year"], ssb["ssb"], np.full(2, 0.1), "t")
    project.write("eggs.csv", series[["year", "index", "se_log"]].to_csv(index=False))
    project.add_stock(
        "short",
        """
        indices:
          eggs: {files: eggs.csv}
        assessment:
          folder: catches
          model: {fbar: [4, 7], fleets: {eggs: {catchability: []}}}
          tuning: {eggs: {measures: ssb, standard_errors: known}}
          retro: 2
        """,
    )
    scaled = {"catch_scaling": [{"years": [1967, 2015], "by_year": False}]}
    project.add_stock("scaleless", {"assessment": {"folder": "whole", "model": scaled}})
    targets = ("results/short/report.html", "results/scaleless/assessment/fit.json")
    return project, project.snakemake("--keep-going", *targets, check=False).stdout


@pytest.mark.workflow
def test_a_series_tunes_the_assessment(run):
    project, output = run
    assert (project.results / "short/assessment/fit.json").exists(), output
    assert read_json(project.results / "short/assessment/fit.json")["converged"] is True
    summary = pd.read_csv(project.results / "short/assessment/summary.csv")
    last = summary.query("quantity == 'ssb' and year == 2015").iloc[0]
    assert (
        last["lower"]
        < saithe.simulate().truth["ssb"].iloc[-1]
        < last["upper"]
        < 1.5 * last["lower"]
    )


@pytest.mark.workflow
def test_a_failed_peel_is_shown_and_does_not_stop_the_document(run):
    project, output = run
    assert (project.results / "short/report.html").exists(), output
    runs = pd.read_csv(project.results / "short/assessment/diagnostics/retro_runs.csv")
    assert runs["converged"].tolist() == [True, False]
    text = " ".join(
        re.sub("<[^>]*>", " ", (project.results / "short/report.html").read_text()).split()
    )
    assert "Retrospective peel 2 failed" in text
    assert "2 FAILED" in text


@pytest.mark.workflow
def test_a_fit_that_has_not_converged_writes_nothing(run):
    project, output = run
    log = (project.folder / "logs/scaleless/assessment.log").read_text()
    assert re.search("has not converged.*Try this", output)
    assert "Traceback" not in log
    assert not (project.results / "scaleless/assessment/summary.csv").exists()
