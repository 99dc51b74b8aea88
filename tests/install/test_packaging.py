import json
import re
import tomllib

import jsonschema
import pytest
import yaml
from packaging.requirements import Requirement

from stockwright import __version__
from stockwright.cli.projects import bundled_stocks, create_project
from stockwright.errors import InputError
from stockwright.plan.loading import read_yaml
from stockwright.plan.reference import stock_file_reference
from stockwright.plan.resources import scaled

CONDA_NAMES = {
    "matplotlib-base": "matplotlib",
    "pymc-base": "pymc",
    "pypandoc": "pypandoc-binary",
    "typst-py": "typst",
}


@pytest.fixture(scope="module")
def package(repository):
    return tomllib.loads((repository / "pyproject.toml").read_text())["project"]


def test_the_conda_environment_agrees_with_the_package(repository, package):
    environment = yaml.safe_load((repository / "environment.yml").read_text())
    assert environment["channels"] == ["conda-forge", "nodefaults"]
    listed = environment["dependencies"]
    lines = [
        line for each in listed for line in (each["pip"] if isinstance(each, dict) else [each])
    ]
    conda = {CONDA_NAMES.get(r.name, r.name): r.specifier for r in map(Requirement, lines)}
    assert package["requires-python"] in str(conda.pop("python"))
    del conda["pip"], conda["quarto"]
    floors = {name: [str(s) for s in each if s.operator == ">="] for name, each in conda.items()}
    assert floors == {r.name: [str(r.specifier)] for r in map(Requirement, package["dependencies"])}


def test_the_pins_satisfy_the_package_and_hold_no_address(repository, package):
    text = (repository / "requirements.txt").read_text()
    pins = [Requirement(line) for line in text.splitlines() if not line.startswith("#")]
    assert "://" not in text
    for wanted in map(Requirement, package["dependencies"]):
        versions = [
            str(pin.specifier).removeprefix("==") for pin in pins if pin.name == wanted.name
        ]
        assert versions, wanted
        assert all(version in wanted.specifier for version in versions), wanted
    assert package["version"] == __version__


def test_the_editors_schema_accepts_every_bundled_stock_and_no_misspelling(tmp_path):
    create_project(tmp_path, bundled_stocks())
    schema = json.loads((tmp_path / "config/stock.schema.json").read_text())
    editor = jsonschema.validators.validator_for(schema)(schema)
    editor.check_schema(schema)
    for stock in bundled_stocks():
        editor.validate(read_yaml(tmp_path / f"config/stocks/{stock}.yaml").content)
    with pytest.raises(jsonschema.ValidationError):
        editor.validate({"logbook": {}})


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "Snakefile").write_text("mine")
    with pytest.raises(InputError, match="already has Snakefile"):
        create_project(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_memory_scales_with_the_input_and_doubles_on_retry():
    megabytes = scaled(500, per_input_mb=10)
    files = type("Files", (), {"size_mb": 30})
    assert [megabytes(None, files, attempt) for attempt in (1, 2, 3)] == [800, 1600, 3200]


def test_the_slurm_profile_groups_rules_that_exist(repository):
    profile = yaml.safe_load((repository / "workflow/profiles/slurm/config.yaml").read_text())
    text = "".join(path.read_text() for path in (repository / "workflow/rules").glob("*.smk"))
    assert set(profile["groups"]) <= set(re.findall(r"^rule (\w+):", text, re.MULTILINE))
    assert set(profile["groups"].values()) == set(profile["group-components"])


def test_the_stock_file_reference_is_current(repository):
    page = (repository / "docs/stock-file.md").read_text(encoding="utf-8")
    assert page == stock_file_reference(), "run `make docs`"


def test_every_link_in_the_docs_leads_somewhere(repository):
    for page in [repository / "README.md", *(repository / "docs").rglob("*.md")]:
        text = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
