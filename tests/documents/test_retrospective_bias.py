"""Mohn's rho as ICES takes it, where the model ends with a year of surveys only."""

from xml.etree import ElementTree

import pandas as pd
import pytest

from stockwright.documents.standard_graphs import standard_graphs_xml
from stockwright.plan.stock import Stock
from stockwright.results import Results, StepResults
from stockwright.results.storage import write_json, write_table
from stockwright.stages.assessment.checks import fit_record
from stockwright.stages.assessment.comparison import mohn_rho
from stockwright.stages.assessment.fitting import fit_stock
from stockwright.stages.assessment.folder import find_sources
from stockwright.stages.assessment.reading import read_inputs
from stockwright.stages.assessment.refits import peel
from stockwright.stages.assessment.saved import SavedFit
from stockwright.stages.assessment.settings import Assessment, Units
from stockwright.stages.assessment.summary import stock_summary


def test_the_rho_of_f_for_north_sea_cod_is_that_of_the_last_catch_year(shared_data, tmp_path):
    inputs = read_inputs(find_sources(Assessment(folder=str(shared_data / "assessment/nscod"))))
    fit = fit_stock(inputs.data, inputs.structure)
    summary = stock_summary(fit)
    peels = pd.concat(peel(SavedFit.of(fit), years).summary for years in range(1, 6))
    rho = mohn_rho(peels, summary)
    for name, table in {"summary": summary, "retro": peels, "mohn_rho": rho}.items():
        write_table(table, tmp_path / f"{name}.csv")
    write_json(fit_record(fit, [], Units()), tmp_path / "fit.json")
    steps = dict.fromkeys(("assessment", "assessment/diagnostics"), StepResults(tmp_path))

    root = ElementTree.fromstring(standard_graphs_xml(Results("cod", steps), Stock()))
    bias = {element.tag: element.text for element in root.find("Assessment_retro-bias")}
    of_last_year = rho.set_index("quantity")["rho"]
    assert of_last_year["fbar"] == pytest.approx(0.109, abs=5e-4)
    assert float(bias["Fbarrho"]) == pytest.approx(0.005, abs=5e-4)
    assert (bias["TerminalYear"], bias["SSBrhoYear"]) == ("2014", "Y")
    assert float(bias["SSBrho"]) == pytest.approx(of_last_year["ssb"])
