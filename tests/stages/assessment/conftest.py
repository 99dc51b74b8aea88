"""Reading and fitting assessments as a stock file would ask for them."""

import re
import shutil
from functools import cache

import pytest

from stockwright.stages.assessment.fitting import fit_stock
from stockwright.stages.assessment.folder import find_sources
from stockwright.stages.assessment.reading import read_inputs
from stockwright.stages.assessment.settings import Assessment, Sources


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
        text = (folder / "model.cfg").read_text()
        for name, value in entries.items():
            text = re.sub(rf"(?ms)^\${name}\s*$.*?(?=^\$|\Z)", "", text) + f"\n${name}\n{value}\n"
        (tmp_path / "changed.cfg").write_text(text)
        return str(tmp_path / "changed.cfg")

    return configured
