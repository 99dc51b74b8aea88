"""Refitting what SAM saved, and comparing a folder with it."""

import os
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from stockwright.errors import InputError
from stockwright.inputs.files.text import unpacked
from stockwright.stages.assessment.folder import find_sources
from stockwright.stages.assessment.maxima import chosen_fit
from stockwright.stages.assessment.reading import read_inputs
from stockwright.stages.assessment.settings import Assessment
from stockwright.stages.assessment.structure import Constraint

SAVED = "published/model.RData"


def from_fit(path, **settings):
    return read_inputs(find_sources(Assessment(fit=str(path), **settings)))


def said(inputs, level="warning"):
    return " ".join(note.message for note in chosen_fit(inputs)[1] if note.level == level)


@pytest.mark.parametrize("case", ["neasaithe2020", "wbcod2021", "nssherring2024", "wbss2026"])
def test_a_saved_fit_is_its_folder_and_is_reproduced(cases, read, case):
    saved, folder = from_fit(cases / case / SAVED), read(cases / case)
    assert saved.structure == folder.structure
    for ours, theirs in zip(saved.data.fleets, folder.data.fleets, strict=True):
        np.testing.assert_allclose(ours.values[ours.present], theirs.values[theirs.present])
        np.testing.assert_allclose(ours.weights, theirs.weights)
    fit, (note,) = chosen_fit(saved)
    assert (note.level, "reproduces the saved fit model.RData" in note.message) == ("info", True)
    assert abs(saved.reference.record(fit.estimate.point.value)["difference"]) < 1e-8


def test_an_export_without_its_weights_is_warned_of(cases, variant, read):
    stock = variant("wbcod2021")
    (stock.folder / "weights.csv").unlink()
    assert read(stock.folder).reference is None
    assert "469.4476 and this fit's is" in said(read(stock.folder, nll=469.447632))
    stock.write("fit.csv", "nll,npar\n469.447632,23\n")
    assert "leaves out observation weights" in said(read(stock.folder))
    (stock.folder / "run").mkdir()
    (stock.folder / "run/model.RData").write_bytes((cases / "wbcod2021" / SAVED).read_bytes())
    assert "The files lack its observation weights." in said(read(stock.folder))


def test_next_years_data_are_not_compared_but_a_loss_is_still_named(cases, variant, read):
    stock, settings = variant("wbcod2021"), {"fit": str(cases / "wbcod2021" / SAVED)}
    for name in ("cn", "cw", "lw", "dw", "lf", "sw", "mo", "nm", "pf", "pm"):
        stock.table(name, lambda rows: np.vstack([rows, rows[-2:]]))
    assert "later years" in said(read(stock.folder, **settings), "info")
    (stock.folder / "weights.csv").unlink()
    assert "lack its observation weights" in said(read(stock.folder, **settings))


def test_an_unreadable_fit_beside_a_folder_only_warns(demo, read):
    (demo / "model.RData").write_bytes(b"RDX3\nX\n")
    assert any("could not be compared" in note.message for note in read(demo).notes)


def test_another_model_drops_the_saved_constraints_aloud(cases):
    inputs = from_fit(cases / "nssherring2024" / SAVED, model={"fbar": [5, 12]})
    assert inputs.structure.constraints == {}
    assert any("logSdLogN_1 are dropped" in note.message for note in inputs.notes)


def test_heavy_tails_warn_of_a_higher_maximum_and_can_report_it(cases, read):
    inputs = read(cases / "usherring_heavy_tails")
    assert "several maxima" in said(inputs)
    assert chosen_fit(inputs, highest=True)[0].estimate.point.value < inputs.reference.nll - 1


@pytest.fixture
def edited(cases, program, tmp_path):
    """`edited("fit$conf$corFlag <- 1")` is a saved fit after these lines of R."""

    def edited(code):
        given, path = cases / "wbcod2021" / SAVED, tmp_path / "edited.rds"
        script = f"load('{given}'); {code}; saveRDS(fit, '{path}')"
        subprocess.run([program("Rscript"), "-e", script], check=True)
        return path

    return edited


def test_ties_bounds_and_a_switch_set_after_the_fit(edited):
    path = edited(
        "fit$obj$env$map$logSdLogN <- factor(c(1, 1));"
        "fit$hig <- list(logSdLogFsta = 5); fit$conf$stockWeightModel <- 1"
    )
    inputs = from_fit(path)
    tie = Constraint(same_as="logSdLogN_0")
    assert inputs.structure.constraints == {
        "logSdLogN_1": tie,
        "logSdLogFsta_0": Constraint(upper=5),
    }
    assert inputs.structure.modelled == {}
    assert any("was fitted without it" in note.message for note in inputs.notes)


def test_what_sam_never_read_does_not_stop_a_fit(cases, edited):
    path = edited(
        "fit$conf$fixVarToWeight <- rep(0, 9); fit$conf$keyBiomassTreat <- rep(0, 9);"
        "fit$data$landFrac <- fit$data$propMat[0, ]"
    )
    inputs, plain = from_fit(path), from_fit(cases / "wbcod2021" / SAVED)
    assert inputs.structure == plain.structure
    assert any("all is landed" in note.message for note in inputs.notes)


def test_an_early_version_s_bounds_are_one_vector(edited):
    path = edited(
        "fit$low <- rep(-Inf, length(fit$opt$par));"
        "fit$hig <- ifelse(names(fit$opt$par) == 'logSdLogFsta', 5, Inf)"
    )
    assert from_fit(path).structure.constraints == {"logSdLogFsta_0": Constraint(upper=5)}
    with pytest.raises(InputError, match="hig has 2 bounds for"):
        from_fit(edited("fit$hig <- c(1, 2)"))


def test_a_table_that_sam_read_for_other_years_is_warned_of(edited):
    inputs = from_fit(edited("rownames(fit$data$natMor) <- fit$data$years + 2"))
    first = inputs.data.years[0]
    told = f"natMor in edited.rds are labelled from {first + 2}, but SAM took the first for {first}"
    assert any(told in note.message and note.level == "warning" for note in inputs.notes)


def test_a_saved_fit_s_units_are_warned_of_until_they_are_stated(cases):
    def warnings(**settings):
        inputs = from_fit(cases / "nssherring2024" / SAVED, **settings)
        return [note.message for note in inputs.notes if "SAM records no units" in note.message]

    assert re.search(r"makes the catch of 2023 6\d\d t\.", warnings()[0])
    assert warnings(units={"assumed": True}) == warnings()
    assert warnings(units={"numbers": "millions"}) == []


@pytest.mark.parametrize(("case", "level"), [("nssherring2024", "warning"), ("wbcod2021", "info")])
def test_assumed_units_are_a_warning_only_where_the_catch_is_unlikely(cases, case, level):
    notes = from_fit(cases / case / SAVED).notes
    assert [note.level for note in notes if "SAM records no units" in note.message] == [level]


def test_a_hockey_stick_keeps_the_saved_one_of_its_maxima(cases):
    """The herring's curve is fixed next to a lesser maximum, at which a free search of SAM ends."""
    inputs = from_fit(cases / "wbss2026" / SAVED)
    freed = replace(
        inputs,
        structure=replace(inputs.structure, constraints={}),
        reference=replace(inputs.reference, nll=414.8566),
    )
    assert "The fit reproduces" in said(freed, "info")
    assert "its log is 0.06 higher" in said(freed)


def test_a_search_that_ended_elsewhere_is_told_from_other_data(edited):
    other_data = from_fit(edited("fit$data$logobs[100] <- fit$data$logobs[100] + 1"))
    assert "edited after it was fitted" in said(other_data)
    held = from_fit(edited("0"), parameters={"logSdLogFsta_0": -9})
    fit = chosen_fit(held)[0]
    values = ", ".join(map(repr, fit.parameters.tolist()))
    stalled = edited(
        f"theta <- c({values}); for (b in c({', '.join(repr(b) for b in _blocks(fit))})) {{"
        "n <- length(fit$pl[[b]]); fit$pl[[b]] <- theta[1:n]; theta <- theta[-(1:n)] };"
        f"fit$opt$objective <- {fit.estimate.point.value!r}"
    )
    assert "`parameters: {logSdLogFsta_0: -9.00}` reproduces SAM's" in said(from_fit(stalled))


def _blocks(fit):
    return dict.fromkeys(kind.name for kind in fit.model.parameters.kinds)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("fit <- 1:3", "holds no SAM fit"),
        ("fit <- list(a = fit, b = fit)", r"holds 2 SAM fits \(a, b\)"),
        ("fit$conf$stockRecruitmentModelCode <- 63", "stockRecruitmentModelCode 63 is not"),
        ("fit$conf$newOption <- 1", "'newOption' is not supported"),
        ("fit$pl$muF <- 1", "estimates muF_0, which is not supported"),
        ("fit$data$fleetTypes[2] <- 80", "fleet of type 80"),
        ("fit$data$weight <- 1", "data.weight has 1 values"),
        ("fit$data$natMor[3, 2] <- NA", r"edited\.rds: the natural mortality at age"),
        ("fit$obj <- list(env = list(map = list(logF = factor(NA))))", "ties latent states"),
    ],
)
def test_what_cannot_be_refitted_is_refused_by_name(edited, code, message):
    with pytest.raises(InputError, match=message):
        from_fit(edited(code))


def test_a_damaged_fit_is_read_or_refused_by_its_name(cases, tmp_path):
    whole, path = unpacked(cases / "wbcod2021" / SAVED), tmp_path / "damaged.RData"
    random, refused = np.random.default_rng(1), []
    # Most bytes are digits of the data. The structure is where the text and the small integers are.
    words = np.frombuffer(whole, np.uint8)
    places = np.flatnonzero((words[3:] > 0) & (words[2:-1] == 0) & (words[1:-2] == 0)) + 3
    for _ in range(int(os.environ.get("STOCKWRIGHT_FUZZ_ROUNDS", "1")) * 50):
        damaged = words.copy()
        damaged[random.choice(places) - random.choice([0, 0, 1, 3])] = random.choice(
            [0, 1, 2, 7, 255]
        )
        path.write_bytes(damaged.tobytes())
        try:
            from_fit(path)
        except InputError as error:
            refused.append(str(error))
    assert len(refused) > 10
    assert [each for each in refused if not re.search(r"damaged\.RData|assessment", each)] == []
