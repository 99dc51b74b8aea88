"""No combination of the published sums rests on fewer than three vessels."""

from pathlib import Path

import numpy as np
import pytest
from pydantic import TypeAdapter

from stockwright.config.publishing import Sums
from stockwright.errors import InputError, StockwrightError
from stockwright.plan.publishing import _declarations, _unpublished
from stockwright.plan.stock_plan import load_stock
from stockwright.results import Results, StepResults
from stockwright.results.disclosure import suppression
from stockwright.results.disclosure.gate import _decide, _Declared
from stockwright.results.disclosure.suppression import _Row, _suppress
from stockwright.results.fleets import read_fleets, write_hauls
from stockwright.results.storage import read_result, write_json, write_table
from stockwright.stages.catches import tables as catches
from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.maps import gridding

ROOT = Path("results/s")


@pytest.fixture
def publish(project, monkeypatch):
    """Runs the stages and the gate. Gives the tables as the stages made them, and as they leave."""
    monkeypatch.chdir(project.folder)

    def run(stock, **files):
        for name, hauls in files.items():
            hauls.to_csv(f"{name}.csv", index=False)
        project.add_stock("s", stock)
        plan = load_stock("s")
        for folder, step in plan.steps.items():
            compute(folder, step)
        declared = TypeAdapter(list[_Declared]).validate_python(_declarations(plan))
        masks = _decide(ROOT, declared)
        made = {each.file: read_result(ROOT / each.file) for each in declared}
        return made, {f: masks[f].of_table(t) if f in masks else t for f, t in made.items()}

    return run


def compute(folder, step):
    hauls = [ROOT / path for path in step.needs.get("hauls", [])]
    if folder.startswith("logbooks/"):
        result, names = clean_logbook(**step.settings), ("years", "ledger", "vessels")
        write_hauls(result.hauls, ROOT / folder / "hauls.parquet")
    elif folder == "catches":
        fleets = read_fleets(hauls, catches.HAUL_COLUMNS)
        result, names = catches.catch_tables(step.settings["catches"], fleets), ("by_area",)
    else:
        fleets = read_fleets(hauls, gridding.HAUL_COLUMNS)
        result, names = gridding.grid_hauls(fleets, step.settings["maps"], folder), ("cells",)
    write_json(result.summary, ROOT / folder / "summary.json")
    for name in names:
        write_table(getattr(result, name), ROOT / folder / f"{name}.csv")


def book(file="a.csv", **more):
    return {"files": file, "units": {"catch": "kg", "effort": "h"}, **more}


def test_the_ledger_gives_no_vessels_catch(publish, logbooks):
    hauls = logbooks.six_vessels()
    made, shown = publish({"logbooks": {"a": book(keep={"nation": "GL"})}}, a=hauls)
    one_vessel = hauls.loc[hauls["nation"] == "FO", "catch"].sum()
    assert one_vessel in set(made["logbooks/a/ledger.csv"]["catch"])
    assert one_vessel not in set(shown["logbooks/a/ledger.csv"]["catch"])
    assert shown["logbooks/a/ledger.csv"]["rows"].sum() == len(hauls)

    _, shown = publish({"logbooks": {"a": book()}}, a=hauls[hauls["vessel"] == "Cetus"])
    assert shown["logbooks/a/ledger.csv"]["catch"].isna().all()


def test_the_ledger_less_the_catch_table_gives_no_year_of_one_vessel(publish, logbooks, exposed):
    hauls = logbooks.six_vessels()
    made, shown = publish({"logbooks": {"a": book()}, "catches": {}}, a=hauls)

    def difference(tables):
        totals = tables["catches/by_area.csv"].query("area == 'total'")["catch_t"]
        return tables["logbooks/a/ledger.csv"]["catch"][0] - 1000 * totals.sum()

    assert difference(made) == pytest.approx(hauls["catch"][hauls["date"].str[:4] == "2015"].sum())
    assert np.isnan(difference(shown))
    assert shown["catches/by_area.csv"].equals(made["catches/by_area.csv"])
    assert exposed(hauls.assign(a=1), shown, ["a"], {}) == []


@pytest.mark.parametrize("access", ["restricted", "public"])
def test_the_catch_table_less_one_logbook_gives_no_second_of_one_vessel(publish, logbooks, access):
    hauls = logbooks.six_vessels(thin_year=None)
    first, second = hauls[hauls["nation"] == "GL"], hauls[hauls["nation"] == "FO"]
    stock = {"logbooks": {"a": book(), "b": book("b.csv", access=access)}, "catches": {}}
    made, shown = publish(stock, a=first, b=second)

    def difference(tables):
        totals = tables["catches/by_area.csv"].query("area == 'total'").set_index("year")
        return 1000 * totals["catch_t"] - tables["logbooks/a/years.csv"].set_index("year")["catch"]

    truth = second.groupby(second["date"].str[:4])["catch"].sum().tolist()
    assert difference(made).tolist() == pytest.approx(truth)
    if access == "public":
        assert difference(shown).tolist() == pytest.approx(truth)
    else:
        assert difference(shown).isna().all()


def test_a_total_less_the_map_gives_no_withheld_cell(publish, logbooks, exposed):
    hauls = logbooks.six_vessels(thin_year=None)
    hauls.loc[hauls["vessel"] == "Ulvsund", "lat"] += 0.5
    hauls.loc[(hauls["vessel"] != "Ulvsund") & (hauls.index % 10 == 0), "lat"] += 0.25
    made, shown = publish({"logbooks": {"a": book()}, "maps": {"a": {}}}, a=hauls)
    assert ("Ulvsund",) in exposed(hauls.assign(a=1), made, ["a"], {"a": "a"})
    assert exposed(hauls.assign(a=1), shown, ["a"], {"a": "a"}) == []
    # It costs the smaller of the other two cells, and nothing else.
    assert shown["maps/a/cells.csv"]["hauls"].tolist() == [135] * 10
    assert shown["logbooks/a/years.csv"].equals(made["logbooks/a/years.csv"])


def test_a_correction_of_one_vessel_does_not_give_its_catch(publish, logbooks, exposed):
    hauls = logbooks.six_vessels(thin_year=None)
    correction = {"factor": 1.25, "where": {"nation": "FO"}, "last_year": 2012}
    made, shown = publish({"logbooks": {"a": book(corrections=[correction])}}, a=hauls)
    hauls["a"] = np.where((hauls["nation"] == "FO") & (hauls["date"] < "2013"), 1.25, 1)
    assert ("Ulvsund",) in exposed(hauls, made, ["a"], {})
    assert exposed(hauls, shown, ["a"], {}) == []
    assert shown["logbooks/a/years.csv"]["withheld"].tolist() == [True] * 3 + [False] * 7


def test_two_selections_from_one_file_do_not_give_their_difference(publish, logbooks, exposed):
    hauls = logbooks.six_vessels(thin_year=None)
    made, shown = publish({"logbooks": {"a": book(), "b": book(keep={"nation": "GL"})}}, a=hauls)
    hauls = hauls.assign(a=1, b=(hauls["nation"] == "GL") * 1)
    made["logbooks/b/ledger.csv"] = shown["logbooks/b/ledger.csv"]
    assert ("Ulvsund",) in exposed(hauls, made, ["a", "b"], {})
    assert exposed(hauls, shown, ["a", "b"], {}) == []
    assert shown["logbooks/a/years.csv"]["catch"].notna().all()


def test_patchy_fisheries_determine_no_vessel(publish, logbooks, exposed):
    maps = {"fine": {}, "coarse": {"cell": {"lat_minutes": 15}}}
    stock = {"logbooks": {"a": book(duplicates="keep")}, "catches": {}, "maps": maps}
    mapped, leaking = dict.fromkeys(maps, "a"), 0
    for seed in range(8):
        hauls = logbooks.patchy(np.random.default_rng(seed))
        made, shown = publish(stock, a=hauls)
        leaking += bool(exposed(hauls.assign(a=1), made, ["a"], mapped))
        assert exposed(hauls.assign(a=1), shown, ["a"], mapped) == [], seed
        assert len(shown["maps/coarse/cells.csv"]) + len(shown["maps/fine/cells.csv"]) >= 5
    assert leaking >= 6


def test_many_rows_are_protected_too(determined):
    """Pairs of cells and their sums, each with a cell that no row shows alone, and a total."""
    draw = np.random.default_rng(5)
    members = [draw.choice(7, draw.choice([1, 3, 4]), replace=False) for _ in range(90)]
    blocks = np.kron(np.eye(30), [[1, 0, 0], [0, 1, 0], [1, 1, 1]])
    weights = np.vstack([blocks, np.ones(90)])
    thin = {at: frozenset(each.tolist()) for at, each in enumerate(members) if len(each) < 3}
    rows = [_Row([dict.fromkeys(np.flatnonzero(w).tolist(), 1.0)], (w.sum(),)) for w in weights]
    shown = [*set(range(91)) - _suppress(rows, thin)]
    sums = np.repeat(weights, [len(each) for each in members], axis=1)
    assert determined(sums[shown], np.concatenate(members)) == []
    assert len(shown) > 45


def test_any_sums_are_protected_and_nothing_is_withheld_needlessly(determined):
    draw, secondary = np.random.default_rng(3), 0
    for _ in range(150):
        members = [draw.choice(7, draw.choice([1, 1, 2, 3]), replace=False) for _ in range(12)]
        weights = (draw.random((draw.integers(4, 11), 12)) < 0.45) * draw.choice([1, 1, 1.25], 12)
        thin = {at: frozenset(each.tolist()) for at, each in enumerate(members) if len(each) < 3}
        vectors = [{at: w for at, w in enumerate(row) if w} for row in weights]
        withheld = _suppress([_Row([each], (draw.random(),)) for each in vectors], thin)

        sums = np.repeat(weights, [len(each) for each in members], axis=1)
        vessels, shown = np.concatenate(members), [*set(range(len(sums))) - withheld]
        assert determined(sums[shown], vessels) == []
        assert all(determined(sums[[*shown, row]], vessels) for row in withheld)
        secondary += sum(not determined(sums[[row]], vessels) for row in withheld)
    assert secondary > 50


def test_a_new_table_passes_by_naming_its_columns(publish, logbooks):
    hauls = logbooks.six_vessels(thin_year=None)
    hauls.loc[hauls["vessel"] == "Ulvsund", "area"] = "007"
    publish({"logbooks": {"a": book()}}, a=hauls)
    write_table(hauls.groupby("area", as_index=False)["catch"].sum(), ROOT / "new/areas.csv")
    tables = TypeAdapter(list[_Declared]).validate_python(_declarations(load_stock("s")))
    new = _Declared("new/areas.csv", Sums(figures=("catch",), by=("area",)), ["logbooks/a"])
    assert _decide(ROOT, [new])["new/areas.csv"].rows == [0]
    assert _decide(ROOT, [*tables, new])["new/areas.csv"].rows == [0, 1]


def test_an_undeclared_file_reaches_nothing(publish, logbooks):
    publish({"logbooks": {"a": book()}}, a=logbooks.six_vessels())
    files = ("years.csv", "by_month.csv", "hauls.parquet", "step.json")
    unpublished = _unpublished(load_stock("s"), "logbooks/a", files)
    step = StepResults(ROOT / "logbooks/a", files, True, ("hauls.parquet",), (*unpublished,))
    results = Results("s", {"logbooks/a": step})
    assert results.publishable() == ["logbooks/a/years.csv"]
    with pytest.raises(StockwrightError, match="has not passed the gate"):
        results.table("logbooks/a/by_month.csv")


def test_public_logbooks_have_no_gate(publish, logbooks):
    stock = {"logbooks": {"a": book(access="public")}, "catches": {}}
    assert publish(stock, a=logbooks.six_vessels()) == ({}, {})
    assert _unpublished(load_stock("s"), "logbooks/a", ["by_month.csv"]) == []


def test_a_variant_named_after_a_vessel_is_refused(publish, logbooks):
    variants = {"without_ulvsund": {"cpue.a.leave_out": [{"vessel": "Ulvsund"}]}}
    stock = {"logbooks": {"a": book()}, "cpue": {"a": {"logbook": "a"}}, "variants": variants}
    with pytest.raises(InputError, match=r"line \d+: variants\.without_ulvsund: its name holds"):
        publish(stock, a=logbooks.six_vessels())


def test_a_tangle_too_large_to_search_is_thinned_until_it_is_safe(monkeypatch):
    monkeypatch.setattr(suppression, "_LARGEST_TANGLE", 60)
    # A chain: row n sums the cells n and n + 1, each of two vessels. Only the ends share theirs.
    size = 181
    thin = {cell: frozenset({2 * cell, 2 * cell + 1}) for cell in range(size)}
    thin[size] = thin[0]
    rows = [_Row([{cell: 1.0, cell + 1: 1.0}], (cell,)) for cell in range(size)]
    withheld = _suppress(rows, thin)
    # The alternating sum of the whole chain is its two ends, so any one row breaks it.
    assert 1 <= len(withheld) <= size // 20
