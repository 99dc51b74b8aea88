"""`stockwright init --from`: the project must be its source's assessment, and take a new year."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml

from stockwright.cli.main import main
from stockwright.cli.projects import create_project_from
from stockwright.errors import InputError
from stockwright.stages.assessment.fitting import fit_stock
from stockwright.stages.assessment.folder import find_sources
from stockwright.stages.assessment.given import read_files
from stockwright.stages.assessment.given_correlations import with_matrix
from stockwright.stages.assessment.reading import read_inputs
from stockwright.stages.assessment.settings import Assessment
from stockwright.stages.assessment.starter import stock as starter
from stockwright.stages.assessment.starter.data_files import data_files

SAVED = ["neasaithe2020", "nssherring2024", "wbcod2021", "wbss2026"]


def settings_of(project):
    (file,) = (project / "config" / "stocks").iterdir()
    settings = yaml.safe_load(file.read_text(encoding="utf-8"))["assessment"]
    return settings | {"folder": str(project / settings["folder"])}


def inputs_of(settings):
    return read_inputs(find_sources(Assessment.model_validate(settings)))


def nll(inputs):
    return fit_stock(inputs.data, inputs.structure).estimate.point.value


def sharing(inputs):
    """The fleets' keys, renumbered in the order of first use, with ties followed."""
    names = {"sd": "logSdLogObs", "catchability": "logFpar", "correlation_steps": "transfIRARdist"}
    held, seen, rows = inputs.structure.constraints, {}, []
    for fleet, own in zip(inputs.data.fleets, inputs.structure.fleets, strict=True):
        for block, name in names.items() if fleet.kind in ("catch", "index") else ():
            ages = fleet.ages
            if block == "correlation_steps":
                ages = ages[:-1] if own.correlation == "ar1" else ages[:0]
            for key in np.array(getattr(own, block))[ages - inputs.data.ages[0]]:
                tie = held.get(f"{name}_{key}")
                root = (tie and tie.same_as) or f"{name}_{key}"
                rows.append(-1 if key < 0 else seen.setdefault(root, len(seen)))
    return rows


def assert_same_data(ours, theirs):
    assert [fleet.name for fleet in ours.fleets] == [fleet.name for fleet in theirs.fleets]
    for own, other in zip(ours.fleets, theirs.fleets, strict=True):
        assert (own.kind, own.sum_of) == (other.kind, other.sum_of)
        for part in ("years", "ages", "values", "weights", "timing"):
            np.testing.assert_allclose(getattr(own, part), getattr(other, part), rtol=1e-12)
        np.testing.assert_equal(own.tags and vars(own.tags), other.tags and vars(other.tags))
    for name in ours.biology.as_dict():
        np.testing.assert_allclose(ours.by_fleet(name), theirs.by_fleet(name), rtol=1e-12)


def test_every_case_becomes_named_settings_and_written_tables_that_say_the_same(cases, tmp_path):
    folders = sorted(path for path in cases.iterdir() if path.is_dir())
    assert len(folders) >= 31
    for folder in folders:
        source, made = inputs_of({"folder": str(folder)}), starter.new_stock(folder, "a", "a")
        assert "model.cfg" not in made.files, folder.name
        # A folder's files are copied. These are the files that a saved fit of it would give.
        (tmp_path / folder.name).mkdir()
        given = read_files(find_sources(Assessment(folder=str(folder))))
        for name, text in data_files(given).items():
            (tmp_path / folder.name / name).write_text(text, encoding="utf-8")
        settings = yaml.safe_load(made.stock_file)["assessment"]
        ours = inputs_of(settings | {"folder": str(tmp_path / folder.name)})
        assert_same_data(ours.data, source.data)
        assert sharing(ours) == sharing(source), folder.name


@pytest.mark.parametrize("case", [*SAVED, "nscod", "nscod_extra_sd"])
def test_the_project_reaches_sam_s_likelihood(cases, tmp_path, case):
    source = cases / case / "published" / "model.RData" if case in SAVED else cases / case
    create_project_from(tmp_path, source)
    expected = next((cases / case).glob("*/fit.csv"))
    assert settings_of(tmp_path)["nll"] == pytest.approx(pd.read_csv(expected)["nll"][0], abs=1e-4)
    assert nll(inputs_of(settings_of(tmp_path))) == pytest.approx(
        settings_of(tmp_path)["nll"], abs=1e-4
    )


def test_a_year_is_added_by_a_row_in_each_table(cases, tmp_path):
    create_project_from(tmp_path, cases / "neasaithe2020/published/model.RData", "saithe")
    before = inputs_of(settings_of(tmp_path))
    for file in (tmp_path / "resources" / "saithe").glob("*.dat"):
        text = re.sub(r"(?m)^(\d{4}) 2020$", r"\1 2021", file.read_text())
        file.write_text(re.sub(r"(?m)^(.*) # 2020$", r"\g<0>\n\1", text))
    after = inputs_of(settings_of(tmp_path))
    assert after.structure == before.structure
    assert after.data.years[-1] == after.data.fleets[-1].years[-1] == 2021
    np.testing.assert_array_equal(after.data.catches()[0, -1], before.data.catches()[0, -1])
    (note,) = after.reference.notes(nll(after))
    assert "remove `nll`" in note.message.lower()


def test_a_new_year_without_its_weights_is_warned_of(cases, tmp_path):
    _, made = create_project_from(tmp_path, cases / "wbcod2021/published/model.RData", "cod")
    assert re.search(r"the catch of 2020 4,\d{3} t", made.notes[-1][1])
    settings, weights = (
        settings_of(tmp_path) | {"nll": None, "units": {}},
        tmp_path / "resources/cod/weights.csv",
    )
    assert all(note.level == "info" for note in inputs_of(settings).notes)
    weights.write_text(re.sub(r"1,2020,.*\n", "", weights.read_text()))
    assert "weights in every year but its last, 2020" in inputs_of(settings).notes[-1].message


@pytest.mark.parametrize(
    ("entries", "is_named"),
    [
        ({"keyVarLogN": "0 1 2 1 1 1 1 0"}, True),
        ({"stockRecruitmentModelCode": "3", "constRecBreaks": "1990.5"}, True),
        ({"logNMeanAssumption": "1 2", "fracMixF": "0.01", "initState": "1"}, True),
        ({"keyLogFsta": "0 1 2 3 4 5 4 4\n" + "-1 " * 8}, False),
    ],
)
def test_keys_that_groups_cannot_say_become_ties_or_stay_in_a_model_file(
    demo, configured, tmp_path, entries, is_named
):
    shutil.copy(configured(demo, **entries), demo / "model.cfg")
    (demo / "fixed.csv").write_text("name,value,upper\nlogSdLogN_1,-2,\nitrans_rho_0,,0.4\n")
    _, made = create_project_from(tmp_path / "new", demo)
    assert ("model" in settings_of(tmp_path / "new"), "model.cfg" in made.files) == (
        is_named,
        not is_named,
    )
    ours, source = inputs_of(settings_of(tmp_path / "new")), inputs_of({"folder": str(demo)})
    assert nll(ours) == pytest.approx(nll(source), abs=1e-5)


def test_odd_names_and_given_correlations_survive_the_files(demo, tmp_path):
    given = read_files(find_sources(Assessment(folder=str(demo))))
    catch, survey = given.fleets
    matrix = 0.5 ** np.abs(np.subtract.outer(survey.ages, survey.ages))
    survey = with_matrix(survey, survey.years[2], matrix, "")
    names = ["3. kvartal: øst", "NA", "no"]
    fleets = [catch, *(replace(survey, name=name) for name in names)]
    (tmp_path / "a").mkdir()
    for name, text in data_files(replace(given, fleets=fleets)).items():
        (tmp_path / "a" / name).write_text(text, encoding="utf-8")
    create_project_from(tmp_path / "2025", tmp_path / "a")
    read = inputs_of(settings_of(tmp_path / "2025")).data.fleets
    assert [fleet.name for fleet in read[1:]] == names
    np.testing.assert_array_equal(read[3].correlations, survey.correlations)
    assert yaml.safe_load((tmp_path / "2025/config/config.yaml").read_text())["stocks"] == ["2025"]


def test_a_project_that_would_differ_from_its_source_is_not_written(cases, tmp_path, monkeypatch):
    def without_weights(given):
        return {name: text for name, text in data_files(given).items() if name != "weights.csv"}

    monkeypatch.setattr(starter, "data_files", without_weights)
    with pytest.raises(InputError, match="cannot be written as files that give the same model"):
        create_project_from(tmp_path / "new", cases / "wbcod2021/published/model.RData")
    assert not (tmp_path / "new").exists()


def test_a_folder_from_stockassessment_org_gives_its_fit_or_else_its_files(cases, demo, tmp_path):
    stock = tmp_path / "download"
    shutil.copytree(demo, stock / "data")
    (stock / "conf").mkdir()
    (stock / "data" / "model.cfg").rename(stock / "conf" / "model.cfg")
    _, made = create_project_from(tmp_path / "files", stock)
    assert made.files["survey.dat"] == (demo / "survey.dat").read_bytes()
    assert settings_of(tmp_path / "files")["model"]["fbar"] == [4, 7]
    (stock / "run").mkdir()
    shutil.copy(cases / "wbcod2021/published/model.RData", stock / "run")
    assert "weights.csv" in create_project_from(tmp_path / "fit", stock)[1].files


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--from", "nowhere"], "nowhere: there is no such file"),
        (["--from", "."], "there is no cn.dat"),
        (["--from", "demo/cn.dat"], "not a file from R"),
        (["--from", "demo", "--name", "a/b"], "cannot name a stock"),
    ],
)
def test_what_cannot_be_started_from_is_refused(demo, monkeypatch, capsys, words, message):
    monkeypatch.chdir(demo.parent)
    assert main(["init", "new", *words]) == 1
    assert message in capsys.readouterr().err
    assert not (demo.parent / "new").exists()


WHOLE_FIT = """
    if (!requireNamespace("stockassessment", quietly = TRUE)) quit(status = 3)
    library(stockassessment)
    data(nscodData); data(nscodConf); data(nscodParameters)
    nscodData$weight[nscodData$aux[, "year"] == 2000] <- 0.25
    nscodParameters$logSdLogN[2] <- -2
    map <- list(logSdLogN = factor(c(1, NA)), logSdLogFsta = factor(c(1, 1)))
    fit <- sam.fit(nscodData, nscodConf, nscodParameters, map = map, silent = TRUE)
    save(fit, file = "model.RData")
    saveRDS(fit, "fit.rds", version = 2, compress = "xz")
    writeLines(format(fit$opt$objective, digits = 12), "nll.txt")
"""


@pytest.mark.peer
def test_a_whole_fit_that_sam_has_just_saved(program, tmp_path):
    done = subprocess.run([program("Rscript"), "-e", WHOLE_FIT], cwd=tmp_path, capture_output=True)
    if done.returncode == 3:
        pytest.skip("the R package stockassessment is not installed")
    assert done.returncode == 0, done.stderr
    expected = float((tmp_path / "nll.txt").read_text())
    assert nll(inputs_of({"fit": str(tmp_path / "fit.rds")})) == pytest.approx(expected, abs=1e-5)
    create_project_from(tmp_path / "new", tmp_path / "model.RData")
    assert nll(inputs_of(settings_of(tmp_path / "new"))) == pytest.approx(expected, abs=1e-5)
