"""The reference cases, read as a stock file would give them, and a small simulated stock."""

from functools import cache
from types import SimpleNamespace

import pandas as pd
import pytest
import yaml

from stockwright.simulation.production import Truth, simulate
from stockwright.stages.production.fitting import fit_model
from stockwright.stages.production.gathering import gather
from stockwright.stages.production.settings import (
    AdviceSettings,
    ModelSettings,
    Production,
    Sources,
)


def read_section(section, **needs):
    settings = Production.model_validate(section)
    return settings, *gather(settings.part(Sources), settings.part(ModelSettings), needs)


@pytest.fixture(scope="session")
def case(shared_data):
    @cache
    def fitted(name):
        folder = shared_data / "production" / "spict" / name
        tables = {n: {"files": str(folder / f"{n}.csv")} for n in ("catch", "indices")}
        section = yaml.safe_load((folder / "settings.yaml").read_text("utf-8")) | tables
        settings, data, notes = read_section(section)
        return SimpleNamespace(
            settings=settings,
            advice=settings.part(AdviceSettings),
            notes=notes,
            fit=fit_model(data, settings.part(ModelSettings)),
            expected=lambda table: pd.read_csv(folder / "expected" / f"{table}.csv"),
        )

    return fitted


@pytest.fixture(scope="session")
def simulated():
    """Thirty years of a Schaefer stock that is fished down and then recovers."""
    return simulate(Truth(), seed=3)


@pytest.fixture
def read(tmp_path, simulated):
    """`read(catch=..., indices=..., **keys)` reads those tables, or else the simulated ones."""

    def reading(catch=None, indices=None, needs=None, **keys):
        for name, table, usual in (
            ("catch", catch, simulated.catches),
            ("indices", indices, simulated.indices),
        ):
            if table is not False:
                (usual if table is None else table).to_csv(tmp_path / f"{name}.csv", index=False)
                keys[name] = {
                    "files": str(tmp_path / f"{name}.csv"),
                    **keys.pop(f"{name}_keys", {}),
                }
        return read_section({"unit": "t"} | keys, **needs or {})

    return reading
