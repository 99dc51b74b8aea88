"""Whole stocks run in this process, and a small simulated survey whose truth is known."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from pyproj import Proj

from stockwright.plan.rehearsal import _Rehearsal
from stockwright.plan.stock_plan import load_stock
from stockwright.results import Results


class Stock:
    """A stock in the working directory. Tables are written as CSV under their keyword."""

    def write(self, content, **tables):
        for name, table in tables.items():
            table.to_csv(f"{name}.csv", index=False)
        file = Path("config/stocks/test.yaml")
        file.parent.mkdir(parents=True, exist_ok=True)
        text = content if isinstance(content, str) else yaml.safe_dump(content, sort_keys=False)
        file.write_text(text, encoding="utf-8")

    def run(self, content, **tables):
        """Every step, by its own script."""
        self.write(content, **tables)
        self.plan = load_stock("test")
        for step in self.plan.steps.values():
            _Rehearsal(self.plan, step, Path.cwd(), None).run()
        found = Results.in_folder(Path.cwd() / "results" / "test")
        return replace(found, steps={folder: found.steps[folder] for folder in self.plan.steps})


@pytest.fixture
def stock(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Stock()


class Survey:
    """Five years of 120 tows on a bank of 100 by 100 km, with a hump of fish in its east."""

    years = range(2011, 2016)

    def __init__(self):
        rng = np.random.default_rng(11)
        x, y = rng.uniform(0, 100, (2, 600))
        sets = pd.DataFrame({"year": np.repeat(self.years, 120), "x": x, "y": y})
        sets["depth"] = self.depth(sets)
        sets["effort"] = rng.uniform(0.02, 0.06, 600)
        sets["vessel"] = rng.choice(["Alba", "Brisa", "Coral", "Dorada"], 600)
        mean = self.density(sets) * sets["effort"]
        shoals = rng.poisson(mean**0.5 / 0.75)
        sets["catch"] = rng.gamma(np.maximum(shoals, 1), 0.75 * mean**0.5) * (shoals > 0)
        self.sets = sets
        x, y = np.mgrid[2.5:100:5, 2.5:100:5].reshape(2, -1)
        grid = pd.DataFrame({"x": x, "y": y, "cell_area": 25.0})
        self.grid = grid.assign(depth=self.depth(grid), subarea=np.where(x < 50, "west", "east"))
        self.truth = [25 * self.density(self.grid.assign(year=year)).sum() for year in self.years]

    def depth(self, places):
        return 100 + 40 * np.sin(places["y"] / 9)

    def density(self, places):
        """In kg/km²."""
        hump = 2 * np.exp(-((places["x"] - 70) ** 2 + (places["y"] - 50) ** 2) / 900)
        return 40 * np.exp(hump + (places["depth"] - 100) / 80 + 0.2 * (places["year"] - 2013))

    def model(self, **changes):
        return {
            "sets": {"files": "sets.csv", "units": {"catch": "kg", "effort": "km2"}},
            "grid": {"files": "grid.csv", "units": {"cell_area": "km2"}},
            "mesh": {"cutoff_km": 18},
            "covariates": ["depth"],
            "time": "off",
            "compare_meshes": False,
        } | changes

    def at(self, places, lon, lat):
        """The same places in degrees, about a point of the globe."""
        globe = Proj(f"+proj=laea +lat_0={lat} +lon_0={lon} +units=km +datum=WGS84")
        lon, lat = globe(places["x"] - 50, places["y"] - 50, inverse=True)
        return places.drop(columns=["x", "y"]).assign(lon=lon, lat=lat)


@pytest.fixture(scope="session")
def survey():
    return Survey()


@pytest.fixture
def fitted(stock, survey):
    """`fitted(family="delta_gamma")` runs the survey's model with changed settings or tables."""

    def run(table=None, cells=None, **changes):
        tables = {"sets": survey.sets if table is None else table}
        tables["grid"] = survey.grid if cells is None else cells
        model = {key: value for key, value in survey.model(**changes).items() if value is not None}
        return stock.run({"spatial": {"cod": model}}, **tables)

    return run
