"""One run of the workflow on real data, from our own fit to the advice sheet."""

import re
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import yaml

from stockwright.documents import advice_sheet
from stockwright.documents.findings import stock_findings
from stockwright.documents.standard_graphs import standard_graphs_xml
from stockwright.documents.templates import fill_blocks, write_section
from stockwright.plan.stock import Stock
from stockwright.presentation.text.numbers import amount, ices
from stockwright.results import Results
from stockwright.results.assessed_stock import final_state, read_assessed_stock
from stockwright.results.storage import read_json, write_json
from stockwright.stages.forecast import figures as forecast_figures
from stockwright.stages.forecast.advised import _monte_carlo_error
from stockwright.stages.forecast.scenario_tables import forecast_values
from stockwright.stages.forecast.settings import Forecast
from stockwright.stages.forecast.short_term import short_term_forecast
from stockwright.stages.reference_points import figures as point_figures

pytestmark = pytest.mark.workflow
HOSTILE = "<script>|$ @fig-x {{ 7*7 }} æøå"
SETTINGS = {
    "reference_points": {
        **{"blim": 107000, "bpa": 150000, "fmsy": 0.36, "source": HOSTILE},
        "eqsim": {"curves": ["segmented", "ricker"], "replicates": 100, "years": 100},
    },
    "forecast": {
        "intermediate_year": {"landings": 100000},
        "recruitment_years": [2003, 2017],
        "biology_years": {"last": 3},
        "replicates": 20000,
        "previous_advice": 118460,
        "scenarios": {HOSTILE: {"catch": 1e7}},
    },
    "documents": {"stock_code": "pok.27.3a46", "contact": "a&b@example.org"},
}
STOCK = Stock.model_validate({"documents": SETTINGS["documents"]})


@pytest.fixture(scope="module")
def saithe(shared_data):
    return shared_data / "assessment/saithe2018"


@pytest.fixture(scope="module")
def results(new_project, saithe):
    project = new_project()
    model = {"folder": str(saithe), "model": str(saithe / "model.cfg")}
    assessment = model | {"retro": 1, "leave_out": False}
    project.add_stock("saithe", {"assessment": assessment, **SETTINGS})
    targets = ("forecast/scenarios.csv", "assessment/diagnostics/mohn_rho.csv")
    project.snakemake(*(f"results/saithe/{target}" for target in targets))
    return Results.in_folder(project.results / "saithe")


def without(results, *folders):
    return replace(results, steps={k: v for k, v in results.steps.items() if k not in folders})


def with_changed_json(results, file, change, tmp_path):
    """The results with one file's content changed, in a copy of its step."""
    folder, _, name = file.partition("/")
    step = results.steps[folder]
    for each in step.files:
        (tmp_path / each).write_bytes((step.path / each).read_bytes())
    content = read_json(tmp_path / name)
    change(content)
    write_json(content, tmp_path / name)
    return replace(results, steps={**results.steps, folder: replace(step, path=tmp_path)})


def sheet(results, repository):
    values = {**advice_sheet.build(results, STOCK).values, "prose": lambda slot: ""}
    return fill_blocks(repository / "reports", "advice_sheet.qmd", "advice", values)


def test_the_advice_from_our_own_fit_is_sam_s(results, saithe):
    theirs = pd.read_csv(saithe / "expected/forecast.csv").query("scenario == 'Fmsy'")
    theirs = theirs.set_index(["quantity", "year"])["median"]
    advice = results.table("forecast/scenarios.csv").set_index("scenario").loc["msy_approach"]
    ours = advice[["f", "catch", "landings", "ssb_next"]].to_numpy(dtype=float)
    expected = theirs[[("fbar", 2019), ("catch", 2019), ("land", 2019), ("ssb", 2020)]]
    np.testing.assert_allclose(ours, expected, rtol=0.01)


def test_status_compares_the_assessment_with_the_points(results):
    status = results.table("reference_points/status.csv").set_index(["point", "year"])
    # F in 2017 is 0.340 (0.256–0.451), and in 1986 about 0.8.
    assert status.loc["fmsy", 2017][["favourable", "certain"]].tolist() == [True, False]
    assert status.loc["fmsy", 1986][["favourable", "certain"]].tolist() == [False, True]
    assert status.ratio["blim", 2017] == pytest.approx(222269 / 107000, rel=1e-4)
    assert status.favourable["blim", 2017]


def test_the_sheet_states_the_advice_and_keeps_text_as_text(results, repository):
    blocks = sheet(results, repository)
    catch = results.json("forecast/advice.json")["advice"]["catch"]
    assert f"catches in 2019 should be no more than **{catch:,.0f} t**" in blocks["advice"]
    assert "below F~MSY~ (0.36; the interval includes it)" in blocks["body"]
    assert "cannot be reached" in blocks["body"]
    assert "continued" not in blocks["body"].partition("# Basis of the advice")[0]
    sections = [
        write_section(name, results, STOCK, repository / "reports")
        for name in ("reference_points", "forecast")
    ]
    assert sections[1].quotes["msy_approach.catch"] == f"{catch:,.0f}"
    for text in (blocks["body"], *(section.parts["results"] for section in sections)):
        assert "æøå" in text
        assert not re.search(r"(?<!\\)(<script|@fig-x)|\{\{|\bnan\b", text)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("reduced", "so F is reduced from F~MSY~"),
        ("rebuild", "the catch that brings SSB to B~lim~ in 2020"),
        ("zero", "**zero catch in 2019**"),
    ],
)
def test_the_sheet_says_which_case_of_the_rule_holds(results, repository, tmp_path, case, words):
    changed = with_changed_json(
        results, "forecast/advice.json", lambda file: file["advice"].update(case=case), tmp_path
    )
    assert words in sheet(changed, repository)["advice"]


def advised_again(results, new_project, points, **forecast):
    """The results of the same fit under other reference points."""
    folder = results.steps["assessment"].path.parents[2]
    project = new_project()
    shutil.copytree(folder, project.folder, dirs_exist_ok=True)
    content = yaml.safe_load((folder / "config/stocks/saithe.yaml").read_text(encoding="utf-8"))
    content["reference_points"] = points
    content["forecast"] |= {"scenarios": {}, **forecast}
    project.add_stock("saithe", content)
    project.snakemake("results/saithe/forecast/scenarios.csv")
    return Results.in_folder(project.results / "saithe")


def test_a_stock_below_blim_is_told_so_with_its_risk(results, new_project, repository):
    points = {"blim": 260000, "bpa": 360000, "msy_btrigger": 360000, "fmsy": 0.36, "fpa": 0.4}
    depleted = advised_again(results, new_project, points)
    advice, findings = (
        depleted.json("forecast/advice.json")["advice"],
        stock_findings(depleted, STOCK),
    )
    assert advice["ssb"] < 260000
    risk = f"a probability of {advice['p_below_blim']:.1%}"
    for words in (
        "below Blim (260,000\u00a0t; the interval includes it)",
        risk,
        "less than the prev",
    ):
        assert words in findings.headline
    assert [each.kind for each in findings.cautions] == ["risk"]
    assert not findings.all_clear
    known = Stock(
        documents={"acknowledged": [{"warning": "more than the 5%", "reason": "Agreed."}]}
    )
    acknowledged = stock_findings(depleted, known)
    assert (acknowledged.cautions, acknowledged.all_clear) == ([], False)
    assert acknowledged.headline == findings.headline
    blocks = sheet(depleted, repository)
    assert "**below B~lim~**" in blocks["advice"]
    assert re.search(r"\| \*\*MSY approach[^|]*†\*\* \|", blocks["body"])


def test_an_advised_f_above_fpa_is_a_risk(results, repository, tmp_path):
    assert "f" not in {each.subject for each in stock_findings(results, STOCK).cautions}
    changed = with_changed_json(
        results, "forecast/advice.json", lambda file: file["advice"].update(f=5), tmp_path
    )
    (risk,) = (each for each in stock_findings(changed, STOCK).cautions if each.subject == "f")
    assert (risk.kind, "is above Fpa" in risk.text) == ("risk", True)


def test_the_sheet_gives_a_fleet_its_plus_group(results, repository):
    assert "Catch (1967–2017, ages 3–10+)" in sheet(results, repository)["body"].replace("\\", "")


def test_the_documents_show_what_the_forecast_s_options_ask_for(results, new_project, repository):
    options = {
        **{"estimate": "mean", "split_f": True, "f_weights": {5: 1}, "recruitment_age": 4},
        **{"base_year": 2016, "selectivity": dict.fromkeys(range(3, 11), 1)},
    }
    again = advised_again(results, new_project, {"blim": 107000, "fmsy": 0.36}, **options)
    rows = again.table("forecast/summary.csv").query("scenario == 'msy_approach'")
    rows, body = rows.set_index(["quantity", "year"]), sheet(again, repository)["body"]
    assert "as means" in body
    assert all(f"| {name} |" in body for name in ("F landed", "F discarded", "Weighted F"))
    assert f"| **{ices(rows.estimate['fbar_landings', 2019])}** |" in body
    assert f"| SSB (2019) | {amount(rows.estimate['ssb', 2019])} t" in body
    recruits = amount(rows.estimate["recruitment_second_age", 2019])
    assert f"| Recruitment at age 4 (2019) | {recruits} " in body
    parts = write_section("forecast", again, STOCK, repository / "reports").parts
    assert "so that the mean meets" in parts["methods"]
    assert "age in 2016 were drawn" in parts["methods"]
    assert not re.search("(?i)median", body + "".join(parts.values()))


def test_an_unrounded_fmsy_is_printed_as_it_is_used(results, new_project, repository):
    eqsim = {"replicates": 100, "years": 100}
    points = {"conventions": "annex_2016", "blim": 107000, "eqsim": eqsim}
    again = advised_again(results, new_project, points, previous_advice=None, tac={"landings": 1e5})
    f, blocks = again.json("forecast/advice.json")["advice"]["f"], sheet(again, repository)
    assert f"means F = {f:.4f} " in blocks["body"]
    assert f"| **{f:.4f}** |" in blocks["body"]
    assert re.search(r"with landings [\d.]+% less than the TAC of 100,000 t", blocks["advice"])
    assert "TAC rollover" in blocks["body"]


def test_the_sheet_has_the_history_and_calls_nothing_a_tac_that_is_none(results, repository):
    assert "TAC" not in sheet(results, repository)["body"].partition("# History")[0]
    stock = Stock(documents={"history": {2014: {"advice": 85581, "tac": 85580}}})
    history = advice_sheet.build(results, stock).values["advice_history"]
    rows = {row[0]: dict(zip(history.header, row, strict=True)) for row in history.rows}
    assert list(rows) == ["2014", "2015", "2016", "2017", "2018", "2019"]
    assert [rows["2014"][f"{name} (t)"] for name in ("TAC", "Catch")] == ["85,580", "82,172"]
    assert rows["2018"]["Advice (t)"] == "118,460"


def test_the_forecast_s_table_starts_after_the_assessment(results, repository):
    text = write_section("forecast", results, STOCK, repository / "reports").parts["results"]
    assert re.findall(r"(?m)^\| (\d{4}) \|", text) == ["2018", "2019", "2020"]


@pytest.mark.parametrize(
    ("trigger", "blim", "case"), [(15e4, 107e3, "full"), (33e4, 29e4, "rebuild")]
)
def test_the_monte_carlo_error_is_about_the_spread_over_seeds(results, trigger, blim, case):
    stock = read_assessed_stock(
        *map(results.path, ("assessment/at_age.csv", "assessment/fit.json"))
    )
    state = final_state(results.json("assessment/states.json"))
    points = {"fmsy": 0.36, "msy_btrigger": trigger, "blim": blim}
    settings = Forecast(**SETTINGS["forecast"] | {"replicates": 1000, "scenarios": {}})
    runs = [short_term_forecast(stock, state, points, settings, seed) for seed in range(25)]
    assert runs[0].advice["advice"]["case"] == case
    spread = np.std([run.advice["advice"]["catch"] for run in runs], ddof=1)
    assert 0.5 < _monte_carlo_error(runs[0].summary, runs[0].advice) / spread < 2


def test_an_assessment_alone_has_a_sheet_without_advice(results, repository):
    blocks = sheet(without(results, "forecast", "reference_points"), repository)
    assert "no catch advice" in blocks["advice"]
    assert "# Summary of the assessment" in blocks["body"]
    assert "# Catch scenarios" not in blocks["body"]


def test_every_figure_that_the_sections_show_is_drawn(results, repository):
    for name, module in (("reference_points", point_figures), ("forecast", forecast_figures)):
        text = "".join(write_section(name, results, STOCK, repository / "reports").parts.values())
        shown = set(re.findall(rf"figures/{name}/([\w-]+)\.png", text))
        assert set(dict(module.draw(results))) == shown


def test_standard_graphs_holds_the_assessment(results, saithe):
    root = ElementTree.fromstring(standard_graphs_xml(results, STOCK))
    header = {child.tag: child.text for child in root if len(child) == 0}
    required = {
        **{"StockCode": "pok.27.3a46", "AssessmentYear": "2018", "StockCategory": "1"},
        **{"ContactPerson": "a&b@example.org", "Purpose": "Advice", "ModelType": "A"},
        **{"RecruitmentUnits": "NE3", "StockSizeUnits": "t", "FMSY": "0.36", "Blim": "107000"},
    }
    assert required.items() <= header.items()
    rows = [{child.tag: child.text for child in row} for row in root.findall("Fish_Data")]
    assert all(re.fullmatch(r"\d+(\.\d+)?", text) for row in rows for text in row.values())
    ours = pd.DataFrame(rows).astype(float).set_index("Year")
    theirs = pd.read_csv(saithe / "expected/summary.csv", index_col="year")
    names = {"StockSize": "SSB", "High_Recruitment": "R_high", "Low_FishingPressure": "Fbar_low"}
    np.testing.assert_allclose(ours.loc[:2017, list(names)], theirs[list(names.values())], 1e-4)
    assert ours.loc[2018, ["StockSize", "FishingPressure"]].notna().tolist() == [True, False]
    rho = results.table("assessment/diagnostics/mohn_rho.csv").set_index("quantity")["rho"]
    assert float(root.findtext("Assessment_retro-bias/SSBrho")) == rho["ssb"]
    assert root.findtext("Assessment_retro-bias/SSBrhoYear") == "N"


def test_standard_graphs_names_what_is_missing(results):
    text = standard_graphs_xml(without(results, "assessment/diagnostics"), Stock())
    assert "set documents.contact" in text
    assert "set assessment.retro" in text


def test_landings_that_differ_only_by_their_weights_are_not_called_discarding(results, monkeypatch):
    assert forecast_values(results)["has_discards"]
    table = Results.table

    def all_landed(self, file, **options):
        rows = table(self, file, **options)
        return rows.assign(discards_n=0.0) if file == "forecast/at_age.csv" else rows

    monkeypatch.setattr(Results, "table", all_landed)
    assert not forecast_values(results)["has_discards"]
