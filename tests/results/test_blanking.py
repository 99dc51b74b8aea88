import pytest

from stockwright.errors import InputError
from stockwright.results.vessel_names import BLANK, NameFinder, blanked, refuse_named_vessels

VESSELS = {"polar nanoq", "7"}


def test_a_name_is_blanked_wherever_it_stands():
    settings = {"groups": {"vessel": {"Polar Nanoq": "big"}}, "leave_out": ["POLAR NANOQ", "x"]}
    assert "nanoq" not in str(blanked(settings, VESSELS)).lower()


def test_a_number_is_a_name_only_where_vessels_are_meant():
    settings = {"columns": {"vessel": "BAAD"}, "keep": {"BAAD": [7], "month": [7]}, "min_years": 7}
    assert blanked(settings, VESSELS) == {**settings, "keep": {"BAAD": [BLANK], "month": [7]}}


@pytest.mark.parametrize("text", ["Polar Nanoq", "no_POLAR_NANOQ.csv", "polarnanoq 2020"])
def test_what_a_document_hides_an_archive_refuses(text):
    assert "nanoq" not in NameFinder(VESSELS).hidden(text, by="x").lower()
    with pytest.raises(InputError, match="holds 'polar nanoq'"):
        refuse_named_vessels({"a.md": text.encode()}, VESSELS, [])
    refuse_named_vessels({"a.md": text.encode()}, VESSELS, ["Polar Nanoq"])


def test_a_long_number_is_hidden_in_a_name_but_stops_no_archive():
    assert NameFinder({"12345", "7"}).hidden("12345-7-123456.csv", by="x") == "x-7-123456.csv"
    refuse_named_vessels({"a.csv": b"catch\n12345\nbipolar nanoqs"}, {"12345", *VESSELS}, [])
