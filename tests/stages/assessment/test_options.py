"""The further options: by name, in each diagnostic, and with files that are wrong."""

import numpy as np
import pytest
import yaml

from stockwright.errors import InputError
from stockwright.results.modelled_tables import modelled_tables
from stockwright.results.storage import read_json, write_json
from stockwright.stages.assessment import tables
from stockwright.stages.assessment.checks import check_fit, fit_notes
from stockwright.stages.assessment.comparison import self_test_scores
from stockwright.stages.assessment.fitting import fit_stock
from stockwright.stages.assessment.folder import find_sources
from stockwright.stages.assessment.reading import read_inputs
from stockwright.stages.assessment.refits import leave_out, peel, self_test, simulate_fleets
from stockwright.stages.assessment.residuals import residual_notes, residual_table
from stockwright.stages.assessment.saved import SavedFit
from stockwright.stages.assessment.settings import Assessment
from stockwright.stages.assessment.summary import stock_summary

COD = """
fbar: [2, 4]
fleets:
  catch: {f_states: each, f_sd: [1, 2+], sd: [1, 2, 3+]}
  IBTS_Q1_gam: {catchability: each, sd: [1, 2+]}
  IBTS_Q3_gam: {catchability: each, sd: [1, 2+]}
"""
KNOWN = dict.fromkeys(("stockWeightModel", "catchWeightModel", "matureModel", "mortalityModel"), 0)
NAMED = {
    "modelled": (
        "modelled: {stock_weight: {}, catch_weight: {}, maturity: {}, natural_mortality: {}}",
        dict.fromkeys(KNOWN, 1),
    ),
    "plus group link": (
        "modelled: {stock_weight: {plus_group_link: true, mean: [1, 2, 3+], sd: [1, 2+]}}",
        {
            "stockWeightModel": 2,
            "keyStockWeightMean": "0 1 2 2 2 2",
            "keyStockWeightObsVar": "0 1 1 1 1 1",
        },
    ),
    "extra sd": (
        "extra_sd: [{fleet: catch, years: [1993, 1994], ages: [1, 6], by_year: true}]",
        {"keyXtraSd": "1 1993 1 0\n1 1993 6 1\n1 1994 1 2\n1 1994 6 3"},
    ),
    "heavy tails": (
        "heavy_tails: {f: 0.1, n: {1: 0.2, 2+: 0}}",
        {"fracMixF": 0.1, "fracMixN": "0.2 0 0 0 0 0"},
    ),
    "the two small ones": (
        "abundance_centre: {recruits: mean, older: mode}\nfirst_year_means: true",
        {"logNMeanAssumption": "1 2", "initState": 1},
    ),
}


@pytest.mark.parametrize(("named", "entries"), NAMED.values(), ids=NAMED)
def test_the_readable_form_gives_the_structure_of_the_file(cases, read, configured, named, entries):
    folder = cases / "nscod_biology_models"
    from_file = read(folder, model=configured(folder, **KNOWN | entries))
    assert read(folder, model=yaml.safe_load(COD + named)).structure == from_file.structure


def test_a_separable_f_by_name_is_that_of_the_file(demo, fit, configured):
    named = fit(demo, model={"fleets": {"catch": {"f_correlation": "separable"}}})
    (demo / "model.cfg").write_text("$corFlag\n3\n")
    assert "sepFalpha_6" in named.model.parameters.names
    np.testing.assert_allclose(named.parameters, fit(demo).parameters)


def test_larval_indices_by_name_share_a_catchability(cases, read):
    model = {"larval_sd": "shared", "fleets": {"catch": {"heavy_tails": 0.1}}}
    structure = read(cases / "nsherring2019_larvae", model=model).structure
    assert len({own.catchability for own in structure.fleets[5:]}) == 1
    assert (structure.larval_sd, structure.fleets[0].heavy_tails) == ((0, 0, 0), 0.1)


@pytest.mark.parametrize(("written", "members"), [("1:4", (0, 1, 2, 3)), ("c(1L, 3:4)", (0, 2, 3))])
def test_the_summed_fleets_come_from_the_comment_or_by_name(variant, read, written, members):
    stock = variant("wbss_sum_fleets")
    table = (stock.folder / "cn_sum.dat").read_text().partition("#")[0]
    stock.write("cn_sum.dat", f"{table}#'@sumof\n##' {written}\n")
    assert read(stock.folder).data.fleets[-1].sum_of == members
    stock.write("cn_sum.dat", table)
    with pytest.raises(InputError, match="'catch_sum' must name each fleet that it sums"):
        read(stock.folder)
    model = {"fleets": {"catch_sum": {"sum_of": [f"catch_{n + 1}" for n in members]}}}
    assert read(stock.folder, model=model).data.fleets[-1].sum_of == members


@pytest.mark.slow
def test_summed_years_count_as_catch_years(cases, fitted):
    fit = fitted("wbss_sum_fleets")
    total = fit.model.data.fleets[-1]
    caught = tables.at_age(fit).query("year <= 1999")["catch_n"]
    np.testing.assert_allclose(caught, total.values.ravel())
    summary = stock_summary(fit).pivot(index="year", columns="quantity", values="estimate")
    assert (summary["observed_catch"] / summary["catch"]).between(0.6, 1.6).all()


@pytest.mark.slow
def test_summed_catches_have_residuals_a_peel_and_simulated_errors(fitted):
    stored = SavedFit.of(fitted("wbss_sum_fleets"))
    residuals = residual_table(stored)
    assert residuals["residual"].std() == pytest.approx(1, abs=0.05)
    assert residuals.query("fleet == 'catch_sum'")["residual"].count() > 50
    assert peel(stored, 1).runs["converged"].all()
    drawn = [fleets[-1].values for fleets in simulate_fleets(stored, np.random.default_rng(1), 999)]
    seen = tables.observations(stored.model, stored.states, stored.parameters)
    sd = seen.query("fleet == 'catch_sum'")["sd"]
    np.testing.assert_allclose(np.log(drawn).std(axis=0).ravel(), sd, rtol=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "last_index", "says"),
    [
        ("nscod_biology_models", "IBTS_Q3_gam", "modelled biology as known"),
        ("mackerel2019_tags", "tags", "no one-step-ahead residuals"),
        ("nsherring2019_larvae", "larval indices", ""),
        ("nscod_extra_sd", "IBTS_Q3_gam", ""),
        ("nssherring2024", "May", ""),
        ("usherring_heavy_tails", "Fall NMFS BTS", "heavy tails"),
        ("wbss2026", "IBTS/BITSQ1", ""),
    ],
)
def test_every_diagnostic_works_from_the_stored_model(fitted, tmp_path, case, last_index, says):
    fit = fitted(case)
    write_json(SavedFit.of(fit).as_dict(), tmp_path / "model.json")
    stored = SavedFit.from_dict(read_json(tmp_path / "model.json"))
    assert stored.model.structure == fit.model.structure
    residuals = residual_table(stored)["residual"]
    assert abs(residuals.mean()) < 0.15
    # The mackerel's tags call for more noise in N than its catches and indices show.
    assert residuals.std() == pytest.approx(1, abs=0.3 if last_index == "tags" else 0.15)
    assert says in "".join(note.message for note in residual_notes(stored))
    peeled, left_out = peel(stored, 1), leave_out(stored, slice(-1, None))
    assert peeled.summary["year"].max() == fit.model.data.years[-2]
    assert left_out.runs[["fleet", "converged"]].values.tolist() == [[last_index, True]]
    scores = self_test_scores(self_test(stored, 1, seed=2).summary, stock_summary(fit))
    assert len(scores) == 3
    assert scores["bias"].abs().between(1e-6, 0.5).all()


def test_a_lengthened_table_is_that_of_a_model_with_more_rows(variant, read, fitted, monkeypatch):
    case = fitted("nscod2021_maturity")
    (table,) = modelled_tables(tables.final_states(case))
    held = dict(zip(case.model.parameters.names, case.parameters.tolist(), strict=True))
    monkeypatch.setattr("stockwright.stages.assessment.options.modelled_biology.YEARS_BEYOND", 13)
    inputs = read(variant("nscod2021_maturity").folder, parameters=held)
    (longer,) = modelled_tables(tables.final_states(fit_stock(inputs.data, inputs.structure)))
    mode, covariance = table.lengthened(3)
    assert np.abs(table.mode - longer.mode[:-3]).max() > 1e-3
    np.testing.assert_allclose(mode, longer.mode, atol=1e-5)
    # The beta density's curvature moves a little with the mode.
    np.testing.assert_allclose(covariance, longer.covariance, rtol=2e-3)


def test_a_tie_between_tables_joins_them_to_the_stock(cases, fit, configured):
    folder = cases / "nscod_biology_models"
    model = configured(folder, matureModel=0, mortalityModel=0)
    apart = fit(folder, model=model)
    tied = fit(folder, model=model, parameters={"logSdLogCW_0": {"same_as": "logSdLogSW_0"}})
    assert (len(apart.model.apart), len(tied.model.apart)) == (2, 0)
    # The two sds differ by 0.003, so the tie costs almost nothing.
    assert 0 < tied.estimate.point.value - apart.estimate.point.value < 0.01
    limits = [stock_summary(each).query("quantity == 'ssb'")["upper"] for each in (tied, apart)]
    np.testing.assert_allclose(*limits, rtol=1e-2)


def test_fixed_tied_and_bounded_parameters(demo, fit):
    text = "name,value,upper\nlogSdLogN_1,-3,\nlogSdLogObs_1,logSdLogObs_0,\nitrans_rho_0,,0.3\n"
    named = {"logSdLogN_1": -3, "logSdLogObs_1": {"same_as": "logSdLogObs_0"}}
    by_name = fit(demo, parameters=named | {"itrans_rho_0": {"max": 0.3}})
    (demo / "fixed.csv").write_text(text)
    found = fit(demo)
    np.testing.assert_array_equal(found.parameters, by_name.parameters)
    table = tables.parameter_table(found).set_index("name")
    assert table.loc[["logSdLogN_1", "itrans_rho_0"], "estimate"].tolist() == [-3, 0.3]
    assert table.loc[["logSdLogN_1", "itrans_rho_0"], "sd"].isna().all()
    assert table.loc["logSdLogObs_1", "estimate"] == table.loc["logSdLogObs_0", "estimate"]
    (note,) = fit_notes(found, check_fit(found, stock_summary(found)))
    assert (note.level, "itrans_rho_0 ended on" in note.message) == ("info", True)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("logSdLogN_7,1", "line 2: the model has no parameter 'logSdLogN_7'. Did you mean"),
        ("logSdLogN_0,low", "no parameter 'low'"),
        ("logSdLogN_0,", "give one of a value"),
        ("logSdLogN_0,logSdLogN_1\nlogSdLogN_1,logSdLogN_0", "lead in a circle"),
        ("logSdLogN_0,1\nlogSdLogN_0,2", "line 3"),
    ],
)
def test_a_wrong_constraint_is_refused(demo, read, rows, message):
    (demo / "fixed.csv").write_text(f"name,value\n{rows}\n")
    with pytest.raises(InputError, match=message):
        read(demo)


TAG_HEADER = "ReleaseY RecaptureY Yearclass Nscan R r Type\n2000 2001 1995 5e5 900 2 1\n"


def test_tags_keep_repeated_rows_and_cut_their_numbers_down(demo, read):
    (demo / "tag.dat").write_text(TAG_HEADER + "2001 2003 1980 9999.9 99.9 0.5 2\n" * 2)
    tags = read(demo, model={}).data.fleets[-1].tags
    assert (tags.scanned[1:].tolist(), tags.released[1], tags.found[1]) == ([9999] * 2, 99, 0.5)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2000 2001 1995 0.5 900 2 1", "line 3: R and Nscan must be at least 1"),
        ("2000 2001 1995 5e5 900 -2 1", "line 3: r must be 0 or more"),
        ("2000 2001 1995 5e5 900 2 0", "line 3: Type must be 1"),
        ("2000 2001 2005 5e5 900 2 1", "line 3: the age"),
        ("2000 2001 1999 5e5 900 2 1", "released at age 1, but the model starts at age 3"),
        ("2000 2001 1995 5e5 many 2 1", "line 3"),
    ],
)
def test_a_wrong_tag_is_refused(demo, read, row, message):
    (demo / "tag.dat").write_text(f"{TAG_HEADER}{row}\n")
    with pytest.raises(InputError, match=message):
        read(demo, model={})


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("modelled: {natural_mortality: {}}", "the same in all years"),
        ("modelled: {stock_weight: {mean: [3, 4]}}", "needs a mean and an sd at every age"),
        ("fleets: {catch: {catch_weight_sd: each}}", "need `modelled"),
        ("{fleets: {catch: {f_correlation: separable}}, first_year_means: true}", "cannot go with"),
        ("extra_sd: [{fleet: cach, years: [2000, 2001]}]", "Did you mean 'catch'"),
        ("heavy_tails: {n: 2}", "cannot be above 1"),
    ],
)
def test_an_option_that_cannot_hold_is_refused(demo, read, model, message):
    with pytest.raises(InputError, match=message):
        read(demo, model=yaml.safe_load(model))


def test_only_a_modelled_table_may_have_gaps(variant, read, configured):
    stock = variant("nscod_biology_models")
    stock.table("nm", lambda m: np.vstack([m[:-1], m[-1:] * np.nan]))
    assert np.isnan(read(stock.folder).data.biology.m[-1]).all()
    with pytest.raises(InputError, match=r"nm\.dat, line 62: the natural mortality"):
        read(stock.folder, model=configured(stock.folder, mortalityModel=0))


def test_a_choice_of_series(cases):
    def read(**settings):
        return read_inputs(find_sources(Assessment(folder=str(cases / "nsher"), **settings)))

    every = read().data.fleets
    chosen = read(model={}, series=[3, every[1].name])
    assert [fleet.name for fleet in chosen.data.fleets[1:]] == [every[3].name, every[1].name]
    np.testing.assert_array_equal(chosen.data.fleets[1].values, every[3].values)
    assert any(f"unused: {every[2].name}" in note.message for note in chosen.notes)
    with pytest.raises(InputError, match="has no series '4'"):
        read(series=[4])
    with pytest.raises(InputError, match=r"keyLogFsta has 4 row.s., but needs 2"):
        read(series=[1])


def test_a_remark_may_follow_an_entrys_name_but_a_value_may_not(demo, read):
    text, before = (demo / "model.cfg").read_text(), read(demo).structure
    remark = '$obsCorStruct | Possible values are: "ID" "AR" "US"'
    (demo / "model.cfg").write_text(text.replace("$obsCorStruct", remark) + "$hockeyStickCurve\n20")
    assert read(demo).structure == before
    (demo / "model.cfg").write_text(text + "\n$initState 1\n")
    with pytest.raises(InputError, match="initState needs its value on the next line"):
        read(demo)
