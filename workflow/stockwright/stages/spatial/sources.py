"""The sets of a stock's trawl survey, setline survey or logbook, as those stages wrote them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stockwright.config.tables import Condition
from stockwright.config.units import convert
from stockwright.errors import InputError, in_words, suggestion, year_runs
from stockwright.inputs.screening.ledger import Ledger
from stockwright.results.fleets import read_fleets
from stockwright.results.measured_columns import read_measured
from stockwright.results.notes import Note
from stockwright.results.storage import read_json, read_result
from stockwright.results.survey_tables import read_tows, read_trawl_strata
from stockwright.stages.spatial.samples import Samples
from stockwright.stages.spatial.set_table import read_sets
from stockwright.stages.spatial.settings import Spatial

_TOLERATED = 0.05
"""The share of the sets that may lack a position or a covariate without a warning."""


def read_samples(settings: Spatial, files: Mapping[str, Path], depth_unit: str = "m") -> Samples:
    """`files` are the results of other steps, under the names of the step's `needs`."""
    if settings.sets:
        return read_sets(settings.sets, settings)
    if settings.trawl:
        return _tows(settings, settings.trawl, files)
    if settings.logbook:
        return _hauls(settings, files, depth_unit)
    return _setline_sets(settings, files)


def _tows(settings: Spatial, name: str, files: Mapping[str, Path]) -> Samples:
    weighed = settings.measure == "weight"
    catch_unit, reported_in = ("kg", "t") if weighed else ("number", "thousands")
    tows = read_tows(files["tows"]).in_units(f"{catch_unit}/km2", "km2", "m", "degC", "h")
    every = list(tows["series"].unique())
    series = [name] if name in every else every
    if name not in every and ("." in name or "gear" not in settings.columns):
        raise InputError(
            f"trawl: the survey has the series {in_words(every)}, whose gears are not converted. "
            "Name one of them, or make gear a covariate."
        )
    if "gear" not in tows and name not in every:
        tows["gear"] = tows["series"].str.partition(".")[2]
    strata = read_trawl_strata(files["strata"]).in_units("km2")
    strata = strata[strata["series"].isin(series)].fillna({"subarea": ""})
    subareas = strata.drop_duplicates("stratum", keep="last").set_index("stratum")["subarea"]
    strata = strata[strata["year"] == strata["year"].max()].drop_duplicates("stratum")
    strata = strata.assign(area_km2=strata["area_km2"] * strata["share"]).query("area_km2 > 0")
    # The density carries any conversion between gears, and the catch does not.
    effort = tows["swept_area_km2"].fillna(1.0)
    tows = tows.assign(
        catch=tows[f"{catch_unit}_km2"] * effort,
        effort=effort,
        subarea=tows["stratum"].map(subareas),
    )
    index = read_result(files["survey_index"], text=["series"]).query("series == @name")
    for column in {"stratum", "subarea"} & set(settings.keep):
        # The survey's own index is of all its strata.
        strata, index = strata[_is_chosen(strata[column], settings.keep[column], {})], index[:0]
    columns = ["biomass_t", "se_t"] if weighed else ["number", "se_number"]
    totals = convert(index[columns], "t" if weighed else "number", reported_in)
    features = read_json(files["outlines"])["features"]
    return _screened(
        tows[tows["series"].isin(series)],
        settings,
        catch_unit=catch_unit,
        effort_unit="km2",
        source=f"the trawl survey {name}",
        word="tow",
        reported_in=reported_in,
        design_based=totals.set_axis(["index", "se"], axis=1).assign(year=index["year"]),
        strata=strata[["stratum", "subarea", "area_km2"]],
        outlines={each["properties"]["stratum"]: each["geometry"] for each in features},
    )


def _setline_sets(settings: Spatial, files: Mapping[str, Path]) -> Samples:
    sets = read_measured(files["sets"], (("depth", "fm"),)).in_units("m")
    catch_unit, _, effort_unit = read_result(files["wpue"], ["unit"])["unit"].iloc[0].partition("/")
    if settings.measure == "number":
        sets["catch"], catch_unit = sets["count"], "number"
    return _screened(
        sets.assign(subarea=sets["area"], month=sets["date"].dt.month),
        settings,
        catch_unit=catch_unit,
        effort_unit=effort_unit,
        source="the setline survey",
    )


def _hauls(settings: Spatial, files: Mapping[str, Path], depth_unit: str) -> Samples:
    wanted = ["year", "vessel", "lat", "lon", "on_land", "catch", "effort"]
    wanted = list(dict.fromkeys([*wanted, *settings.keep, *settings.columns]))
    (fleet,) = read_fleets([files["hauls"]], wanted).values()
    hauls, summary = fleet.hauls, read_json(files["summary"])
    if "on_land" in hauls:
        hauls["lat"] = hauls["lat"].mask(hauls["on_land"])
    if "depth" in hauls and hauls["depth"].dtype.kind in "iuf":
        hauls["depth"] = convert(hauls["depth"], depth_unit, "m")
    if summary.get("without_vessels") and "vessel" in settings.columns:
        raise InputError(f"covariates: the logbook {settings.logbook} has no column 'vessel'.")
    key = read_result(files["codes"], text=("column", "name", "code"))
    samples = _screened(
        hauls,
        settings,
        {(column, name.casefold()): code for column, name, code in key.to_numpy()},
        catch_unit=fleet.catch_unit,
        effort_unit=fleet.effort_unit,
        source=f"the logbook {settings.logbook}",
        word="haul",
        secret=tuple(dict.fromkeys(["vessel", *key["column"]])) if fleet.restricted else (),
    )
    partial = sorted(set(fleet.part_years) & set(samples.frame["year"]))
    if not partial or "month" in settings.columns:
        return samples
    message = (
        f"The logbook has only a part of {in_words(partial)}, so the index may differ there by "
        "season alone. Add `month` to the covariates."
    )
    return replace(samples, notes=(*samples.notes, Note("warning", message, years=tuple(partial))))


def _screened(
    frame: pd.DataFrame,
    settings: Spatial,
    codes: Mapping[tuple[str, str], str] | None = None,
    **about: Any,
) -> Samples:
    """Its own stage has screened it. Here go the sets that are not wanted, or lack something."""
    frame, source = frame.reset_index(drop=True), about["source"]
    known = [name for name in frame if frame[name].notna().any()]
    named = [name for name in (*settings.keep, *settings.columns) if name not in ("x", "y")]
    for name in ("catch", "lat", "lon", *named):
        if name not in known:
            what = f"catch in {settings.measure}" if name == "catch" else f"'{name}'"
            hint = suggestion(name, known) if name in named else "Name it under its `columns`."
            raise InputError(f"{source} has no {what}. {hint}")
    ledger = Ledger(len(frame))
    for name, choice in settings.keep.items():
        chosen = _is_chosen(frame[name], choice, codes or {})
        ledger.leave_out(~chosen.to_numpy(), f"left out by keep: {name}")
    ledger.reject(frame[["lat", "lon"]].isna().any(axis=1).to_numpy(), "without a position at sea")
    for name in ("catch", *(each for each in settings.columns if each in named)):
        ledger.reject(frame[name].isna().to_numpy(), f"without a {name}")
    counts = [(f"{n:,} {why}", outcome) for why, outcome, n in ledger.counts()]
    if not ledger.kept.any():
        raise InputError(f"nothing is left of {source}: {'; '.join(dict(counts))}.")
    reasons = "; ".join(told for told, outcome in counts if outcome == "rejected")
    notes = []
    if lost := int(ledger.faulty.sum()):
        gone = set(frame["year"][ledger.faulty]) - set(frame["year"][ledger.kept])
        message = f"{lost:,} {about.get('word', 'set')}(s) of {source} cannot be used ({reasons})."
        message += f" None is left in {', '.join(year_runs(gone))}." * bool(gone)
        is_serious = gone or lost > _TOLERATED * (lost + ledger.kept.sum())
        notes.append(Note("warning" if is_serious else "info", message))
    places = frame.reindex(columns=["file", "line"])
    return Samples(
        frame=frame[ledger.kept].astype({"year": int}).reset_index(drop=True),
        ledger=ledger.account(frame["catch"].to_numpy(float)),
        rejected=ledger.listing(places, only_faults=True),
        notes=tuple(notes),
        **about,
    )


def _is_chosen(
    values: pd.Series, choice: list[str] | Condition, codes: Mapping[tuple[str, str], str]
) -> pd.Series:
    def among(levels: list[str]) -> pd.Series:
        at, distinct = pd.factorize(values)
        present = [str(each).removesuffix(".0").casefold() for each in distinct]
        wanted = [
            codes.get((str(values.name), name.casefold()), name).casefold() for name in levels
        ]
        for level in (each for each in wanted if each not in present):
            raise InputError(
                f"keep.{values.name}: no set has '{level}'. {suggestion(level, present)}"
            )
        return pd.Series(np.append(np.isin(present, wanted), False)[at], values.index)

    if not isinstance(choice, Condition):
        return among(choice)
    chosen = ~among(choice.excluded)
    if not choice.limits:
        return chosen
    if values.dtype.kind not in "iuf" or any(isinstance(each, str) for each in choice.limits):
        raise InputError(f"keep.{values.name}: min and max are for numbers. List the values.")
    if choice.unit and values.name != "depth":
        raise InputError(f"keep.{values.name}: only the limits of depth take a unit.")
    low = -np.inf if choice.min is None else choice.min
    high = np.inf if choice.max is None else choice.max
    limits = convert(np.array([low, high]), choice.unit or "m", "m")
    return chosen & values.astype(float).between(*limits)
