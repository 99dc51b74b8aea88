"""Files with one row per haul and species, and the selection of the saithe annex."""

import pandas as pd
import pytest

from stockwright.errors import InputError
from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.logbooks.settings import Logbook

HEADER = "vessel,date,effort,species,catch\n"
ROWS = """\
A,2001-01-05,2,POK,60
A,2001-01-05,2,COD,40
A,2001-01-06,3,COD,10
B,2001-01-05,4,POK,50
B,2001-01-05,4,HAD,50
B,2001-01-07,5,POK,10
B,2001-01-07,5,COD,90
B,2001-01-08,6,,
"""


def pairs(cleaned):
    return sorted(map(tuple, cleaned.hauls[["effort", "catch"]].to_numpy().tolist()))


def test_hauls_without_the_target_are_zeros_and_effort_counts_once(clean):
    cleaned = clean(HEADER + ROWS, target="pok")
    assert pairs(cleaned) == [(2, 60), (3, 0), (4, 50), (5, 10), (6, 0)]
    assert cleaned.ledger["catch"].sum() == 310


def test_a_share_of_exactly_half_is_enough(clean):
    assert pairs(clean(HEADER + ROWS, target="POK", min_target_share=0.5)) == [(2, 60), (4, 50)]


def test_several_targets_are_summed(clean):
    assert pairs(clean(HEADER + ROWS, target=["POK", "HAD"]))[2] == (4, 100)


def test_a_haul_may_be_spread_over_files(clean):
    lines = ROWS.splitlines(keepends=True)
    split = clean(HEADER + "".join(lines[::2]), HEADER + "".join(lines[1::2]), target="POK")
    assert pairs(split) == pairs(clean(HEADER + ROWS, target="POK"))


@pytest.mark.parametrize("cell", ["", "lots", "-9"])
def test_a_faulty_target_row_does_not_become_a_zero(clean, cell):
    cleaned = clean(HEADER + ROWS.replace("POK,60", f"POK,{cell}"), target="POK")
    assert pairs(cleaned) == [(3, 0), (4, 50), (5, 10), (6, 0)]


def test_a_faulty_row_of_another_species_matters_only_to_the_share(clean):
    spoilt = HEADER + ROWS.replace("COD,40", "COD,")
    assert (2, 60) in pairs(clean(spoilt, target="POK"))
    assert pairs(clean(spoilt, target="POK", min_target_share=0.5)) == [(4, 50)]


def test_a_haul_given_twice_does_not_double_its_catch_rate(clean):
    twice = HEADER + ROWS + "A,2001-01-05,2,POK,60\nA,2001-01-05,2,COD,40\n"
    assert pairs(clean(twice, target="POK"))[:3] == [(2, 60), (2, 60), (3, 0)]
    assert pairs(clean(twice, target="POK", duplicates="drop"))[:2] == [(2, 60), (3, 0)]


def test_hauls_that_cannot_be_told_apart_are_refused(clean):
    with pytest.raises(InputError, match=r"line 10: .*haul_key"):
        clean(HEADER + ROWS + "A,2001-01-05,2,POK,5\n", target="POK")


def test_an_unread_column_of_the_species_does_not_split_hauls(clean):
    rows = "".join(f"{line},{price}\n" for price, line in enumerate(ROWS.splitlines()))
    priced = clean(HEADER.replace("\n", ",price\n") + rows, target="POK")
    assert pairs(priced) == pairs(clean(HEADER + ROWS, target="POK"))


def test_a_haul_key_sums_size_grades_and_fills_what_is_written_once(clean):
    text = """\
vessel,tow,date,effort,species,catch
A,1,2001-01-05,2,COD,40
A,1,,,POK,60
A,1,,,POK,5
A,2,2001-01-05,2,COD,1
A,3,2001-01-06,3,POK,1
A,3,2001-01-06,4,COD,1
"""
    cleaned = clean(text, target="POK", haul_key="tow")
    assert pairs(cleaned) == [(2, 0), (2, 65)]
    assert cleaned.rejected["reason"].tolist()[-1] == "rows of the haul differ in date or effort"


def test_a_target_that_no_row_has_is_refused(clean):
    with pytest.raises(InputError, match="Did you mean 'POK'"):
        clean(HEADER + ROWS, target="POL")


def test_species_without_a_target_are_warned_of(clean, warnings):
    assert "3 species" in warnings(clean(HEADER + ROWS))
    assert "zeros" in warnings(clean(HEADER + ROWS, keep={"species": "POK"}))


@pytest.fixture(scope="module")
def reports(shared_data):
    name = "elektronisk-rapportering-ers-2020-fangstmelding-dca.csv"
    return shared_data / "logbooks/norway_ers" / name


@pytest.mark.parametrize("target", ["POK", "Sei"])
def test_ers_catch_reports_give_each_haul_once(reports, target):
    raw = pd.read_csv(reports, sep=";", decimal=",")
    fished = raw[raw["Varighet"] > 0]
    fished = fished.assign(saithe=fished["Rundvekt"] * (fished["Art FAO (kode)"] == "POK"))
    hauls = fished.groupby(["Melding ID", "Starttidspunkt", "Varighet"])["saithe"].sum()
    logbook = Logbook(
        files=str(reports),
        format="ers",
        target=target,
        bins={"engine": {"of": "power", "breaks": [1000, 2000]}},
    )
    cleaned = clean_logbook(logbook, {"rectangle": "factor", "depth": "number", "nation": "factor"})
    assert pairs(cleaned) == sorted((minutes / 60, kg) for (*_, minutes), kg in hauls.items())
    assert cleaned.ledger["catch"].sum() == raw["Rundvekt"].sum()
    assert cleaned.ledger.set_index("reason").at["not a fishing operation", "rows"] == 22
    first = cleaned.hauls.set_index("catch").loc[1600]
    assert (first["rectangle"], first["engine"], first["nation"]) == ("49F2", "<1000", "NOR")
    assert cleaned.hauls["depth"].min() > 0


def test_a_corrected_ers_message_replaces_the_first(clean, reports):
    raw = pd.read_csv(reports, sep=";", dtype=str)
    corrected = raw[raw["Melding ID"] == "2270045"].assign(
        **{"Melding ID": "9", "Meldingsversjon": "2", "Rundvekt": ["5000", "1", "2"]}
    )
    text = pd.concat([raw, corrected]).to_csv(sep=";", index=False)
    catches = clean(text, format="ers", target="POK").hauls["catch"].tolist()
    assert 5000 in catches
    assert 8784 not in catches


def test_the_ers_extract_gives_the_reference_cells(shared_data):
    logbook = Logbook(
        files=str(shared_data / "logbooks/norway_ers/ers_redfish_2011_2018_2025.csv"),
        format="ers",
        access="public",
        keep={
            "gear": "Bunntrål",
            "trawls": ["Enkeltrål", "Dobbeltrål"],
            "area": ["27_1_B", "27_2_A_2", "27_2_B_2"],
        },
    )
    cleaned = clean_logbook(logbook)
    assert (len(cleaned.hauls), cleaned.summary["vessels"]) == (8877, 57)
    assert list(cleaned.summary["part_years"]) == [2025]
    keys = ["year", "month", "area", "vessel"]
    expected = pd.read_csv(shared_data / "logbooks/expected/norway_redfish_cells.csv")
    sums = cleaned.hauls.groupby(keys, observed=True)[["catch", "effort"]].sum()
    cells = expected.join(sums, on=keys)
    assert (cells["catch"] / cells["effort"]).tolist() == pytest.approx(cells["cpue"], rel=1e-12)
