"""`stockwright inspect` proposes only what a header plainly says."""

import pytest
import yaml

from stockwright.cli.main import main


def proposal(tmp_path, capsys, **columns):
    (file := tmp_path / "a.csv").write_text(
        "\n".join(",".join(map(str, row)) for row in (columns, *[columns.values()] * 2)), "utf-8"
    )
    assert main(["inspect", str(file)]) == 0
    block = capsys.readouterr().out.partition("# For the stock file")[2].partition("\n")[2]
    return yaml.safe_load(block).get("columns", {}), block


def test_part_of_a_header_proposes_nothing(tmp_path, capsys):
    given = {"RC": "AAAA", "STØRSTE_LENGDE": 23.5, "Year": 2020, "EFFORT_NO": 1, "START_LT": 62.5}
    given |= {"START_LG": 4.6, "total_catch_numbers": 40, "total_catch_wt_kg": 81.5}
    assert proposal(tmp_path, capsys, **given, Area_swept_ha=1.9)[0] == {
        "vessel": "RC",
        "year": "Year",
        "catch": "total_catch_wt_kg",
        "lat": "START_LT",
        "lon": "START_LG",
    }


@pytest.mark.parametrize(
    "header",
    ["vessel_length", "catch_per_hour", "Door weight", "gear_depth", "end_lat", "long line"],
)
def test_a_word_that_changes_the_meaning(tmp_path, capsys, header):
    assert proposal(tmp_path, capsys, **{header: 12, "x": 1})[0] == {}


def test_values_must_fit_and_a_tie_is_left_to_the_user(tmp_path, capsys):
    columns, block = proposal(tmp_path, capsys, lat=4057.74, landings_kg=5, catch_kg_total=7)
    assert columns == {}
    assert "# Choose the column for catch: landings_kg, catch_kg_total" in block
