from stockwright.results.vessel_names import BLANK, blanked

VESSELS = {"polar nanoq", "7"}


def test_a_name_is_blanked_wherever_it_stands():
    settings = {"groups": {"vessel": {"Polar Nanoq": "big"}}, "leave_out": ["POLAR NANOQ", "x"]}
    assert "nanoq" not in str(blanked(settings, VESSELS)).lower()


def test_a_number_is_a_name_only_where_vessels_are_meant():
    settings = {"columns": {"vessel": "BAAD"}, "keep": {"BAAD": [7], "month": [7]}, "min_years": 7}
    assert blanked(settings, VESSELS) == {**settings, "keep": {"BAAD": [BLANK], "month": [7]}}
