"""DATRAS exchange files: their layouts, their codes, and damage to them."""

import csv
import io
import random
import zipfile

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stockwright.errors import InputError
from stockwright.stages.trawl.ages import index_at_age
from stockwright.stages.trawl.estimates import estimate_survey
from stockwright.stages.trawl.settings import Trawl
from stockwright.stages.trawl.survey import read_survey

ID = "RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year"
HH = f"""{ID},Month,HaulDur,StatRec,HaulVal,DataType,Distance,WingSpread,BotTemp
HH,3,GB,74E9,GOV,1,1,2020,8,30,44E9,V,R,4000,20,-9
HH,3,GB,74E9,GOV,2,2,2020,8,30,44E9,V,C,4000,20,7.5
HH,3,GB,74E9,GOV,3,3,2020,8,20,44E9,V,S,-9,-9,-9.0
HH,3,GB,74E9,GOV,4,4,2020,8,30,44E9,V,R,4000,20,-9
HH,3,GB,74E9,GOV,5,5,2020,8,30,44E9,I,R,4000,20,-9
"""
HL = f"""{ID},SpecCode,SpecVal,Sex,TotalNo,CatIdentifier,SubFactor,CatCatchWgt,LngtCode,LngtClass,\
HLNoAtLngt
HL,3,GB,74E9,GOV,1,1,2020,126441,1,-9,6,1,2,5000,1,40,2
HL,3,GB,74E9,GOV,1,1,2020,126441,1,-9,6,1,2,5000,1,50,1
HL,3,GB,74E9,GOV,2,2,2020,126441,1,-9,8,1,1,5200,.,405,8
HL,3,GB,74E9,GOV,3,3,2020,126441,1,-9,15,1,5,19000,0,500,3
HL,3,GB,74E9,GOV,4,4,2020,126436,1,-9,9,1,1,900,1,20,9
HL,3,GB,74E9,GOV,5,5,2020,126441,1,-9,70,1,1,44000,1,40,70
"""
CA = f"""{ID},SpecCode,LngtCode,LngtClas,PlusGr,Age,NoAtALK,IndWgt
CA,3,GB,74E9,GOV,1,1,2020,126441,1,40,-9,3,2,-9
CA,3,GB,74E9,GOV,5,5,2020,126441,.,500,-9,4,1,-9
CA,3,GB,74E9,GOV,1,1,2020,126441,1,50,-9,-9,1,-9
"""
NUMBERS = [6, 4, 15, 0]
RENAMED = {
    **{"RecordType": "RecordHeader", "Ship": "Platform", "StNo": "StationName"},
    **{"HaulNo": "HaulNumber", "HaulDur": "HaulDuration", "StatRec": "StatisticalRectangle"},
    **{"HaulVal": "HaulValidity", "SpecCode": "SpeciesCode", "SpecVal": "SpeciesValidity"},
    **{"TotalNo": "TotalNumber", "CatIdentifier": "SpeciesCategory", "Sex": "SpeciesSex"},
    **{"SubFactor": "SubsamplingFactor", "CatCatchWgt": "SpeciesCategoryWeight"},
    **{"LngtCode": "LengthCode", "LngtClass": "LengthClass", "HLNoAtLngt": "NumberAtLength"},
}


@pytest.fixture
def read(tmp_path):
    def run(*texts, keep=None, **settings):
        paths = [tmp_path / f"exchange{n}.csv" for n in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        tows = {"files": list(map(str, paths)), "format": "datras", "keep": keep or {}}
        run.settings = Trawl.model_validate({"tows": tows, "species": 126441, **settings})
        return read_survey("ibts", run.settings)

    return run


def test_data_types_length_codes_and_subsamples(read):
    survey = read(CA + HH + HL)
    tows = survey.tows
    assert tows["number"].tolist() == NUMBERS
    assert tows["number_per_hour"].tolist() == [12, 8, 45, 0]
    assert tows["catch_kg"].tolist() == [5, 2.6, 19, 0]
    assert_allclose(tows["swept_area_km2"], [0.08, 0.08, 0.08 * 20 / 30, 0.08])
    assert tows["temperature"].isna().tolist() == [True, False, True, True]
    assert set(tows["vessel"]) == {"74E9"}
    assert set(tows["stratum"]) == {"44E9"}
    assert survey.lengths["length_cm"].tolist() == [40, 50, 40.5, 50]
    at_age = index_at_age(survey, read.settings)[0].set_index("age")["index"]
    assert at_age[4] / at_age[3] == pytest.approx((2 + 15 * 1.5) / (4 + 4))


def test_layouts_and_packings_agree(read, tmp_path):
    renamed = HH + HL
    for old, new in RENAMED.items():
        renamed = renamed.replace(old, new)
    quoted = "".join('"' + line.replace(",", '";"') + '"\r\n' for line in (HH + HL).split())
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.writestr("Disclaimer.txt", "Terms of use")
        archive.writestr("HH.csv", HH)
        archive.writestr("HL.csv", HL)
    packed = (tmp_path / "download.zip").read_bytes()
    for files in ([renamed], [HL, HH], [quoted], [(HH + HL).encode("utf-16")], [packed]):
        assert read(*files).tows["number"].tolist() == NUMBERS


def test_fish_that_were_only_counted_or_badly_recorded(read):
    counted = "HL,3,GB,74E9,GOV,4,4,2020,126441,4,-9,7,1,1,4000,-9,-9,-9\n"
    assert read(HH + HL + counted).tows["number"].tolist() == [6, 4, 15, 7]
    invalid = read(HH + HL + counted.replace(",4,-9,7,", ",0,-9,-9,"))
    assert invalid.tows["number"].tolist() == [6, 4, 15]
    assert invalid.rejected["reason"].tolist() == ["the species' record is not valid"]


def test_an_unknown_validity_code_is_warned_of(read):
    notes = read(HH.replace("V,C", ".,C") + HL).notes
    assert any("HaulVal is missing or unknown: 1" in note.message for note in notes)


def test_a_download_of_all_species_that_lacks_a_haul_is_warned_of(read):
    others = "".join(f"HL,3,GB,74E9,GOV,1,1,2020,{n},1,-9,1,1,1,9,1,9,1\n" for n in range(1, 30))
    notes = read(HH + HL.replace("GOV,4,4", "GOV,1,1") + others).notes
    assert any("Hauls without any HL record: 1" in note.message for note in notes)


def test_a_year_without_length_records_is_not_a_year_of_zeros(read):
    survey = read(HH + HH.split("\n")[1].replace("2020", "2021") + "\n" + HL)
    assert set(survey.tows["year"]) == {2020}


def test_weights_in_another_unit_are_not_believed(read):
    hectograms = HL.replace("5000", "50").replace("5200", "52").replace("19000", "190")
    with pytest.raises(InputError, match="Give length_weight"):
        read(HH + hectograms)
    tows = read(HH + hectograms, length_weight={"a": 0.01}).tows
    assert tows["catch_kg"][0] == pytest.approx((4 * 40.5**3 + 2 * 50.5**3) / 1e5)


def test_quarters_are_not_pooled_unasked(read):
    both = HH + HL + (HH + HL).replace(",3,GB", ",1,GB")
    with pytest.raises(InputError, match="more than one quarter"):
        read(both)
    assert read(both, keep={"quarter": 3}).tows["number"].tolist() == NUMBERS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no HH, HL or CA records"),
        (HH, "no HL records"),
        (HH + HL[:-9], "line 13: the record has 15 fields"),
        (HH + HH + HL, "line 8: this haul is given twice"),
        (HH + HL.split("\n", 1)[1], "line 7: this HL record has no header"),
        (HH + HL.replace("GOV,2,2", "GOV,2,7"), "line 10: no HH record"),
        (HH + HL.replace(",.,", ",x,"), "line 10: LngtCode"),
        (HH + HL.replace("405,8", "405,8x"), "line 10: the record cannot be read"),
        (HH + HL.replace("2020,126441,1,-9,8", "2020,12644l,1,-9,8"), "not a number"),
        (HH + HL.replace("126441", "164727"), "ITIS"),
        (HH + HL.replace("2,2,2020", '"2,2,2020'), "quotation marks"),
        (HH.replace("BotTemp", "BotTemp,Extra") + HL, "its header on line 1 has 17"),
    ],
)
def test_damage_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def damaged(text, rng):
    lines = text.split("\n")
    row = rng.randrange(len(lines) - 1)
    fields = lines[row].split(",")
    junk = ["", "-9", "0", "-1", "1e400", "nan", "x", '"', "9" * 30, "é\x00", "1,5", "HH", "."]
    match rng.randrange(5):
        case 0:
            return text[: rng.randrange(len(text))]
        case 1:
            lines.insert(rng.randrange(len(lines)), lines.pop(row))
        case 2:
            lines.insert(row, lines[row])
        case _:
            fields[rng.randrange(len(fields))] = rng.choice(junk)
            lines[row] = ",".join(fields)
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(25))
def test_random_damage_gives_an_error_or_an_answer(read, seed):
    rng = random.Random(seed)
    text = damaged(damaged(CA + HH + HL, rng) + "\n\n", rng)
    try:
        survey = read(text, max_rejected=1)
        index = estimate_survey(survey, read.settings).index
        index_at_age(survey, read.settings)
    except InputError:
        return
    assert index["biomass_t"].between(0, 1e300).all()
    assert survey.ledger["rows"].sum() == sum(
        line[:3] in ("HH,", "HL,", "CA,") for line in text.split("\n")
    )


def test_hauls_without_oxygen_are_not_left_out_unsaid(read):
    text = HH + "HH,3,GB,74E9,GOV,6,6,2020,8,-9,44E9,N,C,-9,-9,-9\n" + HL + CA
    assert any("without oxygen" in note.message for note in read(text).notes)
    assert_allclose(read(text, keep={"validity": ["V", "N"]}).tows["number"], [*NUMBERS, 0])


def test_pseudocategories_share_their_categorys_weight(read):
    records = [(11, 100, 30, 50000), (12, 30, 42, 50000), (21, 10, 70, 30000)]
    lengths = "".join(
        f"HL,3,GB,74E9,GOV,4,4,2020,126441,1,-9,{n},{category},1,{grams},1,{cm},{n}\n"
        for category, n, cm, grams in records
    )
    for data_type, catch_kg in (("P", 80), ("R", 130)):
        hauls = HH.replace("4,4,2020,8,30,44E9,V,R", f"4,4,2020,8,30,44E9,V,{data_type}")
        survey = read(hauls + HL + lengths)
        assert survey.tows["catch_kg"].tolist() == [5, 2.6, 19, catch_kg]
        said = any("repeat their category's weight" in note.message for note in survey.notes)
        assert said == (data_type == "P")


def table(records):
    return pd.read_csv(io.StringIO(records), dtype={"Ship": str, "StatRec": str}, na_values="-9")


@pytest.mark.parametrize(
    "saved",
    [
        lambda frame: frame.to_csv(na_rep="NA", quoting=csv.QUOTE_NONNUMERIC),
        lambda frame: frame.to_csv(na_rep="NA"),
        lambda frame: frame.to_csv(sep=";", decimal=",", na_rep="NA"),
        lambda frame: frame.to_csv(sep=" ", index=False, na_rep="NA"),
        lambda frame: frame.iloc[:, ::-1].to_csv(index=False),
        lambda frame: frame.to_parquet(),
    ],
)
def test_tables_that_were_fetched_and_saved_again(read, saved):
    tows = read(saved(table(HH)), saved(table(HL))).tows
    assert tows["number"].tolist() == NUMBERS
    assert tows["catch_kg"].tolist() == [5, 2.6, 19, 0]


def test_a_workbook_with_a_sheet_for_each_record_type(read):
    with pd.ExcelWriter(book := io.BytesIO(), engine="xlsxwriter") as writer:
        pd.DataFrame({"About": ["ICES"]}).to_excel(writer, sheet_name="Notes")
        for name, records in {"HL": HL, "HH": HH}.items():
            table(records).to_excel(writer, sheet_name=name)
    assert read(book.getvalue()).tows["number"].tolist() == NUMBERS


def test_the_names_that_ices_sends_no_field_for(read):
    survey = read(HH.replace("BotTemp", "EDOM,ReasonHaulDisruption,BotTemp"), HL)
    assert survey.tows["temperature"].dropna().tolist() == [7.5]
    assert [n.level for n in survey.notes if "18 names" in n.message] == ["warning"]
    with pytest.raises(InputError, match="the record has 16 fields"):
        read(HH.replace("BotTemp", "Other,BotTemp"), HL)
