"""The ranking, on stages that it has never heard of."""

import pytest

from stockwright.documents.ranking import rank
from stockwright.errors import InputError
from stockwright.results.findings import Bearing, Finding, read_findings, write_findings

ORDER = {"rule": 10, "model": 30, "grid": 70, "atlas": 100}
NEEDS = {"grid/a": [], "grid/b": [], "model": ["grid/a", "grid/b"], "model/checks": ["model"]}
NEEDS |= {"rule": ["model"], "atlas": []}


def found(kind, step, text, **more):
    return Finding(kind=kind, step=step, text=text, **more)


MODEL = found(
    "change",
    "model",
    "Biomass rose.",
    bearing=Bearing.HIGH,
    figure="model/biomass",
    inputs={"a": 0.9, "b": 0.1},
    years=(2019, 2020),
)
ADVICE = found("advice", "rule", "Catch 5 t.", bearing=Bearing.HIGH)


def ranked(*findings):
    return rank(findings, ORDER, NEEDS)


def test_advice_leads_and_an_input_is_told_through_what_it_goes_into():
    index = found("change", "grid/a", "The index rose.", subject="a", bearing=Bearing.HIGH)
    findings = ranked(index, MODEL, ADVICE)
    assert [each.place for each in findings.ranked] == ["headline", "abstract", "body"]
    assert (findings.headline, findings.main_figure) == ("Catch 5 t.", "model/biomass")
    assert findings.all_clear
    assert ranked(index).headline == "The index rose."


@pytest.mark.parametrize(
    ("bearing", "headline"), [(Bearing.HIGH, "Catch 5 t. Too low."), (Bearing.MEDIUM, "Catch 5 t.")]
)
def test_a_bad_status_forbids_the_all_clear_and_a_breach_joins_the_headline(bearing, headline):
    status = found("status", "model", "Too low.", subject="b/bmsy", adverse=True, bearing=bearing)
    findings = ranked(MODEL, status, ADVICE)
    assert (findings.headline, findings.all_clear) == (headline, False)


@pytest.mark.parametrize(
    ("kind", "step", "more", "place"),
    [
        ("warning", "grid/a", {}, "box"),
        ("warning", "model/checks", {}, "box"),
        ("warning", "grid/a", {"bearing": Bearing.LOW}, "body"),
        ("warning", "atlas", {}, "body"),
        ("failed_check", "atlas", {}, "box"),
        ("thin_data", "grid/a", {"subject": "a", "years": (2020,)}, "box"),
        ("thin_data", "grid/a", {"subject": "a", "years": (2012,)}, "body"),
        ("thin_data", "grid/b", {"subject": "b"}, "body"),
        ("wide_interval", "grid/a", {"subject": "a"}, "body"),
    ],
)
def test_the_box_holds_only_what_the_conclusion_rests_on(kind, step, more, place):
    findings = ranked(found(kind, step, "Beware.", **more), MODEL)
    assert findings.ranked[-1].place == place
    assert not findings.all_clear


def test_cautions_come_gravest_first_and_all_count_where_there_is_no_result():
    kinds = ["warning", "thin_data", "failed_check", "risk"]
    boxed = ranked(*(found(kind, "atlas", "Beware.") for kind in kinds)).cautions
    assert [each.kind for each in boxed] == ["failed_check", "risk", "thin_data", "warning"]


def test_a_main_result_leads_a_lesser_one_of_an_earlier_stage():
    rate = found("change", "rule", "The rate fell.")
    assert ranked(rate, MODEL).headline == "Biomass rose."


def test_an_abstract_is_kept_short():
    many = [found("change", "atlas", f"Area {n} rose.", subject=str(n)) for n in range(30)]
    assert len(ranked(*many, MODEL).placed("headline", "abstract")) == 8


def test_bad_news_that_the_abstract_has_no_room_for_still_forbids_the_all_clear():
    many = [found("change", "rule", f"Area {n} rose.", subject=str(n)) for n in range(9)]
    findings = ranked(*many, found("change", "atlas", "It collapsed.", adverse=True))
    assert (findings.ranked[-1].text, findings.ranked[-1].place) == ("It collapsed.", "body")
    assert not findings.all_clear


@pytest.mark.parametrize("step", ["grid/a", "model/north"])
@pytest.mark.parametrize(("adverse", "place"), [(False, "body"), (True, "abstract")])
def test_a_part_of_the_main_result_is_in_the_abstract_only_with_news(step, adverse, place):
    index = found("change", "grid/a", "The index rose.", subject="a")
    part = found("change", step, "In part.", subject="part", adverse=adverse)
    places = {each.text: each.place for each in ranked(MODEL, index, part).ranked}
    assert places["In part."] == place


def test_findings_are_read_back_whole_and_a_later_or_damaged_file_is_refused(tmp_path):
    findings, path = ranked(MODEL, ADVICE, found("warning", "model", "Hm.")), tmp_path / "f.json"
    write_findings(findings, path)
    assert read_findings(path) == findings
    for text, message in (('{"format": 2}', "later release"), ('{"format": 1', "damaged")):
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            read_findings(path)
