"""Options and combinations that no real case uses, against stockassessment 0.12.0."""

import numpy as np
import pandas as pd
import pytest

from stockwright.stages.assessment import tables
from stockwright.stages.assessment.refits import peel
from stockwright.stages.assessment.saved import SavedFit
from stockwright.stages.assessment.summary import stock_summary

COD = "nscod_biology_models"
KNOWN = dict.fromkeys(("stockWeightModel", "catchWeightModel", "matureModel", "mortalityModel"), 0)
NONE = "-1 " * 6


def wobble(values, size, speed):
    """Scatter that is the same on every machine."""
    return values * np.exp(size * np.sin(speed * np.arange(values.size) ** 2)).reshape(values.shape)


def process_tails(stock):
    stock.set(**KNOWN, fracMixF=0.05, fracMixN="0.1 0 0.02 0.02 0.02 0.02")


def first_year_and_centres(stock):
    stock.set(**KNOWN, initState=1, logNMeanAssumption="1 2", stockRecruitmentModelCode=2)


def first_year_with_tails(stock):
    stock.set(**KNOWN, initState=1, logNMeanAssumption="2 1", fracMixF=0.02, fracMixN="0.02 " * 6)


def tails_with_gaps(stock):
    stock.set(**KNOWN, fracMixObs="0.05 0.05 0", obsCorStruct='"US" "ID" "ID"')
    stock.table("cn", lambda n: np.where(np.arange(n.size).reshape(n.shape) % 37 == 20, np.nan, n))


def spawning_biology(stock):
    stock.set(**KNOWN | {"stockWeightModel": 2, "matureModel": 1}, stockRecruitmentModelCode=1)
    stock.table("sw", lambda w: np.where(np.arange(w.size).reshape(w.shape) % 11, w, np.nan))


def unknown_last_weights(stock):
    stock.set(**KNOWN | {"stockWeightModel": 1, "catchWeightModel": 2})
    stock.table("sw", lambda w: np.vstack([w[:-3], w[-3:] * np.nan]))


def two_fleets(stock, measures=2):
    share = np.linspace(0.7, 0.3, 6)
    stock.by_fleet("cn", lambda n: n * share, lambda n: wobble(n * (1 - share), 0.3, 0.7))
    stock.by_fleet("cw", lambda w: w, lambda w: wobble(1.5 * w, 0.1, 1.3))
    stock.by_fleet("pf", lambda p: p + 0.1, lambda p: p + 0.5)
    series = "\n".join(f"1 {value:.4f}" for value in wobble(np.linspace(3, 1, 30), 0.2, 0.9))
    surveys = (stock.folder / "survey.dat").read_text().rstrip()
    stock.write("survey.dat", f"{surveys}\nbiomass\n1983 2012\n1 1 0.5 0.5\n-1 -1\n{series}\n")
    stock.write("model.cfg", "$fbarRange\n2 4\n")
    stock.set(keyBiomassTreat=f"-1 -1 -1 -1 {measures}")


def catch_index_by_fleet(stock):
    two_fleets(stock, measures=1)


def extra_sd_precedence(stock):
    cells = "\n".join(f"1 {year} 1 0" for year in range(1990, 2000)) + "\n1 1990 1 1\n2 2000 2 1"
    stock.set(**KNOWN, keyXtraSd=cells, predVarObsLink=f"{'0 ' * 6}\n{NONE}\n{NONE}")
    stock.write("weights.csv", "fleet,year,age,weight\n1,1993,1,0.2\n1,1994,1,3\n1,2003,2,0.5\n")


def given_correlations(stock):
    stock.set(**KNOWN, obsCorStruct='"ID" "US" "ID"')
    pairs = [(a, b) for a in range(1, 6) for b in range(1, a)]
    rows = (f"2,{y},{a},{b},{0.6 ** (a - b)}" for y in range(1990, 2000) for a, b in pairs)
    stock.write("correlations.csv", "fleet,year,age,other_age,correlation\n" + "\n".join(rows))


def larval_power_and_weights(stock):
    power = f"{'-1 ' * 9}\n" * 5 + f"0 {'-1 ' * 8}\n" * 4
    stock.set(keyQpow=power, keyVarLogP="0 0 1")
    stock.write("weights.csv", "fleet,year,age,weight\n6,1973,0,0.1\n8,1980,1,4\n")


VARIANTS = {
    process_tails: (COD, 207.52519, 115776.2, 57333.8),
    first_year_and_centres: (COD, 184.746675, 101729.4, 58826.3),
    first_year_with_tails: (COD, 207.368859, 114318.2, 56972.7),
    tails_with_gaps: (COD, 187.359706, 115756.8, 54751.9),
    spawning_biology: (COD, -1491.87863, 106387.8, 58632.7),
    unknown_last_weights: (COD, -240.020423, 135401.8, 58067.6),
    two_fleets: (COD, 406.105331, 79950.0, 67309.0),
    catch_index_by_fleet: (COD, 409.579897, 78293.8, 67329.8),
    extra_sd_precedence: (COD, 202.828948, 116882.8, 57871.8),
    given_correlations: (COD, 197.675943, 113726.9, 57127.3),
    larval_power_and_weights: ("nsherring2019_larvae", 1309.2739, 1868721.1, 644242.0),
}
"""Each with its case, and SAM's nll and upper limits of the last SSB and catch."""


@pytest.mark.slow
@pytest.mark.parametrize("change", VARIANTS, ids=lambda change: change.__name__)
def test_the_fit_equals_sam(variant, fit, change):
    case, nll, ssb, catch = VARIANTS[change]
    change(stock := variant(case))
    found = fit(stock.folder)
    assert found.estimate.converged
    assert found.estimate.point.value == pytest.approx(nll, abs=1e-4)
    upper = stock_summary(found).groupby("quantity")["upper"].last()
    assert upper[["ssb", "catch"]].tolist() == pytest.approx([ssb, catch], rel=1e-3)


def test_a_peel_of_modelled_tables_equals_sam(variant, fit):
    unknown_last_weights(stock := variant(COD))
    assert peel(SavedFit.of(fit(stock.folder)), 1).runs["nll"][0] == pytest.approx(-249.809528)


def test_each_fleets_modelled_weights_are_a_field_of_their_own(cases, variant, fit):
    """SAM stops with an error here, but the first fleet's weights are those of a case."""
    two_fleets(stock := variant(COD), measures=0)
    means, sds = "0 1 2 3 4 5\n6 7 8 9 10 11", "0 0 0 0 0 0\n1 1 1 1 1 1"
    stock.set(catchWeightModel=1, keyCatchWeightMean=means, keyCatchWeightObsVar=sds)
    ours = tables.parameter_table(fit(stock.folder)).set_index("name")["estimate"]
    theirs = pd.read_csv(cases / COD / "expected/parameters.csv", index_col="name")["estimate"]
    theirs = theirs.filter(like="CW").rename({"logPhiCW_1": "logPhiCW_2"})
    np.testing.assert_allclose(ours[theirs.index], theirs, atol=1e-4)
    assert ours["meanLogCW_8"] - ours["meanLogCW_2"] == pytest.approx(np.log(1.5), abs=0.03)


def test_tables_by_fleet_are_pooled_so_that_totals_hold(variant, fit):
    two_fleets(stock := variant(COD))
    found = fit(stock.folder)
    at_age = tables.at_age(found)
    summary = stock_summary(found).pivot(index="year", columns="quantity", values="estimate")
    at_age["ssb"] = at_age.eval("n * exp(-pf * f - pm * m) * maturity * stock_weight")
    at_age["catch"] = at_age.eval("predicted_catch_n * catch_weight")
    totals = at_age.groupby("year")[["ssb", "catch"]].sum(min_count=1)
    np.testing.assert_allclose(totals, summary[["ssb", "catch"]])
    assert 0.1 < at_age["pf"].min() < at_age["pf"].max() < 0.5
