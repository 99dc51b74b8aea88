"""A change reruns its own stage and what depends on it, and nothing else."""

import os
import re
from contextlib import contextmanager

import pytest

pytestmark = pytest.mark.workflow

STOCK = """
title: Cached
logbooks:
  fleet: {files: resources/my-stock/logbook.csv}
cpue:
  a: {logbook: fleet, terms: [vessel, year, month]}
  b: {logbook: fleet, terms: [vessel, year]}
indices:
  survey: {files: survey.csv}
combine:
  total: {weights: {a: 0.5, survey: 0.5}}
"""
SURVEY = "year,index,se_log\n" + "".join(f"{2015 + n},{10 + n},0.2\n" for n in range(10))
DOCUMENT = {"documents/report", "documents/report.html", "index"}
EXPORTS = DOCUMENT | {"documents/workbook", "documents/findings"}
COMBINED = EXPORTS | {"combine/total", "figures/combine"}


@pytest.fixture(scope="module")
def cached(new_project):
    """A finished run, with a copy of the source, which the tests may edit."""
    project = new_project()
    project.stockwright("init", ".")
    project.write("survey.csv", SURVEY)
    project.add_stock("s", STOCK)
    project.snakemake()
    project.use_copy_of_source()
    return project


def jobs(project, *arguments):
    """What would run, each job named by its log."""
    plan = project.snakemake("--dry-run", *arguments).stdout
    return set(re.findall(r"log: logs/(?:s/)?(\S+)\.log", plan))


@contextmanager
def edited(project, path, old, new):
    """Edit a file but keep its time, as unpacking an older copy would. Then put it back."""
    file = project.folder / path
    before, status = file.read_text(encoding="utf-8"), file.stat()
    assert old in before

    def write(text):
        file.write_text(text, encoding="utf-8")
        os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))

    write(before.replace(old, new, 1))
    try:
        yield
    finally:
        write(before)


def test_a_second_run_does_nothing(cached):
    assert "Nothing to be done" in cached.snakemake().stdout


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("[vessel, year]}", "[vessel, year], family: lognormal} # the default", set()),
        ("title: Cached", "title: Renamed", EXPORTS),
        ("a: 0.5", "a: 0.6", COMBINED),
        (
            "[vessel, year]}",
            "[vessel, year], base_year: 2016}",
            EXPORTS | {"cpue/b", "figures/cpue"},
        ),
        ("month]}", "month], base_year: 2016}", COMBINED | {"cpue/a", "figures/cpue"}),
    ],
)
def test_a_changed_setting(cached, old, new, expected):
    with edited(cached, "config/stocks/s.yaml", old, new):
        assert jobs(cached) == expected


def test_a_changed_seed_reruns_only_what_is_random(cached):
    assert jobs(cached, "--config", "seed=2") == COMBINED


def test_a_changed_input_even_with_its_old_size_and_time(cached):
    with edited(cached, "survey.csv", "2016,11", "2016,12"):
        assert jobs(cached) - {"figures/indices"} == COMBINED | {"indices/survey"}


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("workflow/stockwright/stages/combine/sampler.py", COMBINED),
        ("workflow/stockwright/laplace/banded.py", set()),
        ("workflow/stockwright/stages/logbooks/figures.py", DOCUMENT | {"figures/logbooks"}),
        ("reports/sections/cpue.qmd", DOCUMENT),
    ],
)
def test_changed_code(cached, file, expected):
    with edited(cached, f"source/{file}", "\n\n", "\n\n\n"):
        assert jobs(cached) == expected


def test_a_deleted_result_is_made_again(cached):
    file = cached.results / "s/cpue/b/anova.csv"
    kept = file.rename(cached.folder / "anova.csv")
    try:
        assert "cpue/b" in jobs(cached)
    finally:
        kept.rename(file)


def test_a_wrong_stock_file_stops_the_workflow_before_any_job(cached):
    with edited(cached, "config/stocks/s.yaml", "weights", "wieghts"):
        done = cached.snakemake(check=False)
    assert done.returncode != 0
    assert re.search(r"s\.yaml, line 11: combine\.total.*Did you mean 'weights'", done.stdout)
    assert not re.search("Traceback|Building DAG", done.stdout)


def test_every_rule_has_a_log_and_states_its_threads_memory_and_time(repository):
    texts = (path.read_text() for path in (repository / "workflow/rules").glob("*.smk"))
    rules = [rule for text in texts for rule in re.split(r"^rule ", text, flags=re.MULTILINE)[1:]]
    assert len(rules) > 20
    for rule in rules:
        assert all(part in rule for part in ("log:", "threads:", "mem_mb=", "runtime=")), rule
