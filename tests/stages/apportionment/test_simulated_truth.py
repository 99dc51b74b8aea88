"""The demo against the truth that its simulator knows, and the coverage of the intervals."""

import numpy as np
import pandas as pd
import pytest
import yaml

from stockwright.simulation import halibut, halibut_grounds
from stockwright.stages.apportionment.bottom import measure_bottom
from stockwright.stages.apportionment.settings import ComputedBottomArea


@pytest.fixture(scope="module")
def truth():
    return halibut.simulate()


@pytest.fixture(scope="module")
def stock(repository):
    text = (repository / "config/stocks/demo-halibut.yaml").read_text("utf-8")
    return yaml.safe_load(text.replace("files: resources/", f"files: {repository}/resources/"))


@pytest.fixture(scope="module")
def bottom(stock):
    return measure_bottom(ComputedBottomArea(**stock["apportionment"]["bottom_area"]), [50, 100])


@pytest.fixture(scope="module")
def result(stock, bottom, surveyed, apportioned):
    polygons = stock["apportionment"]["bottom_area"]["polygons"]
    survey = surveyed(stock["setline"] | {"polygons": polygons, "resamples": 400})
    section = stock["apportionment"] | {"year_weights": [1]}
    return apportioned(survey, section, bottom_area=bottom.areas)


def test_the_stock_file_has_the_simulators_biomass(stock, truth):
    typed = stock["apportionment"]["biomass"]["by_year"]
    assert typed == pytest.approx(truth.biomass_mlb.sum(axis=1).to_dict(), abs=0.5)


def test_bottom_areas_are_the_simulators_and_their_strata_add_up(bottom, truth):
    areas = bottom.areas.set_index("area")
    expected = halibut_grounds.bottom_areas_nmi2(truth.sea_bed)
    np.testing.assert_allclose(areas["nmi2"], expected, rtol=0.01)
    np.testing.assert_allclose(bottom.strata.groupby("area")["nmi2"].sum(), areas["nmi2"])
    assert (areas["surveyed_nmi2"] <= areas["nmi2"]).all()
    assert (areas["surveyed_nmi2"] < 0.95 * areas["nmi2"]).any()


def test_the_adjustments_remove_the_bias_that_hooks_and_timing_cause(result, truth):
    true = truth.biomass_mlb.div(truth.biomass_mlb.sum(axis=1), axis=0).unstack()
    shares = result.tables["shares"].set_index(["area", "year"])
    errors = np.log(shares[["share", "share_unadjusted"]].div(true[shares.index], axis=0))
    # The root mean square over areas, since 2A's mean alone has a standard error of 0.04.
    bias = np.sqrt((errors.groupby("area").mean() ** 2).mean())
    assert bias["share"] < 0.05
    assert bias["share_unadjusted"] > 0.2


def test_the_fisherys_hyperstability_is_recovered(result):
    table = result.tables["hyperstability"]
    assert table["beta_corrected"].median() == pytest.approx(halibut.HYPERSTABILITY, abs=0.06)
    assert table["hyperstable"].sum() >= 6


def test_intervals_of_shares_cover_the_truth(surveyed, apportioned, tmp_path):
    """One survey of 400 alike areas, each an independent trial, with lasting station effects."""
    rng, areas, stations = np.random.default_rng(3), 400, 60
    keys = pd.MultiIndex.from_product(
        [range(areas), range(stations), range(2001, 2004)], names=["area", "station", "year"]
    )
    lasting = rng.gamma(2, 50, areas * stations).repeat(3)
    sets = keys.to_frame().assign(effort=1, catch=lasting * rng.gamma(8, 1 / 8, len(keys)))
    sets.to_parquet(tmp_path / "sets.parquet", index=False)
    survey = surveyed({"sets": {"files": str(tmp_path / "sets.parquet")}, "resamples": 400})
    section = {
        "bottom_area_nmi2": {str(area): 1 for area in range(areas)},
        "year_weights": [1, 1, 1],
    }
    shares = apportioned(survey, section).tables["shares"]
    # Resampling each year on its own would cover about 79%.
    assert 0.91 < ((shares["lower"] < 1 / areas) & (shares["upper"] > 1 / areas)).mean() < 0.98
