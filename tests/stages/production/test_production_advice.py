"""The checklist, and what reaches a reader of a fit that passes it, fails it or is excused."""

import re
from dataclasses import replace

import pandas as pd
import pytest

from stockwright.documents.assembly import Sources, assemble
from stockwright.documents.drawing import draw_section
from stockwright.documents.findings import stock_findings
from stockwright.plan.stock import Stock
from stockwright.provenance.verification import _is_compared
from stockwright.results import Results
from stockwright.results.storage import read_json, read_result, write_json, write_table
from stockwright.stages import read_headlines
from stockwright.stages.production import estimates
from stockwright.stages.production.checklist import checklist
from stockwright.stages.production.conclusions import conclude
from stockwright.stages.production.data import Observations
from stockwright.stages.production.diagnosis import Evidence, diagnose
from stockwright.stages.production.fitting import fit_model
from stockwright.stages.production.refits import trial_starts
from stockwright.stages.production.settings import AdviceSettings, ModelSettings, RefitSettings
from stockwright.stages.production.steps import EVIDENCE

REASON = "One late catch *alone* causes it."


@pytest.fixture(scope="module")
def fit(simulated):
    return fit_model(
        Observations(simulated.catches, simulated.indices), ModelSettings(fixed_shape=2)
    )


@pytest.fixture(scope="module")
def tables(fit):
    return diagnose(fit, RefitSettings(peels=3, starts=3, hindcast=1), seed=1)


@pytest.fixture(scope="module")
def evidence(tables):
    return Evidence(*(tables[name] for name in EVIDENCE))


def spoilt(evidence, table, row, **cells):
    rows = getattr(evidence, table).copy()
    for column, value in cells.items():
        rows.loc[row, column] = value
    return replace(evidence, **{table: rows})


def unmet(fit, evidence, quantities=None, **advice):
    quantities = estimates.quantity_table(fit) if quantities is None else quantities
    table = checklist(fit, quantities, evidence, AdviceSettings(**advice))
    return table[table["verdict"] != "passed"].set_index("check")


@pytest.mark.parametrize(
    ("table", "cells", "check", "found"),
    [
        ("residual_tests", {"p_bias": 0.04}, "residuals", "bias in survey1 (p = 0.040)"),
        ("mohns_rho", {"rho": 0.21}, "retrospective", "0.210 for F/Fmsy"),
        ("mohns_rho", {"rho": -0.16}, "retrospective", "−0.160 for F/Fmsy"),
        ("peels", {"inside": False}, "retrospective", "misses peel 2"),
        ("peels", {"converged": False}, "retrospective", "Only 2 of 3 peels"),
        ("starts", {"nll": -99}, "starts", "a better optimum"),
        ("starts", {"b_over_bmsy": 0.2}, "starts", "a nearly as good optimum"),
    ],
)
def test_each_fault_fails_its_own_point_and_says_what_to_try(
    fit, evidence, table, cells, check, found
):
    failed = unmet(fit, spoilt(evidence, table, 1, **cells))
    assert failed["verdict"].to_dict() == {check: "failed"}
    assert found in failed.at[check, "found"]
    assert re.match("Try|Set", failed.at[check, "remedy"])


def test_what_does_not_fail(fit, evidence):
    assert unmet(fit, evidence).empty
    assert unmet(fit, spoilt(evidence, "mohns_rho", 1, rho=0.29), short_lived=True).empty
    assert unmet(fit, spoilt(evidence, "starts", 1, nll=99, b_over_bmsy=0.2)).empty


def test_a_start_that_converges_on_one_machine_only_changes_nothing_that_is_verified(fit, evidence):
    quantities, advice = estimates.quantity_table(fit), AdviceSettings()
    lost = spoilt(evidence, "starts", 1, converged=False, nll=float("nan"))
    here, there = (checklist(fit, quantities, each, advice) for each in (evidence, lost))
    pd.testing.assert_frame_equal(here, there)
    assert _is_compared("production/checklist.csv")
    assert not _is_compared("production/model/starts.csv")
    assert not _is_compared("variants/fox/production/model/starts.csv")


def test_a_skewed_curve_a_wide_interval_and_a_lost_parameter_fail(fit, evidence):
    quantities = estimates.quantity_table(fit).set_index("quantity")
    quantities.loc["bmsy_over_k", "estimate"] = 0.05
    quantities.loc["last_f_over_fmsy", ["lower", "upper"]] = 0.09, 1.1
    hessian = fit.estimate.hessian.copy()
    hessian[1] = hessian[:, 1] = 0
    flat = replace(fit, estimate=replace(fit.estimate, hessian=hessian))
    failed = unmet(flat, evidence, quantities.reset_index())
    assert list(failed.index) == ["standard_errors", "production_curve", "uncertainty"]
    assert "do not determine K" in failed.at["standard_errors", "found"]


def test_random_starts_reach_the_one_optimum_of_a_sound_fit(fit):
    starts = trial_starts(fit, 4, seed=1)
    assert starts["nll"].tolist() == [starts.at[0, "nll"]] * 5


def test_a_check_that_was_not_run_is_not_passed(fit):
    bare = diagnose(fit, RefitSettings(peels=0, starts=0), seed=1)
    found = conclude(fit, Evidence(*(bare[name] for name in EVIDENCE)), AdviceSettings())
    assert found.record["failed_checks"] == ["retrospective", "starts"]


def test_the_uncertainty_is_counted_as_spict_counts_it(case, evidence):
    for name in ("blonde_ray", "cadiz_nephrops", "east_greenland_shrimp"):
        theirs = case(name).expected("fit").loc[0, ["magnitudes_b", "magnitudes_f"]].max()
        assert ("uncertainty" in unmet(case(name).fit, evidence).index) == (theirs > 1)


@pytest.fixture
def published(fit, tables, repository, tmp_path):
    """Writes the results, and gives them with their findings and the report's text."""

    def publish(evidence, **keys):
        found, root = conclude(fit, evidence, AdviceSettings(**keys)), tmp_path / "production"
        model = {"sources": {}, "model": {"fixed_shape": 2}}
        for folder, written, settings, notes in (
            (root / "model", tables, model, []),
            (root, found.tables, {"advice": keys, "title": None}, found.notes),
        ):
            for name, table in written.items():
                write_table(table, folder / f"{name}.csv")
            record = {"settings": settings, "inputs": [], "versions": {}}
            write_json(record | {"notes": [n._stored() for n in notes]}, folder / "step.json")
        write_json(found.record, root / "fit.json")
        results, figures = Results.in_folder(tmp_path), tmp_path / "figures"
        draw_section("production", results, figures)
        sources = Sources(results, Stock(), repository / "reports", {"production": figures}, root)
        text = assemble("report", sources, tmp_path / "report").read_text("utf-8")
        measures = read_headlines({"production": root / "summary.csv"})["measure"]
        return found, stock_findings(results, Stock()), text, set(measures)

    return publish


def test_a_fit_that_fails_gives_no_advice_anywhere(published, evidence):
    found, findings, text, measures = published(spoilt(evidence, "mohns_rho", 0, rho=0.5))
    scenarios = found.tables["scenarios"].set_index("scenario")
    assert scenarios.at["ices", "catch"] > 0
    assert not scenarios[["accepted", "is_advice"]].any(axis=None)
    assert (found.record["accepted"], found.record["advice"]) == (False, None)
    assert findings.headline.startswith("The production model is not accepted")
    assert [each.kind for each in findings.cautions] == ["failed_check"]
    assert "advice" not in {each.kind for each in findings.ranked}
    assert "should be" not in text
    assert "none of them is advice" in text
    assert measures == {"B/Bmsy", "F/Fmsy"}


def test_a_tolerated_failure_gives_advice_with_its_reason_on_the_first_page(published, evidence):
    slight = spoilt(evidence, "residual_tests", 0, p_shapiro=0.04)
    found, findings, text, measures = published(slight, tolerate={"residuals": REASON})
    assert f"in 2020 should be no more than {found.record['advice']:,.0f} t" in findings.headline
    assert not findings.all_clear
    assert REASON in findings.cautions[0].text
    assert text.count(r"One late catch \*alone\* causes it") >= 2
    assert "Advised catch" in measures
    assert "| F = F~MSY~ |" in text
    assert "none found a rival to this fit. In all, 3 converged and 3 reached" in text
    for prior in ("Shape n", "Index error / process error", "Catch error / error of F"):
        assert prior in text


@pytest.mark.workflow
def test_a_stock_file_runs_and_a_new_scenario_refits_nothing(project, simulated):
    def run(**more):
        model = {
            "catch": {"files": "catch.csv", "units": {"catch": "t"}},
            "indices": {"files": "indices.csv"},
            "tuning": {"total": {"time": 0.5}},
            "peels": 1,
            "starts": 1,
        }
        stock = {"indices": {"total": {"files": "total.csv", "se_log": 0.2}}}
        project.add_stock("ray", stock | {"production": model | more})

    simulated.catches.to_csv(project.folder / "catch.csv", index=False)
    simulated.indices.to_csv(project.folder / "indices.csv", index=False)
    truth = simulated.course[5::3]
    total = pd.DataFrame({"year": truth["year"], "index": truth["biomass"]})
    total.to_csv(project.folder / "total.csv", index=False)
    run(management_period=[2019, 2020])
    assert "A scenario cannot change" in project.stockwright("check", check=False).stdout

    results = project.results / "ray" / "production"
    run()
    project.snakemake("results/ray/production/fit.json")
    assert [each["values"] for each in read_json(results / "fit.json")["indices"]] == [30, 9]
    fitted_at = (results / "model" / "model.json").stat().st_mtime_ns
    run(management_period=[2021, 2022], intermediate_catch=1100)
    project.snakemake("results/ray/production/fit.json")
    assert set(read_result(results / "scenarios.csv")["year"]) == {2021}
    assert (results / "model" / "model.json").stat().st_mtime_ns == fitted_at
