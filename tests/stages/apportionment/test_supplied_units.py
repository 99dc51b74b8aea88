"""A supplied WPUE joins the survey's, so it must be in the survey's unit."""

import pytest

from stockwright.errors import InputError
from stockwright.stages.apportionment.given import read_inputs
from stockwright.stages.apportionment.settings import Apportionment

LB = 1 / 0.45359237


@pytest.fixture
def supplied(tmp_path):
    def read(header, row="10,1", **spec):
        (path := tmp_path / "flats.csv").write_text(f"area,year,{header}\n4S,2001,{row}\n")
        table = {"files": str(path), **spec}
        settings = Apportionment(bottom_area_nmi2={"4S": 1}, supplied_wpue=table)
        inputs = read_inputs(settings, "lb/skate")
        values = inputs.given["supplied_wpue"].frame[["value", "se"]].iloc[0].tolist()
        return values, " ".join(note.message for note in inputs.notes if note.level == "warning")

    return read


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ({}, [10, 1]),
        ({"units": {"wpue": "kg/skate"}}, [10 * LB, LB]),
        ({"units": {"se": "kg/skate"}}, [10, LB]),
    ],
)
def test_a_stated_unit_is_converted(supplied, spec, expected):
    assert supplied("wpue,se", **spec) == (pytest.approx(expected), "")


def test_a_named_column_of_units_serves_the_error_too(supplied):
    found = supplied("wpue,se,in", "10,1,kg/skate", unit_columns={"wpue": "in"})
    assert found == (pytest.approx([10 * LB, LB]), "")


@pytest.mark.parametrize(
    ("header", "row", "spec"),
    [
        ("wpue_kg_skate,se", "10,1", {"columns": {"wpue": "wpue_kg_skate"}}),
        ("wpue,se,wpue_unit", "10,1,kg/skate", {}),
    ],
)
def test_a_unit_that_only_the_file_names_is_converted_and_the_errors_asked_for(
    supplied, header, row, spec
):
    values, warnings = supplied(header, row, **spec)
    assert values == pytest.approx([10 * LB, 1])
    assert "its se is taken to be in lb/skate" in warnings


def test_a_wpue_per_hook_does_not_join_one_per_skate(supplied):
    with pytest.raises(InputError, match="kg/1000hooks"):
        supplied("wpue,se", units={"wpue": "kg/1000hooks"})
