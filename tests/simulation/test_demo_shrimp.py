import numpy as np
import pandas as pd
import pytest
import yaml

from stockwright.plan.stock import Stock
from stockwright.simulation.demo_shrimp import simulate, write
from stockwright.stages.cpue.standardise import standardise
from stockwright.stages.cpue.tables import result_tables
from stockwright.stages.logbooks.cleaning import clean_logbook


def test_the_files_are_the_simulators(repository, tmp_path):
    write(simulate(), tmp_path)
    shipped = repository / "resources/demo-shrimp"
    assert sum(path.stat().st_size for path in shipped.iterdir()) < 1e6
    for path in shipped.glob("*.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(path), pd.read_csv(tmp_path / path.name))


@pytest.fixture
def errors(repository, monkeypatch):
    """The demo's log indices by area less the truth, in standard errors."""
    monkeypatch.chdir(repository)
    stock = Stock(**yaml.safe_load((repository / "config/stocks/demo-shrimp.yaml").read_text()))
    truth = pd.read_csv("resources/demo-shrimp/truth.csv")

    def errors(**changes):
        hauls = clean_logbook(stock.logbooks["greenland"].model_copy(update=changes)).hauls
        index = result_tables(standardise(hauls, stock.cpue["greenland-areas"], "g"))["index_table"]
        index = index.assign(area=index["series"].str[2:]).merge(truth, on=["area", "year"])
        error = np.log(index["index_x"] / index["index_y"])
        return (error - error.groupby(index["area"]).transform("mean")) / index["se_log"]

    return errors


def test_the_demo_recovers_the_truth_in_both_areas(errors):
    z = errors()
    assert len(z) == 26 + 18
    assert (z.abs() < 1.96).mean() > 0.85


def test_it_does_not_without_the_correction_for_overpacking(errors):
    assert (errors(corrections=[]).abs() < 1.96).mean() < 0.5
