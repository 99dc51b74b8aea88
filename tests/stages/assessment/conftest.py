"""Reading and fitting assessments as a stock file would ask for them."""

import re
import shutil
from functools import cache

import numpy as np
import pytest

from stockwright.stages.assessment.fitting import fit_stock
from stockwright.stages.assessment.folder import find_sources
from stockwright.stages.assessment.lowestoft import read_age_table
from stockwright.stages.assessment.reading import read_inputs
from stockwright.stages.assessment.settings import Assessment, Sources


def with_entries(folder, **entries):
    text = (folder / "model.cfg").read_text()
    for name, value in entries.items():
        text = re.sub(rf"(?ms)^\${name}\s*$.*?(?=^\$|\Z)", "", text) + f"\n${name}\n{value}\n"
    return text


class Variant:
    """A copy of a case's files, to change."""

    def __init__(self, case, folder):
        self.folder = folder
        folder.mkdir()
        for file in case.glob("*.*"):
            (folder / file.name).write_bytes(file.read_bytes())

    def set(self, **entries):
        self.write("model.cfg", with_entries(self.folder, **entries))

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def table(self, name, change, to=None):
        """Write `change` of a table's values, which may have fewer or more rows at its end."""
        table = read_age_table(self.folder / f"{name}.dat")
        values, first = change(np.array(table.rows)), table.years[0]
        rows = "\n".join(" ".join(map(repr, row)) for row in values.tolist()).replace("nan", "NA")
        ages = f"{table.ages[0]} {table.ages[-1]}"
        self.write(
            f"{to or name}.dat", f"x\n1 2\n{first} {first + len(values) - 1}\n{ages}\n1\n{rows}\n"
        )

    def by_fleet(self, name, *changes):
        for number, change in enumerate(changes, start=1):
            self.table(name, change, f"{name}_{number:05}")
        (self.folder / f"{name}.dat").unlink()


@pytest.fixture
def variant(cases, tmp_path):
    return lambda case: Variant(cases / case, tmp_path / case)


@pytest.fixture(scope="session")
def cases(shared_data):
    return shared_data / "assessment"


@pytest.fixture(scope="session")
def read():
    """`read(folder, model=...)` gives the inputs. Settings pass through JSON, as to a job."""

    def read(folder, series=None, **settings):
        assessment = Assessment.model_validate({"folder": str(folder), **settings})
        stored = find_sources(assessment).model_dump(mode="json", exclude_defaults=True)
        return read_inputs(Sources.model_validate(stored), series, assessment.units)

    return read


@pytest.fixture(scope="session")
def fit(read):
    def fit(folder, **settings):
        inputs = read(folder, **settings)
        return fit_stock(inputs.data, inputs.structure)

    return fit


@pytest.fixture(scope="session")
def fitted(cases, fit):
    """The fit of a reference case, made once."""
    return cache(lambda case: fit(cases / case))


@pytest.fixture
def demo(repository, tmp_path):
    """A copy of the demo's files, to edit."""
    return shutil.copytree(repository / "resources" / "demo-saithe", tmp_path / "demo")


@pytest.fixture
def configured(tmp_path):
    """`configured(folder, corFlag="4")` is the folder's model.cfg with these entries set."""

    def configured(folder, **entries):
        (tmp_path / "changed.cfg").write_text(with_entries(folder, **entries))
        return str(tmp_path / "changed.cfg")

    return configured
