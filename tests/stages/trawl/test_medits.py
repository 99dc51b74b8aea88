"""MEDITS files, with answers worked by hand."""

import pytest

from stockwright.errors import InputError
from stockwright.stages.trawl.estimates import estimate_survey
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.survey import read_survey

ID = "COUNTRY;AREA;VESSEL;YEAR;HAUL_NUMBER"
TA = f"""{ID};SHOOTING_QUADRANT;SHOOTING_LATITUDE;SHOOTING_LONGITUDE;SHOOTING_DEPTH;HAULING_DEPTH;\
HAUL_DURATION;VALIDITY;RECORDED_SPECIES;DISTANCE;WING_OPENING;NUMBER_OF_THE_STRATUM
ESP;1;COR;2020;1;7;3630.0;230.0;40;50;30;V;3;2500;200;101
ESP;1;COR;2020;2;1;3745.0;12.0;45;49;30;V;3;2500;160;101
ESP;1;MOL;2020;1;7;3630.0;330.0;48;60;30;V;3;2500;200;102
ESP;1;MOL;2020;2;7;3630.0;330.0;70;80;30;V;3;2500;200;102
ESP;1;MOL;2020;3;7;3630.0;330.0;70;80;30;I;3;2500;200;102
ESP;1;MOL;2020;4;7;3630.0;330.0;70;80;30;V;0;2500;200;102
ESP;1;MOL;2020;5;7;3630.0;330.0;70;80;30;V;3;2500;20;102
"""
TB = f"""{ID};GENUS;SPECIES;TOTAL_WEIGHT_IN_THE_HAUL;TOTAL_NUMBER_IN_THE_HAUL
ESP;1;COR;2020;1;MERL;MER;5000;42
ESP;1;COR;2020;1;MULL;BAR;900;30
ESP;1;COR;2020;2;MERL;MER;2000;20
ESP;1;MOL;2020;1;MERL;MER;1000;10
ESP;1;MOL;2020;3;MERL;MER;9000;90
"""
FREQUENCY = "NUMBER_OF_INDIVIDUALS_IN_THE_LENGTH_CLASS_AND_MATURITY_STAGE"
TC = f"""{ID};GENUS;SPECIES;WEIGHT_OF_THE_FRACTION;WEIGHT_OF_THE_SAMPLE_MEASURED;SEX;LENGTH_CLASS;\
{FREQUENCY}
ESP;1;COR;2020;1;MERL;MER;2000;500;M;185;6
ESP;1;COR;2020;1;MERL;MER;2000;500;F;185;4
ESP;1;COR;2020;1;MERL;MER;3000;3000;F;600;2
"""
BIOMASS_T = (100 * (5 / 0.05 + 2 / 0.04) / 2 + 300 * (1 / 0.05 + 0) / 2) / 1000


@pytest.fixture
def read(tmp_path):
    def run(*texts, tows=None, species="MERLMER"):
        for number, text in enumerate(texts):
            (tmp_path / f"t{number}.csv").write_text(text)
        (tmp_path / "strata.csv").write_text("stratum,stratum_area_km2\n101,100\n102,300\n")
        settings = Trawl(
            tows={"files": f"{tmp_path}/t*.csv", "format": "medits", **(tows or {})},
            strata={"files": f"{tmp_path}/strata.csv"},
            species=species,
            max_rejected=0.5,
        )
        survey = read_survey("a", settings)
        return survey, estimate_survey(survey, settings).index["biomass_t"].item()

    return run


def test_units_positions_and_fractions(read):
    survey, biomass_t = read(TC, TA, TB)
    assert biomass_t == pytest.approx(BIOMASS_T)
    assert survey.tows[["lat", "lon", "depth"]][:2].to_numpy().tolist() == [
        [36.5, -2.5, 45],
        [37.75, 0.2, 47],
    ]
    assert survey.lengths["length_cm"].tolist() == [18.5, 60]
    assert (survey.lengths["number_km2"] * 0.05).tolist() == pytest.approx([40, 2])
    assert set(survey.ledger.query("table == 'tows'")["reason"]) == {
        *("used", "haul not marked valid", "standard species not recorded"),
        "wing opening under 3 m, so perhaps not in dm",
    }


def test_strata_by_mean_depth_and_the_short_headers(read):
    short = TB.replace("TOTAL_WEIGHT_IN_THE_HAUL", "ptot").replace(
        "TOTAL_NUMBER_IN_THE_HAUL", "nbtot"
    )
    bins = {"stratum": {"of": "depth", "breaks": [50.1], "labels": [101, 102]}}
    hauls = TA.replace(";101", ";9").lower()
    assert read(hauls, short, tows={"bins": bins}, species="MERL MER")[1] == pytest.approx(
        BIOMASS_T
    )


@pytest.mark.parametrize(
    ("texts", "message"),
    [([TA, TC], "no TB table"), ([TB], "no TA table"), ([TA, "a,b\n1,2"], "t1.csv: this is not")],
)
def test_a_missing_or_foreign_table_is_named(read, texts, message):
    with pytest.raises(InputError, match=message):
        read(*texts)
