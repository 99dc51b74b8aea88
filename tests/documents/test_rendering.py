import re
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from stockwright.documents.rendering import render
from stockwright.errors import InputError, StockwrightError
from stockwright.plan.documents import renderer

FORMATS = ("html", "pdf", "docx")
PROSE = {"introduction.md": "Quoted {{ sample.area }}. By @eq-one:\n\n$$a = b$$ {#eq-one}"}


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(scope="module", params=["embedded", "quarto"])
def rendered(request, sample, program, tmp_path_factory):
    """All three formats, rendered at once from one source."""
    if request.param == "quarto":
        program("quarto")
    folder = tmp_path_factory.mktemp(request.param)
    source = sample.assemble(folder, prose=PROSE)
    before = contents(source.parent), contents(sample.sources.reports)
    outputs = {suffix: folder / f"report.{suffix}" for suffix in FORMATS}
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda output: render(source, output, request.param), outputs.values()))
    after = contents(source.parent), contents(sample.sources.reports)
    return {**outputs, "renderer": request.param, "untouched": before == after}


def test_parallel_renders_write_neither_beside_the_source_nor_into_the_templates(rendered):
    assert rendered["untouched"]


@pytest.mark.parametrize("suffix", FORMATS)
def test_text_from_data_and_stock_files_stays_text(rendered, sample, text_of, suffix):
    text = text_of(rendered[suffix])
    assert text.startswith(text_of(f"{sample.hostile} Pandalus borealis"))
    for before in ("Research document", "The index of", "Quoted", "Figure for", "Table for"):
        assert text_of(before + sample.hostile) in text
    assert text_of("".join(sample.markup[:8])) in text
    assert [cell for cell in sample.markup if text_of(cell) not in text] == []


@pytest.mark.parametrize("suffix", FORMATS)
def test_figures_tables_equations_and_works_are_numbered_and_cited(rendered, text_of, suffix):
    text = text_of(rendered[suffix])
    for phrase in (
        *("See Figure 1, Table 1 and Table 2.", "Figure 1: Figure for", "Table 2: Long and wide"),
        *(
            "Table 2, continued",
            "By Equation 1",
            "method of Sample (2000)",
            "Sample, A. 2000",
        ),
    ):
        assert text_of(phrase) in text
    assert re.search("References.*Sample,A.2000.*Colophon", text)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_long_and_wide_table_loses_no_cell(rendered, text_of, suffix):
    text = text_of(rendered[suffix])
    cells = [f"{1_000_000 + 100 * row + age:,}" for row in range(70) for age in range(14)]
    assert [cell for cell in cells if cell not in text] == []
    if suffix == "pdf":
        assert text.count("YearAge0Age1") > 1, "the heading is repeated on the next page"


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_colophon_names_the_renderer(rendered, text_of, suffix):
    name = {"embedded": "the embedded Pandoc", "quarto": "Quarto"}[rendered["renderer"]]
    assert text_of(f"Rendered by {name}") in text_of(rendered[suffix])


def test_the_page_has_no_script_and_has_mathml_and_alternative_text(rendered):
    page = rendered["html"].read_text(encoding="utf-8")
    assert "<script" not in page
    assert "<mfrac>" in page
    assert re.search(r'<img [^>]*alt="A chart of =1\+1 &lt;script', page)


def test_word_has_real_equations_and_alternative_text(rendered):
    markup = zipfile.ZipFile(rendered["docx"]).read("word/document.xml").decode()
    assert "<m:f>" in markup
    assert 'descr="A chart of =1+1 &lt;script' in markup


def test_a_failed_render_says_why_and_leaves_no_file(sample, tmp_path):
    source = sample.assemble(tmp_path, prose={"discussion.md": "`#no-such-function()`{=typst}"})
    with pytest.raises(StockwrightError, match=r"(?s)Typst could not render.*no-such-function"):
        render(source, tmp_path / "report.pdf", "embedded")
    assert not list(tmp_path.glob("*.pdf"))


def test_quarto_renders_when_it_is_on_the_path_unless_told_otherwise(sample, tmp_path, monkeypatch):
    source = sample.assemble(tmp_path)
    monkeypatch.delenv("STOCKWRIGHT_RENDERER", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert renderer() == "embedded"
    (tmp_path / "quarto").write_text('#!/bin/sh\n[ "$1" = --version ] || echo "$@" > report.pdf\n')
    (tmp_path / "quarto").chmod(0o755)
    render(source, tmp_path / "out.pdf", renderer())
    assert (tmp_path / "out.pdf").read_text() == "render report.qmd --to typst --no-execute\n"
    monkeypatch.setenv("STOCKWRIGHT_RENDERER", "embedded")
    assert renderer() == "embedded"
    monkeypatch.setenv("STOCKWRIGHT_RENDERER", "quatro")
    with pytest.raises(InputError, match="Did you mean 'quarto'"):
        renderer()


def test_chromium_finds_no_broken_image_unresolved_reference_or_request(rendered, browser):
    assert browser.inspect(rendered["html"]) == (1, [])


def test_chromium_would_find_each_of_those_flaws(browser, tmp_path):
    page = tmp_path / "bad.html"
    page.write_text('<img src="gone.png" alt="map"> <a href="#fig-gone">1</a> ?@tbl-gone')
    assert browser.inspect(page)[1] == [
        *("broken image map", "unresolved link #fig-gone", "unresolved reference ?@tbl-gone"),
        f"request for {(tmp_path / 'gone.png').as_uri()}",
    ]
