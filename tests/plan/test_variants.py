import pytest
import yaml

from stockwright.errors import InputError, SettingError
from stockwright.plan.stock_plan import load_stock
from stockwright.plan.variants import overridden, variants_of

STOCK = """
logbooks:
  a: {files: a.csv}
  b: {files: b.csv}
cpue:
  a: {logbook: a, terms: [vessel, year]}
  b: {logbook: b, terms: [vessel, year]}
combine:
  total: {weights: {a: 0.5, b: 0.5}}
"""


@pytest.fixture
def planned(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    for name in "ab":
        project.write(f"{name}.csv", "vessel,date,catch,effort\n")

    def plan(variants):
        project.add_stock("s", STOCK + variants)
        return load_stock("s")

    return plan


def variant_folders(plan):
    return sorted(folder for folder in plan.folders() if folder.startswith("variants/"))


def test_a_variant_runs_only_the_steps_that_it_changes(planned):
    plan = planned("variants: {five: {cpue.a.min_years: 5}}")
    assert variant_folders(plan) == ["variants/five/combine/total", "variants/five/cpue/a"]
    assert plan.needs("variants/five/combine/total") == ["variants/five/cpue/a", "cpue/b"]
    assert plan.needs("variants/five/cpue/a") == ["logbooks/a"]


def test_points_of_a_grid_share_their_equal_steps(planned):
    plan = planned("variant_grid: {cpue.a.min_years: [4, 5], combine.total.weights.a: [1, 2, 3]}")
    folders = variant_folders(plan)
    assert len(plan.variants) == 6
    assert sum(folder.endswith("cpue/a") for folder in folders) == 2
    assert sum(folder.endswith("combine/total") for folder in folders) == 6


def test_a_default_written_out_changes_nothing(planned):
    assert variant_folders(planned("variants: {same: {cpue.a.family: lognormal}}")) == []


def test_a_variant_of_restricted_logbooks_is_restricted(planned):
    assert planned("variants: {v: {cpue.a.min_years: 5}}").is_restricted("variants/v/cpue/a")


def test_a_misspelt_override_names_the_variant_and_the_nearest_key(planned):
    with pytest.raises(InputError, match=r"(?s)s\.yaml, line 10: variants\.v: .*'min_years'"):
        planned("variants: {v: {cpue.a.min_yaers: 5}}")


def test_dotted_keys_replace_blocks_merge_and_null_removes():
    content = {"combine": {"t": {"weights": {"a.north": 1, "b": 2}, "base_year": 1990}}}
    replaced = overridden(content, {"combine.t.weights": {"c": 1}})
    merged = overridden(content, {"combine": {"t": {"weights": {"b": None, "c": 1}}}})
    dotted = overridden(content, {"combine.t.weights.a.north": 7})
    assert replaced["combine"]["t"] == {"weights": {"c": 1}, "base_year": 1990}
    assert merged["combine"]["t"]["weights"] == {"a.north": 1, "c": 1}
    assert dotted["combine"]["t"]["weights"] == {"a.north": 7, "b": 2}
    assert content["combine"]["t"]["weights"] == {"a.north": 1, "b": 2}


def test_an_override_leaves_the_other_uses_of_a_yaml_alias_alone():
    content = yaml.safe_load("cpue: {a: &model {min_years: 3}, b: *model}")
    changed = overridden(content, {"cpue.a.min_years": 5})["cpue"]
    assert changed == {"a": {"min_years": 5}, "b": {"min_years": 3}}


def test_grid_names_are_distinct_and_safe_as_folders():
    assert [each.name for each in variants_of({}, {"x.m": [0.1, 0.2]})] == ["m-0p1", "m-0p2"]
    assert [each.name for each in variants_of({}, {"x": ["../a", "a"]})] == ["x-pp-a", "x-a"]
    assert [each.name for each in variants_of({}, {"x": ["a b", "a/b"]})] == [
        "grid-001",
        "grid-002",
    ]


def test_a_huge_grid_is_refused_before_it_is_built():
    with pytest.raises(SettingError, match="10,000,000,000 variants"):
        variants_of({}, {f"key{n}": list(range(10)) for n in range(10)})
