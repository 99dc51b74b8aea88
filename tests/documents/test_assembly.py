import re
import subprocess

import pandas as pd
import pytest

from stockwright.documents.provenance import Provenance, commit
from stockwright.plan.stock import Stock
from stockwright.results import Results, StepResults
from stockwright.results.notes import Note
from stockwright.results.storage import write_json


def headings(source):
    return re.findall(r"(?m)^# (.*)", source.read_text().split("\n---\n")[1])


def test_each_kind_holds_only_the_sections_that_the_stock_has(sample, tmp_path):
    assert headings(sample.assemble(tmp_path)) == [
        *("Abstract", "Introduction", "Material and methods", "Results", "Data quality"),
        *("References", "Appendix 1: Sample section", "Colophon"),
    ]
    assert headings(sample.assemble(tmp_path, "annex")) == [
        *("A. General", "B. Data", "C. Assessment: data and methods", "H. References"),
        "Colophon",
    ]
    advice = sample.assemble(tmp_path, "advice")
    assert headings(advice) == ["Summary", "Sample section", "Basis", "Colophon"]


def test_an_excerpt_points_to_the_research_document_for_what_it_lacks(sample, tmp_path):
    assert "@tbl-sample-more has more" in sample.assemble(tmp_path).read_text()
    sheet = sample.assemble(tmp_path, "advice").read_text()
    assert "and @tbl-sample-large.\nA table of the research document has more" in sheet


def test_a_stock_without_sections_still_has_a_document(sample, tmp_path):
    source = sample.assemble(tmp_path, results=Results("empty", {}), stock=Stock())
    assert headings(source) == ["Abstract", "Colophon"]
    assert "Simulated" not in source.read_text()


@pytest.mark.parametrize("kind", ["report", "advice", "annex"])
def test_failed_checks_then_warnings_come_before_the_second_heading(sample, tmp_path, kind):
    front, summary = re.split(r"\n\n# ", sample.assemble(tmp_path, kind).read_text())[:2]
    assert "**Simulated data.**" in front
    assert re.search(r"(?s)Failed check.*not normal.*Warning.*Few hauls", summary)
    assert "mere remark" not in summary


def test_remarks_are_under_data_quality_and_provenance_in_the_colophon(sample, tmp_path):
    text = sample.assemble(tmp_path).read_text()
    quality, colophon = text.partition("# Data quality")[2].split("# Colophon")
    assert re.search(r"(?s)Ten rows were read.*A mere remark", quality)
    for fact in ("data/north.csv (restricted)", "ab12" * 16, "numpy 9.8.7", "seed 42"):
        assert fact in colophon


def test_a_template_that_shows_a_figure_which_was_not_drawn_is_a_fault(sample, tmp_path):
    with pytest.raises(ValueError, match="did not draw"):
        sample.assemble(tmp_path, figures={"sample": tmp_path})


def test_the_commit_is_named_and_said_to_be_edited(tmp_path, program):
    def git(*arguments):
        command = [program("git"), "-c", "user.name=a", "-c", "user.email=a@b", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    (tmp_path / "a").write_text("1")
    git("init", "-q")
    assert commit(tmp_path) is None
    git("add", "a")
    git("commit", "-qm", "a")
    assert commit(tmp_path) == git("rev-parse", "HEAD")[:12]
    (tmp_path / "a").write_text("2")
    assert commit(tmp_path).endswith("with uncommitted changes")


@pytest.mark.parametrize("restricted", [True, False])
def test_settings_and_file_names_name_no_vessel_of_restricted_logbooks(tmp_path, restricted):
    pd.DataFrame({"name": ["Polar Star", "12"]}).to_csv(tmp_path / "vessels.csv")
    results = Results("a", {"logbooks/a": StepResults(tmp_path, restricted=restricted)})
    given = {
        "files": ["data/polar_star-2012.csv"],
        "columns": {"vessel": "Skip"},
        "keep": {"vessel": ["Sea Wolf"], "Skip": ["WOLF"]},
        "min_years": 12,
    }
    write_json({"settings": {"logbook": given}}, tmp_path / "step.json")
    rows = dict(Provenance(results).settings(given, "logbooks.a"))
    assert rows["logbooks.a.columns"] == "vessel: Skip"
    assert rows["logbooks.a.min_years"] == "12"
    assert len(re.findall("(?i)polar|wolf", str(rows))) == (0 if restricted else 3)


def test_an_acknowledged_warning_forbids_the_all_clear(sample, tmp_path, monkeypatch):
    monkeypatch.setattr(Results, "notes", lambda *_: [Note("warning", "Few hauls in 2020.")])
    stock = Stock(documents={"acknowledged": [{"warning": "Few hauls", "reason": "A strike."}]})
    text = sample.assemble(tmp_path, stock=stock).read_text(encoding="utf-8")
    assert "No check failed" not in text
    assert "1 lesser warning is given under Data quality" in text
    assert text.count("Reason given: A strike.") == 1
