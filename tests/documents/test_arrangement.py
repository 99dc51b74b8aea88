"""Labels, the diagnostics, the contents and units, on the made-up section."""

import re
import shutil

import pytest

from stockwright.documents.rendering import render
from stockwright.plan.stock import Stock
from stockwright.results import slug

TEMPLATE = """
{% block results %}
The catch was 69,257 t.
{% for name in ["index north", "A b", "a B"] %}
{% call table(name, pairs([])) %}Table of {{ name }}.{% endcall %}
{% endfor %}
{% endblock %}
{% block diagnostics %}
{% for name in ["residuals", "influence"] %}
{% call table(name, pairs([])) %}Diagnostic {{ name }}.{% endcall %}
{% endfor %}
{% endblock %}
"""


@pytest.fixture
def assemble(sample, tmp_path):
    reports = shutil.copytree(sample.sources.reports, tmp_path / "reports")
    (reports / "sections/sample.qmd").write_text(TEMPLATE)
    return lambda **changes: sample.assemble(tmp_path, reports=reports, **changes)


def rendered(source, suffix):
    render(source, output := source.parent.with_suffix(f".{suffix}"), "embedded")
    return output


def test_a_label_has_a_hash_only_after_a_clash_and_the_released_one_still_resolves(assemble):
    old = f"@tbl-sample-{slug('index north')}"
    text = assemble(prose={"discussion.md": f"See {old} and @tbl-sample-index-north."}).read_text()
    assert "See @tbl-sample-index-north and @tbl-sample-index-north." in text
    labels = re.findall(r"\{#tbl-sample-([\w-]+)\}", text)
    assert labels == ["index-north", slug("A b"), slug("a B"), "residuals", "influence"]


@pytest.mark.parametrize("suffix", ["html", "pdf", "docx"])
def test_diagnostics_are_left_to_the_html_unless_the_text_cites_them(assemble, text_of, suffix):
    source = assemble(prose={"discussion.md": "See @tbl-sample-influence."})
    text = text_of(rendered(source, suffix))
    assert text_of("Table 4: Diagnostic influence") in text
    assert text_of("See Table 4.") in text
    assert (text_of("Diagnostic residuals") in text) == (suffix == "html")
    assert "ContentsAbstract" in text


def test_diagnostics_can_be_asked_for_in_every_format(assemble, text_of):
    source = assemble(stock=Stock(documents={"diagnostics": "all"}))
    assert text_of("Diagnostic residuals") in text_of(rendered(source, "pdf"))


def test_a_number_stays_with_its_unit(assemble):
    assert "69,257\u00a0t." in rendered(assemble(), "html").read_text(encoding="utf-8")


def test_a_document_has_its_stock_code_and_a_date(assemble, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    source = assemble(stock=Stock(documents={"stock_code": "pok.27.3a46"}))
    assert "pok.27.3a46 · 2 January 1970" in source.read_text()


def test_a_label_is_seen_by_readers_and_by_no_step():
    def stock(**label):
        cpue = {"a": {"logbook": "a", "terms": ["year"], **label}}
        return Stock(logbooks={"a": {"files": "a.csv", "label": "the fleet"}}, cpue=cpue)

    def settings(each):
        stages = each.stages()
        steps = (
            s for stage in stages for s in stage.steps(getattr(each, stage.key), each.offers())
        )
        return [step.settings_json for step in steps]

    labelled = stock(label="the large vessels")
    assert settings(labelled) == settings(stock())
    assert "label" not in "".join(settings(labelled))
    assert (stock()._labels()["a"], labelled._labels()["a"]) == ("the fleet", "the large vessels")
    assert labelled._labels()["logbooks/a"] == "the fleet"
