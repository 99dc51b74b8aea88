"""Stockwright installed outside the checkout: on a laptop, as a module, and on Slurm."""

import re
from pathlib import Path

import pytest

pytestmark = pytest.mark.workflow

MODULE_USER = """
from stockwright.locations import SNAKEFILE

module fisheries:
    snakefile: str(SNAKEFILE)
    config: {"stocks": ["my-stock"]}

use rule * from fisheries as fisheries_*

rule count_years:
    default_target: True
    input: "results/my-stock/cpue/fleet/index.csv", "results/my-stock/report.html"
    output: "years.txt"
    shell: "tail -n +2 {input[0]} | wc -l > {output}"
"""
# None waits for the combination, so on a cluster they run beside it.
MODELS = """
production:
  catch:
    files: resources/demo-shrimp/catches.csv
    units: {catch: t}
    keep: {year: {max: 2011}}
    finer_rows: sum
  tuning: {iceland: {time: 0.5}}
  fixed_shape: 2
  priors: {r: {median: 0.5, sd: 0.5}, initial_depletion: {median: 0.5, sd: 0.5}}
  starts: 2
category3: {rule: rb, index: iceland, previous_advice: 2000, loss_year: 1993}
spatial:
  grounds:
    logbook: greenland
    keep: {year: {min: 2009}}
    family: delta_gamma
    mesh: {cutoff_km: 60}
    time: "off"
    compare_meshes: false
"""


@pytest.fixture(scope="module")
def initialised(new_project, installed):
    def project_of(environment, *arguments):
        project = new_project()
        project.python, project.snakefile = installed(environment), None
        project.env["PYTHONPATH"] = ""
        project.stockwright("init", ".", *arguments)
        return project

    return project_of


@pytest.fixture(scope="module")
def shrimp_project(initialised, repository):
    """A project from the wheel. Its stock `shrimp` is the README's, with the models added."""
    readme = (repository / "README.md").read_text(encoding="utf-8")
    example = readme.partition("```yaml\n")[2].partition("```")[0]

    def project_of():
        project = initialised("wheel", "--demo", "demo-shrimp")
        project.add_stock("shrimp", example + MODELS)
        return project

    return project_of


@pytest.fixture(scope="module")
def laptop(shrimp_project):
    project = shrimp_project()
    project.stockwright("run", "--config", "formats=[html,pdf,docx]")
    return project


def test_the_wheel_runs_the_main_job_through_to_documents(laptop):
    for suffix, start in {"html": b"<!DOCTYPE", "pdf": b"%PDF", "docx": b"PK"}.items():
        assert (laptop.results / f"shrimp/report.{suffix}").read_bytes().startswith(start)
    assert "crate.zip" in laptop.stockwright("archive", "shrimp").stdout


def test_the_wheel_runs_the_setline_chain_with_its_maps(initialised):
    project = initialised("wheel", "--demo", "demo-halibut")
    project.snakemake(cores=2)
    assert "<img" in (project.results / "demo-halibut/report.html").read_text(encoding="utf-8")


def test_the_git_install_runs_a_new_project(initialised):
    project = initialised("git")
    project.stockwright("check")
    project.stockwright("run")
    assert "My stock" in (project.results / "my-stock/report.html").read_text(encoding="utf-8")


def test_the_conda_environment_runs_a_demo_and_renders_it_with_quarto(initialised):
    project = initialised("activated", "--demo", "demo-shrimp")
    project.env["STOCKWRIGHT_RENDERER"] = ""
    project.stockwright("run")
    page = (project.results / "demo-shrimp/report.html").read_text(encoding="utf-8")
    assert re.search(r"Rendered\s+by\s+Quarto", page)


def test_the_workflow_is_a_module_of_another(project):
    project.stockwright("init", ".")
    (project.folder / "config/config.yaml").unlink()
    project.snakefile = project.write("Snakefile", MODULE_USER)
    project.snakemake()
    assert int((project.folder / "years.txt").read_text()) == 10


def test_results_on_slurm_equal_the_laptops(laptop, shrimp_project, with_slurm):
    cluster = shrimp_project()
    done = cluster.run(
        *("snakemake", "--profile", "workflow/profiles/slurm", "--slurm-no-account"),
        *("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", 2),
        *("--seconds-between-status-checks", 2, "--retries", 0),
        within=["timeout", "900", with_slurm],
    )
    submitted = len(re.findall("submitted with SLURM jobid", done.stdout))
    assert 5 < submitted < int(re.search(r"^total +(\d+)", done.stdout, re.MULTILINE)[1]) - 1
    assert (cluster.results / "shrimp/report.html").is_file()
    tables = [path.relative_to(laptop.results) for path in laptop.results.rglob("*.csv")]
    assert Path("shrimp/combine/total/index.csv") in tables
    for model in ("production/scenarios", "category3/advice", "spatial/grounds/index"):
        assert Path(f"shrimp/{model}.csv") in tables
    for table in tables:
        assert (cluster.results / table).read_bytes() == (laptop.results / table).read_bytes(), (
            table
        )
