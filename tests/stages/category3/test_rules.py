"""The rules against the R package cat3advice, and against sums that can be done by hand."""

import pandas as pd
import pytest
import yaml
from pydantic import ValidationError

from stockwright.errors import StockwrightError
from stockwright.stages.category3.reading import read_data
from stockwright.stages.category3.rules import apply_rule
from stockwright.stages.category3.settings import Category3

CASES = [
    *("plaice_rfb", "plaice_rfb_to2017", "plaice_chr", "plaice_chr_tuned"),
    *("nephrops_rb", "shrimp_rb"),
]
INDEX = "year,index\n2016,5\n2017,8\n2018,10\n2019,12\n2020,11\n2021,13\n"
CATCH = "year,catch\n2016,50\n2017,64\n2018,120\n2019,90\n2020,100\n2021,110\n"
LENGTHS = "year,length,numbers\n" + "".join(
    f"{year},{length},{numbers}\n"
    for year, row in {2019: (1, 5, 10, 5), 2020: (4, 5, 10, 1), 2021: (1, 10, 5, 5)}.items()
    for length, numbers in zip((10, 20, 30, 40), row, strict=True)
)
RFB = {"rule": "rfb", "growth_k": 0.1, "lengths": LENGTHS, "reference_length": 25}


def applied(settings):
    rule = Category3.model_validate(settings)
    return apply_rule(rule, read_data(rule, [], []))


def values(found):
    return found.components.set_index("component")["value"]


def warnings(found):
    return " ".join(note.message for note in found.notes if note.level == "warning")


@pytest.fixture
def advise(tmp_path):
    """The rb rule on INDEX, from 100 t. A table is given as its text, and None takes a key out."""

    def run(**changes):
        settings = {"rule": "rb", "index": INDEX, "previous_advice": 100} | changes
        for name in ("index", "catch", "lengths"):
            if text := settings.get(name):
                text, more = text if isinstance(text, tuple) else (text, {})
                (tmp_path / f"{name}.csv").write_text(text)
                settings[name] = {"files": str(tmp_path / f"{name}.csv"), **more}
        return applied({key: value for key, value in settings.items() if value is not None})

    return run


@pytest.mark.parametrize("case", CASES)
def test_every_component_equals_cat3advice(shared_data, case):
    folder = shared_data / "production" / "category3" / case
    settings = yaml.safe_load((folder / "settings.yaml").read_text())
    found = applied(settings | {f.stem: {"files": str(f)} for f in folder.glob("*.csv")})
    expected = pd.read_csv(folder / "expected/advice.csv", index_col="component")["value"]
    assert values(found)[expected.index].to_dict() == pytest.approx(expected.to_dict(), rel=1e-10)
    if (lengths := folder / "expected/lengths.csv").exists():
        pd.testing.assert_frame_equal(
            found.lengths, pd.read_csv(lengths), check_dtype=False, rtol=1e-12
        )
    assert ("no index for 2020" in warnings(found)) == bool(warnings(found)) == ("neph" in case)


def test_no_reference_case_is_left_out(shared_data):
    assert {path.name for path in (shared_data / "production/category3").iterdir()} == {*CASES}


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({}, 70),
        ({"cap": False}, 100 * 1.2 * 0.5),
        ({"multiplier": 0.9}, 108),
        ({"multiplier": 1.1}, 120),
        ({"multiplier": 1.1, "cap": [0.9, 1.25]}, 125),
        ({"given": {"index_trigger": 26}}, 100 * 1.2 * 0.5 * 0.5),
        ({"given": {"index_trigger": 26}, "multiplier": 3}, 180),
        ({"given": {"index_loss": 13}}, 60 / 1.4),
        ({"given": {"b": 0.1, "r": 2}}, 10),
        ({"given": {"index_recent": 9, "index_before": 3}}, 120),
        ({"given": {"index": 3.5}}, 30),
        ({"loss_year": 2019, "trigger_factor": 2}, 60 * 13 / 24),
        ({"loss_quantile": 0.5}, 60 * 13 / (1.4 * 10.5)),
        ({"loss_year": 2019, "index_years": 2}, 60 / 1.4),
        ({"last_year": 2020, "cap": False}, 50 * 11.5 / (23 / 3)),
        ({"except": [2020], "cap": False}, 50 * 13 / 10),
        ({"catch": CATCH, "previous_advice": {"mean_catch_of_last": 2}}, 0.7 * 105),
        (RFB | {"cap": False}, 120 * 27.5 / 25 * 0.95),
        (RFB | {"cap": False, "growth_k": 0.2}, 120 * 27.5 / 25 * 0.9),
        (RFB | {"cap": False, "above_first_capture": True}, 120 * 35 / 25 * 0.95),
        (RFB | {"cap": False, "first_capture": 30}, 120 * 35 / 25 * 0.95),
        (RFB | {"cap": False, "length_class": 20}, 120 * 25 / 25 * 0.95),
        (RFB | {"reference_length": {"l_infinity": 60}}, 120 * 27.5 / 30 * 0.95),
        (RFB | {"reference_length": {"l_infinity": 60, "m_over_k": 1}}, 114 * 27.5 / (100 / 3)),
        (RFB | {"lengths": None, "given": {"mean_length": 20}}, 120 * 0.8 * 0.95),
        (RFB | {"rule": "chr", "growth_k": 0.4, "catch": CATCH, "reference_length": 29}, 70),
        ({"rule": "chr", "catch": CATCH, "target_years": [2016, 2018], "multiplier": 0.8}, 104),
        ({"rule": "chr", "given": {"target_harvest_rate": 16}}, 104),
    ],
)
def test_each_setting_gives_the_sum_done_by_hand(advise, changes, advice):
    assert values(advise(**changes))["advice"] == pytest.approx(advice)


def test_the_target_is_of_the_years_with_long_fish(advise):
    found = advise(**RFB | {"rule": "chr", "growth_k": 0.4, "catch": CATCH, "reference_length": 29})
    assert values(found)["target_harvest_rate"] == pytest.approx(90 / 12)
    assert "rests on one year, 2019" in warnings(found)


def test_each_year_can_have_its_own_first_capture(advise):
    lengths = LENGTHS.replace("2020,20,5", "2020,20,4")
    found = advise(**RFB | {"lengths": lengths, "first_capture": {"yearly": True}})
    assert found.lengths["first_capture_of_year"].tolist() == [20, 30, 20]
    assert found.lengths["mean_length"].tolist() == pytest.approx([30, 340 / 11, 27.5])


def test_landings_and_discards_at_length_are_added_first(advise):
    header, *rows = LENGTHS.splitlines()
    both = "\n".join(
        [f"{header},category", *(f"{r},landings" for r in rows), "2021,10,30,discards"]
    )
    found = advise(**RFB | {"lengths": both, "first_capture": {"pool": [2021, 2021]}})
    assert values(found)["first_capture"] == 10


def test_a_rule_can_do_without_any_table(advise):
    given = {"r": 0.9, "f": 1.1, "b": 1}
    found = advise(rule="rfb", index=None, multiplier=0.95, given=given, advice_year=2030)
    assert values(found)["advice"] == pytest.approx(100 * 0.9 * 1.1 * 0.95)
    assert found.summary["advice_years"] == [2030, 2031]


def test_surviving_discards_leave_the_dead_catch_within_the_cap(advise):
    found = values(advise(discard_rate=0.4, discard_survival=0.5))
    assert found[["previous_advice", "dead_catch"]].tolist() == pytest.approx([80, 56])
    assert found[["advice", "landings", "discards"]].tolist() == pytest.approx([70, 42, 28])
    assert found["change"] == pytest.approx(-0.3)


def test_catches_are_converted_to_the_unit_of_the_advice(advise):
    catch, previous = (CATCH, {"units": {"catch": "kg"}}), {"mean_catch_of_last": 3}
    assert values(advise(catch=catch, previous_advice=previous))["advice"] == pytest.approx(0.07)
    in_kg = advise(catch=catch, previous_advice=previous, unit="kg")
    assert values(in_kg)["advice"] == pytest.approx(70)


@pytest.mark.parametrize(
    ("header", "units", "unit", "mean"),
    [
        ("landings,discards", {}, "kg", 100),
        ("landings_t,discards_t", {}, "kg", 100_000),
        ("landings,discards", {"catch": "kg"}, "t", 0.1),
        ("landings,discards", {"landings": "kg"}, "t", 0.1),
    ],
)
def test_a_weight_without_a_unit_has_its_neighbours_or_the_sections(
    advise, header, units, unit, mean
):
    catch = f"year,{header}\n2020,70,20\n2021,80,30\n", {"units": units}
    found = advise(catch=catch, unit=unit, previous_advice={"mean_catch_of_last": 2})
    assert values(found)["previous_advice"] == pytest.approx(mean)


def test_a_discard_rate_can_come_from_the_catch_and_the_landings(advise):
    catch = "year,catch,landings\n2020,100,80\n2021,100,70\n"
    found = advise(catch=catch, discard_rate={"mean_of": [2020, 2021]})
    assert values(found)["discard_rate"] == pytest.approx(0.25)


def test_lengths_in_half_centimetres_are_added_over_fleets(advise):
    rows = "year,fleet,length,numbers\n2021,a,20,4\n2021,a,20.5,6\n2021,b,20.5,6\n2021,b,30,8\n"
    found = values(advise(**RFB | {"lengths": (rows, {"finer_rows": "sum"})}))
    assert found[["first_capture", "mean_length"]].tolist() == pytest.approx([20.5, 24.3])


def test_rounding_error_is_no_change_and_no_cap(advise):
    given = {"r": 1 / 0.95, "b": 1}
    found = values(advise(given=given, multiplier=0.95, previous_advice=1742, cap=[1, 1]))
    assert found[["change", "capped"]].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("changes", "years"),
    [
        ({}, [2023, 2024]),
        ({"catch": CATCH}, [2023, 2024]),
        ({"catch": CATCH.replace("2021,110\n", "")}, [2022, 2023]),
        ({"rule": "chr", "given": {"target_harvest_rate": 9}}, [2023]),
        ({"advice_year": 2022, "valid_years": 3}, [2022, 2023, 2024]),
    ],
)
def test_the_advice_is_for_the_years_after_the_assessment(advise, changes, years):
    assert advise(**changes).summary["advice_years"] == years


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"index": INDEX.replace("2021,13", "2021,4")}, "the trigger has followed the stock down"),
        ({"index": INDEX.replace("2018,10", "2018,")}, "no index for 2018"),
        ({"catch": CATCH, "previous_advice": 100_000}, "far from the previous advice"),
        ({"catch": CATCH + "2022,100\n"}, "The index ends in 2021"),
        ({"catch": "year,landings\n2020,90\n2021,95\n"}, "landings are taken for the catch"),
        ({"catch": "year,catch,landings,discards\n2021,100,60,20\n"}, "not the sum"),
        ({"given": {"index_trigger": 7000}}, "given as 7,000, but the index runs from 5 to 13"),
        (
            {"catch": "year,catch\n2019,90\n", "previous_advice": {"mean_catch_of_last": 1}},
            "starts from catches up to 2019",
        ),
        ({"target_multiplier": 0.5}, "`target_multiplier`"),
        ({"given": {"r": 1, "index_recent": 2}}, "`given.index_recent`"),
        (RFB | {"reference_length": 11}, "Check that both are in one unit"),
        (RFB | {"growth_k": 0.5, "multiplier": 0.9}, "meant for a growth rate k from 0 to 0.32"),
        (RFB | {"lengths": LENGTHS.replace("202", "201").replace("2019", "2009")}, "are of 2011"),
    ],
)
def test_a_doubt_is_warned_of(advise, changes, words):
    assert not warnings(advise(**RFB, catch=CATCH))
    assert words in warnings(advise(**changes))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"index": INDEX.replace("2018,10", "2018,-9")}, "line 4: the index is negative"),
        ({"index": INDEX + "2021,14\n"}, "line 8: year 2021 is given twice"),
        ({"index": "year,index\n2020,1\n2021,2\n"}, "needs the index of 2017-2019"),
        ({"index": INDEX.replace("2016,5", "2016,0")}, "the safeguard would never act"),
        ({"index": "series,year,index\na,2021,1\nb,2021,2\n"}, "keep: {series: a}"),
        ({"catch": "year,landings_kg,discards\n2021,9,1\n"}, "discards has no unit"),
        ({"index": None}, "category3.index: it is needed"),
        ({"loss_year": 2007}, "loss_year: there is no index for 2007"),
        ({"advice_year": 2021}, "not after the data"),
        ({"previous_advice": {"mean_catch_of_last": 3}}, "category3.catch: it is needed"),
        ({"previous_advice": {"landings": 0, "discards": 0}}, "could never advise a catch"),
        ({"previous_advice": {"landings": 5}}, "both landings and discards"),
        ({"catch": "year,total\n2021,5\n"}, "no column catch or landings"),
        ({"discard_rate": 27}, "less than 1"),
        ({"discard_survival": 0.5}, "needs a discard_rate"),
        (RFB | {"growth_k": 0.35}, "ICES uses `rule: chr`"),
        (RFB | {"lengths": None}, "category3.lengths: it is needed"),
        (RFB | {"reference_length": 250}, "Give both in one unit"),
        (RFB | {"reference_length": {"l_infinity": 6}}, "not above the length at first capture"),
        (RFB | {"first_capture": 200}, "Is it in the unit of the lengths"),
        (RFB | {"rule": "chr", "catch": CATCH, "reference_length": 35}, "has no target"),
    ],
)
def test_what_cannot_give_advice_is_refused_with_its_cause(advise, changes, words):
    with pytest.raises((StockwrightError, ValidationError), match=words):
        advise(**changes)
