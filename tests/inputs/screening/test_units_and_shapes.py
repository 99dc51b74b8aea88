"""Units from headers and columns, and tables of other shapes than a stage takes."""

import numpy as np
import pandas as pd
import pytest

from stockwright.config.tables import TableSpec
from stockwright.config.units import same_unit, unit_in_header
from stockwright.errors import InputError
from stockwright.inputs.reader import read_strict
from stockwright.inputs.schema import Column, Format, Grain, Schema
from stockwright.inputs.screening.survey_rows import Rows, match_tows

INDEX, BIOMASS = pytest.approx([1, 0.8, 0.5]), pytest.approx([760, 760])
KM2 = {"stratum_area": "km2"}
MEASURED = {"swept_area_km2": None}


def strata(run, text="A,1000\nB,3000\n", header="stratum"):
    return {"strata": run.table(f"{header},stratum_area\n{text}", units=KM2)}


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        *[(each, "kg/ha") for each in ("CPUE_KGHA", "kg/ha", "cpue_kg_per_ha_der")],
        ("kg_nm2", "kg/nmi2"),
        ("density_kgpm2", "kg/m2"),
        ("Density (kg per sq. km)", "kg/km2"),
        ("Catch ('000 t)", "kt"),
        ("Landings in tonnes", "t"),
        ("catch (million lb)", "Mlb"),
    ],
)
def test_units_in_headers(header, unit):
    assert same_unit(unit_in_header(header, ("kg", "kg/km2")), unit)


def test_a_density_in_the_unit_of_its_header(run, tows):
    def density(header, **keys):
        table = tows.rename(columns={"catch": header})
        return run.trawl(table, MEASURED, columns={"density": header}, **keys)

    found = density("CPUE_KGHA")
    assert (found.values, found.warned) == (pytest.approx([3800, 3800]), "")
    assert (
        "unit of density is not stated, and is taken as kg/km², not kg/ha" in density("cpue").warned
    )
    with pytest.raises(InputError, match="'kg_per_hour' suggests kg/hour"):
        density("kg_per_hour")
    with pytest.raises(InputError, match="suggests kg/ha, but the unit given is kg/km2"):
        density("CPUE_KGHA", units={**KM2, "density": "kg/km2"})


def test_no_default_unit_goes_unannounced(run, tows, hauls, sets):
    tows = tows.assign(distance=2.5, net_width=20)
    assert "unit of distance is not stated" in run.trawl(tows, MEASURED).warned
    assert not run.trawl(tows).warned
    assert "unit of depth is not stated" in run.setline(sets.assign(depth=range(50, 62))).warned
    assert "catch in kg, effort in h" in run.logbook(hauls, units={}).remarked


def test_our_own_name_with_a_unit(run, tows, landings):
    survey = {"strata": run.table("stratum,stratum_area_km2\nA,1000\nB,3000\n")}
    found = run.trawl(
        tows.drop(columns="stratum_area").rename(columns={"catch": "Catch (kg)"}), survey
    )
    assert (found.values, found.warned) == (BIOMASS, "")
    on_tows = tows.assign(stratum_area_ha=tows["stratum_area"] * 100).drop(columns="stratum_area")
    assert run.trawl(on_tows, units={}).values == BIOMASS
    assert run.official(landings.rename(columns={"catch": "catch_kg"})).values == pytest.approx(
        [0.15, 0.17]
    )


def test_decimetres(run, tows):
    tows = tows.assign(distance=2500, net_width=200)
    found = run.trawl(tows, MEASURED, units={**KM2, "distance": "m", "net_width": "dm"})
    assert (found.values, found.warned) == (BIOMASS, "")
    warned = run.trawl(tows, MEASURED, units={**KM2, "distance": "m", "net_width": "m"}).warned
    assert "net_width is outside 0.5 to 150 m" in warned


def test_a_unit_for_each_row(run, hauls, landings):
    pounds = hauls["date"] > "2021"
    hauls["catch"] = hauls["catch"].mask(pounds, hauls["catch"] / 0.45359237)
    hauls["weight_unit"] = np.where(pounds, "LB", "KG")
    assert "`unit_columns: {catch: weight_unit}`" in run.logbook(hauls).warned
    found = run.logbook(hauls, unit_columns={"catch": "weight_unit"})
    assert (found.values, found.warned) == (INDEX, "")
    mixed = landings.assign(
        catch=landings["catch"] * [1, 1000, 1, 1], catch_unit=["t", "kg", "t", "t"]
    )
    assert run.official(mixed).values == [150, 170]
    with pytest.raises(InputError, match=r"line 3: unreadable catch .* in the unit 'boxes'"):
        run.official(mixed.replace("kg", "boxes"), unit_columns={"catch": "catch_unit"})


@pytest.mark.parametrize(
    ("header", "cells", "units"),
    [("CV (%)", "2.1 1.8", {}), ("cv", "2.1% 1.8%", {}), ("cv", "2.1 1.8", {"cv": "percent"})],
)
def test_percentages(run, header, cells, units):
    text = "year,index,{}\n2019,1200,{}\n2020,1000,{}\n".format(header, *cells.split())
    assert run.index(text, units=units).index["se_log"].tolist() == pytest.approx(
        [0.021, 0.018], abs=1e-5
    )


def test_keep_means_the_unit_of_the_file_in_a_model_too(run, hauls):
    hauls["effort"] *= 60
    hauls.loc[[12, 15], "effort"] = 900
    units, short = {"catch": "kg", "effort": "min"}, {"effort": {"max": 600}}
    right = pytest.approx(run.logbook(hauls.drop(index=[12, 15]), units=units).values)
    assert run.logbook(hauls, units=units, keep=short).values == right
    assert run.logbook(hauls, {"keep": short}, units=units).values == right
    in_hours = {"effort": {"max": 10, "unit": "h"}}
    assert run.logbook(hauls, units=units, keep=in_hours).values == right
    assert not run.logbook(hauls, {"keep": in_hours}, units=units).warned
    unstated = run.logbook(hauls, {"keep": {"effort": {"max": 10}}}, units=units)
    assert (unstated.values, "taken to be in h" in unstated.warned) == (right, True)


def test_longitudes_in_either_convention(run, tows, hauls):
    tows = tows.assign(lat=-43.5, lon=[175.2, 176.4, 178, 181, 183, 185] * 2)
    tows = tows.drop(columns=["stratum", "stratum_area"])
    bins = {"stratum": {"of": "lon", "breaks": [180], "labels": ["A", "B"]}}
    assert run.trawl(tows, strata(run), bins=bins).values == BIOMASS
    assert len(run.trawl(tows, strata(run), bins=bins, keep={"lon": {"min": 177}}).read.tows) == 8
    bins["stratum"]["breaks"] = [150]
    west = tows.assign(lon=tows["lon"] - 30)
    assert run.trawl(west, strata(run), bins=bins, units={"lon": "degrees west"}).values == BIOMASS
    assert "No row falls in the class A" in run.trawl(tows, strata(run), bins=bins).warned
    hauls = hauls.assign(lat=-43.5, lon=[176, 176, 178, 178, 182, 182] * 3)
    right = run.logbook(hauls[hauls["vessel"] != "A"]).index["se_log"].tolist()
    for limits in ({"min": 177}, {"min": 177, "max": 185}):
        assert run.logbook(hauls, {"keep": {"lon": limits}}).index[
            "se_log"
        ].tolist() == pytest.approx(right)


def test_sums_over_a_fleet_need_no_vessel(run):
    cells = pd.DataFrame({"month": [1, 2, 1, 2], "area": list("NNSS"), "effort": [400, 900] * 2})
    catch = np.array([800, 1980, 1200, 2430])
    rows = [cells.assign(year=2020, catch=catch), cells.assign(year=2021, catch=catch / 2)]
    blanked = pd.concat([cells.assign(year=y, catch=0, effort=0) for y in range(2010, 2020)])
    units, model = {"catch": "t", "effort": "d"}, {"terms": ["year", "area"]}
    found = run.logbook(pd.concat([*rows, blanked]), model, units=units, max_rejected=0)
    assert (found.values, found.warned) == (pytest.approx([1, 0.5]), "")
    assert (
        "If one of boat is the vessel"
        in run.logbook(pd.concat(rows).assign(boat="x"), model, units=units).warned
    )
    with pytest.raises(InputError, match="whether boat names vessels"):
        run.logbook(pd.concat(rows).assign(x="x"), model, units=units, columns={"boat": "x"})


def test_a_row_for_each_pot(run, hauls):
    pots = hauls.drop(columns="effort")
    with pytest.raises(InputError, match=r"constants: \{effort: 1\}"):
        run.logbook(pots)
    assert run.logbook(pots, constants={"effort": 1}, units={"effort": "pots"}).values == INDEX


def test_strata_of_two_classes(run, tows):
    tows = pd.concat([tows.assign(lat=41), tows.assign(lat=44)])
    tows["depth"] = np.where(tows["stratum"] == "A", 90, 300)
    bins = {
        "band": {"of": "depth", "breaks": [183], "labels": ["shallow", "deep"]},
        "zone": {"of": "lat", "breaks": [42], "labels": ["south", "north"]},
    }
    areas = strata(run, "shallow south,400\nshallow north,600\ndeep south,1000\ndeep north,2000\n")
    tows = tows.drop(columns=["stratum", "stratum_area"])
    assert (
        run.trawl(tows, areas, bins=bins, columns={"stratum": ["band", "zone"]}).values == BIOMASS
    )


def test_one_stratum_or_area(run, tows, sets):
    with pytest.raises(InputError, match=r"constants: \{stratum: all"):
        run.trawl(tows.drop(columns="stratum"))
    found = run.trawl(tows.drop(columns="stratum").assign(stratum_area=4000))
    assert (found.values, found.warned) == (pytest.approx([1040, 1040]), "")
    given = {"stratum": "all", "stratum_area": 4000}
    assert run.trawl(tows[["year", "catch"]], constants=given, units=KM2).values == pytest.approx(
        [1040] * 2
    )
    with pytest.raises(InputError, match=r"constants: \{area: NAME\}"):
        run.setline(sets.drop(columns="area"))
    assert run.setline(sets.drop(columns="area"), constants={"area": "2B"}).values == [70, 70]


def test_a_design_holds_until_the_next(run, tows):
    tows = pd.concat([tows, tows[6:].assign(year=2022)]).drop(columns="stratum_area")
    areas = strata(run, "2020,A,1000\n2020,B,3000\n2022,A,2000\n2022,B,3000\n", "year,stratum")
    assert "does not list 2021" in run.trawl(tows, areas).warned
    found = run.trawl(tows, {**areas, "strata_years": "designs"})
    assert (found.values, found.warned) == (pytest.approx([760, 760, 1160]), "")
    with pytest.raises(InputError, match="6 stratum not in the strata table"):
        run.trawl(tows, {**areas, "strata_years": "each"})


def test_empty_cells_that_mean_zero(run, tows, hauls):
    tows.loc[::3, "catch"] = np.nan
    with pytest.raises(InputError, match=r"empty_is_zero: \[catch\]"):
        run.trawl(tows)
    assert run.trawl(tows, empty_is_zero="catch").values == pytest.approx([1840 / 3] * 2)
    hauls.loc[[0, 1], "catch"] = np.nan, -9
    assert "empty_is_zero: [catch]" in run.logbook(hauls).warned
    cleaned = run.logbook(hauls, empty_is_zero="catch", missing=[-9]).cleaned
    assert (cleaned.hauls["catch"][0], cleaned.rejected["line"].tolist()) == (0, [3])


def test_wide_catches(run):
    text = "year,Norway,Denmark,Total\n2019,100,50,150\n2020,110,60,170\n"
    with pytest.raises(InputError, match=r"wide: \{names: NAME, values: catch\}"):
        run.official(text)
    found = run.official(text, wide={"names": "nation", "values": "catch"})
    assert (found.values, found.warned) == ([150, 170], "")
    assert found.by_nation.query("nation == 'Denmark'")["catch_t"].tolist() == [50, 60]
    text = "year,Norway,Denmark,note\n,kg,kg,\n2019,100000,50000,revised\n"
    assert run.official(text, wide={"names": "nation", "values": "catch"}).values == [150]
    text = "nation,X2019,X2020\nNorway,100,110\nDenmark,50,60\n"
    assert run.official(text, wide={"names": "year", "values": "catch"}).values == [150, 170]


def test_a_wide_index_with_its_errors_in_a_second_file(run):
    errors = run.table(
        "year,a,b\n2019,.1,.3\n2020,.2,\n", wide={"names": "series", "values": "se_log"}
    )
    wide = {"names": "series", "values": "index"}
    found = run.index("year,a,b\n2019,5,7\n2020,6,\n", wide=wide, errors=errors)
    assert found.index[["series", "index", "se_log"]].to_numpy().tolist() == [
        ["a.a", 5, 0.1],
        ["a.a", 6, 0.2],
        ["a.b", 7, 0.3],
    ]


def test_a_column_for_each_species_in_its_own_unit(run, hauls):
    table = hauls.assign(cod_t=hauls["catch"] / 1000, had_t=0.03).drop(columns="catch")
    wide = {"names": "species", "values": "catch", "headers": "*_t"}
    found = run.logbook(table, wide=wide, target="cod", units={})
    assert found.cleaned.hauls["catch"].tolist() == pytest.approx(hauls["catch"].tolist())


def test_seasons(run, hauls, landings):
    year = hauls["date"].str[:4].astype(int)
    seasons = hauls.assign(year=[f"{y}/{y - 1999}" for y in year]).drop(columns="date")
    found = run.logbook(seasons)
    assert (found.values, found.index["year"].tolist()) == (INDEX, [2019, 2020, 2021])
    assert "2019/20 is 2019" in found.remarked
    assert run.logbook(seasons, season_named_by="end").index["year"].tolist() == [2020, 2021, 2022]
    marked = landings.assign(year=["2019-2020", "2019-2020", "2020*", "2020 (prov.)"])
    assert run.official(marked).values == [150, 170]
    with pytest.raises(InputError, match="unreadable year"):
        run.official(landings.assign(year="2019-2023"))


def test_a_year_that_starts_in_october(run, hauls):
    year, march = hauls["date"].str[:4].astype(int), hauls["date"].str.contains("-03-")
    hauls["date"] = np.where(march, year.astype(str) + "-11-14", (year + 1).astype(str) + "-02-14")
    found = run.logbook(hauls, year_starts=10)
    assert (found.values, found.warned, found.cleaned.summary["part_years"]) == (INDEX, "", {})
    assert run.logbook(hauls[:12:1].drop(index=[7, 9, 11]), year_starts=10).cleaned.summary[
        "part_years"
    ] == {2020: 11}
    text = "year,month,catch\n2019,10,100\n2020,2,50\n2020,11,170\n"
    assert run.official(text, year_starts=10).values == [150, 170]


def test_tows_that_lack_a_part_of_their_key_are_not_one_tow(run):
    tows = pd.DataFrame({"vessel": "A", "station": ["1", None, None, "2"], "file": "t", "line": 2})
    schema = Schema("stomachs", dict.fromkeys(["vessel", "station"], Column("text")))
    rows = Rows(TableSpec(**run.table("vessel,station\nA,2\nA,\nA,1\n")), schema)
    assert match_tows(rows, tows, ["vessel", "station"]).tolist() == [3, -1, 0]


def test_messages_name_the_real_cause(run, landings):
    head = "series,year,index,cv\n"
    assert run.index(head + ",,,-\nspring,2019,1200,0.2\nspring,2020,1000,0.2\n").values == [
        1200,
        1000,
    ]
    assert run.official("year,catch\n-,-\n2019,150\n").values == [150]
    with pytest.raises(InputError, match="line 3: cv is empty"):
        run.index(head + "a,2019,1200,0.2\na,2020,1000,\n")
    with pytest.raises(InputError, match=r"series \(empty\), year 2019 is given twice"):
        run.index(head + ",2019,1200,0.2\n,2019,1000,0.2\n")


def test_a_preset_sets_whatever_a_stock_file_can(run):
    settings = {
        "wide": {"names": "species", "values": "catch", "headers": "KG_*"},
        "unit_columns": {"effort": "EFF_UNIT"},
        "empty_is_zero": "catch",
        "finer_rows": "repeat",
    }
    columns = {
        "tow": Column("text"),
        "species": Column("text"),
        "catch": Column("number", unit="kg"),
        "effort": Column("number", unit="h", role="effort"),
    }
    schema = Schema(
        "x", columns, {"x": Format(settings=settings)}, Grain("tow", "event", ("species", "tow"))
    )
    text = "tow,effort,EFF_UNIT,KG_COD,KG_HAD\n1,90,min,5,\n1,90,min,5,\n2,2,h,7,1\n"
    frame = read_strict(TableSpec(**run.table(text, format="x")), schema).frame
    assert frame[["species", "catch", "effort"]].to_numpy().tolist() == [
        ["COD", 5, 1.5],
        ["HAD", 0, 1.5],
        ["COD", 7, 2],
        ["HAD", 1, 2],
    ]
