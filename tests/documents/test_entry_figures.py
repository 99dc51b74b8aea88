"""Figures that are kept between runs are never those of other results."""

import sys
import types
from dataclasses import replace
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from stockwright.documents.drawing import draw_section
from stockwright.documents.entry_figures import _draw_changed
from stockwright.plan.clearing import _KEPT_FIGURES
from stockwright.results import Results, StepResults
from stockwright.results.disclosure.masks import _Mask


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """The entries that a stage has drawn. Its figure shows each of their numbers."""
    names = []

    def draw(results):
        for name in results.names("sample"):
            names.append(name)
            figure = Figure((2, 0.4))
            values = results.table(f"sample/{name}/values.csv")["value"]
            figure.text(0, 0.3, f"{results.labels.get(name, name)} {list(values)}")
            yield name, figure

    module = types.SimpleNamespace(draw=draw, _BY_ENTRY=True)
    monkeypatch.setitem(sys.modules, "stockwright.stages.sample.figures", module)
    monkeypatch.chdir(tmp_path)
    return names


def results_with(**values):
    for name, value in values.items():
        Path(name).mkdir(exist_ok=True)
        Path(name, "values.csv").write_text(f"value\n0\n{value}\n")
        Path(name, "step.json").write_text(f'{{"outputs": {value}}}')
    return Results("cod", {f"sample/{name}": StepResults(Path(name)) for name in values})


def files(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


@pytest.mark.parametrize(
    ("values", "others", "code", "redrawn"),
    [
        ({"a": 1, "ab": 2}, {}, "1", []),
        ({"a": 3, "ab": 2}, {}, "1", ["a"]),
        ({"ab": 2, "c": 1}, {}, "1", ["c"]),
        ({"a": 1, "ab": 2}, {}, "2", ["a", "ab"]),
        ({"a": 1, "ab": 2}, {"labels": {"a": "Otter"}}, "1", ["a", "ab"]),
        ({"a": 1, "ab": 2}, {"masks": {"sample/ab/values.csv": _Mask([1], None)}}, "1", ["ab"]),
    ],
)
def test_only_what_changed_is_drawn_again(drawn, values, others, code, redrawn):
    _draw_changed("sample", results_with(a=1, ab=2), Path("before"), "1")
    drawn.clear()
    results = replace(results_with(**values), **others)
    _draw_changed("sample", results, Path("after"), code)
    assert drawn == redrawn
    draw_section("sample", results, Path("fresh"))
    assert files("after") == files("fresh")
    assert len(list(_KEPT_FIGURES.rglob("*.png"))) == 2


def test_an_entry_that_failed_is_not_kept(drawn):
    results = results_with(a=1, b=2)
    Path("b/values.csv").write_text("other\n1\n")
    with pytest.raises(KeyError):
        _draw_changed("sample", results, Path("before"), "1")
    _draw_changed("sample", results_with(a=1, b=2), Path("after"), "1")
    assert (drawn, sorted(files("after"))) == (["a", "b", "b"], ["a.png", "b.png"])


@pytest.mark.workflow
def test_a_forced_run_keeps_no_figure(project):
    project.add_stock("cod", {"indices": {"a": {"files": "a.csv"}}})
    project.write("a.csv", "year,index,se_log\n2001,1,0.1\n2002,2,0.1\n2003,2,0.1\n")
    kept = project.write(_KEPT_FIGURES / "cod/cpue/digest/index.png", "")
    project.snakemake("results/cod/indices/a/index.csv", "--forceall")
    assert not kept.exists()
