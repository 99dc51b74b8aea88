"""What makes catches comparable: the area that each tow swept, and the gear that it used."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.errors import InputError, in_words, suggestion
from stockwright.inputs.screening.survey_rows import Rows, folded
from stockwright.results.notes import Note
from stockwright.stages.trawl.settings import Trawl

Array = NDArray[np.float64]
KM_PER_NMI = 1.852
USUAL_KM2 = (0.0002, 1.0)
"""From a short tow with a beam trawl to an hour between the doors of a large one."""


def swept_areas(tows: Rows, settings: Trawl) -> tuple[Array, Array, list[Note]]:
    """Each tow's swept area and the area of its sampling unit, in km².

    Scaling a catch by standard / actual distance, and then dividing by the standard tow's area,
    is the same as dividing by that area times actual / standard. The unit stays the standard tow.
    """
    constant = settings.swept_area_km2 or (settings.swept_area_nmi2 or 0) * KM_PER_NMI**2
    swept = _standard_tows(tows, settings, constant) if constant else _measured(tows, settings)
    tows.reject(swept <= 0, "zero or negative swept area")
    notes = []
    treatment = settings.missing_swept_area
    if treatment == "typical" or (not treatment and (settings.standard_tow or settings.is_datras)):
        unknown = tows.usable & np.isnan(swept)
        swept = np.where(unknown, constant or _typical(tows, swept), swept)
        tows.reject(
            np.isnan(swept), "no tow of its gear has a swept area: set swept_area_km2_per_hour"
        )
        if (unknown := unknown & tows.usable).any():
            how = "count as standard tows" if constant else "are given that of a typical tow"
            message = (
                f"Tows without a swept area {how}: {unknown.sum():,} of {tows.usable.sum():,}."
            )
            notes.append(
                Note("warning" if unknown.sum() > tows.usable.sum() / 10 else "info", message)
            )
    tows.reject(np.isnan(swept), "missing swept area (see missing_swept_area)")
    unit = np.full(len(swept), constant) if constant else swept
    return swept, unit, notes + _doubts(tows, swept)


def unused_efforts(tows: Rows, settings: Trawl) -> set[str]:
    """The columns of effort from which no swept area is taken."""
    standard = settings.standard_tow
    if settings.swept_area_km2 or settings.swept_area_nmi2:
        used = {"distance" if standard.distance_nmi else "duration"} if standard else set()
    elif settings.swept_area_km2_per_hour or settings.net_width_m:
        used = {"distance" if settings.net_width_m else "duration"}
    else:
        used = {"swept_area"} if "swept_area" in tows else {"distance", "net_width"}
    return {"swept_area", "distance", "net_width", "duration"} - used


def _standard_tows(tows: Rows, settings: Trawl, standard_km2: float) -> Array:
    standard = settings.standard_tow
    if standard and standard.distance_nmi:
        relative = _column(tows, "distance", "standard_tow") / (standard.distance_nmi * KM_PER_NMI)
    elif standard and standard.duration_min:
        relative = _column(tows, "duration", "standard_tow") / (standard.duration_min / 60)
    else:
        return np.full(len(tows.frame), standard_km2)
    known = relative[tows.usable & (relative > 0)]
    if len(known) and not 2 / 3 < np.median(known) < 3 / 2:
        tows.note(
            "warning",
            f"The median tow is {np.median(known):.3g} times the standard tow. Check standard_tow, "
            "and the unit of distance or duration under `units`.",
        )
    return standard_km2 * relative


def _measured(tows: Rows, settings: Trawl) -> Array:
    if settings.swept_area_km2_per_hour:
        return settings.swept_area_km2_per_hour * _column(tows, "duration", "an area per hour")
    if settings.net_width_m:
        return settings.net_width_m / 1000 * _column(tows, "distance", "net_width_m")
    if "swept_area" in tows:
        return tows.numbers("swept_area")
    if "distance" not in tows or "net_width" not in tows:
        raise InputError(
            f"{tows.files}: the swept area is not known. Set swept_area_nmi2 or swept_area_km2, "
            "or name the tows' swept_area, or their distance and net_width, under `columns`."
        )
    distance, width = tows.numbers("distance"), tows.numbers("net_width")
    if settings.is_datras:
        # Some countries write 0 for what they did not measure, in a haul that they call valid.
        distance[distance == 0], width[width == 0] = np.nan, np.nan
    return np.where((distance <= 0) | (width <= 0), 0, distance * width / 1000)


def _column(tows: Rows, column: str, purpose: str) -> Array:
    if column not in tows:
        raise InputError(
            f"{tows.files}: {purpose} needs each tow's '{column}'. Name it under `columns`."
        )
    return tows.numbers(column)


def _typical(tows: Rows, swept: Array) -> Array:
    """The median swept area per km, or else per hour, or else per tow, of the same gear."""
    known = tows.usable & (swept > 0)
    if tows.usable.any() and not known.any():
        raise InputError(
            f"{tows.files}: no tow has a swept area, or both a distance and a net width. "
            "Set swept_area_km2_per_hour or swept_area_km2."
        )
    gear = folded(tows.frame["gear"]).to_numpy() if "gear" in tows else np.zeros(len(swept))
    typical = np.full(len(swept), np.nan)
    for extent in (tows.numbers("distance"), tows.numbers("duration"), np.ones(len(swept))):
        extent[~(extent > 0)] = np.nan
        rate = pd.Series(np.where(known, swept / extent, np.nan)).groupby(gear).transform("median")
        typical = np.where(np.isnan(typical), rate * extent, typical)
    return typical


def _doubts(tows: Rows, swept: Array) -> list[Note]:
    if not tows.usable.any():
        return []
    notes = []
    median = np.median(swept[tows.usable])
    if not USUAL_KM2[0] <= median <= USUAL_KM2[1]:
        message = f"The median tow sweeps {median:.3g} km², which is unlike a trawl. Check `units`."
        notes.append(Note("warning", message))
    odd = tows.usable & ((swept > 8 * median) | (swept < median / 8))
    what = "Tows that swept under an eighth, or over eight times, the median area"
    tows.warn(odd, what, "They are used: check for a change of unit.")
    return notes


def gear_series(tows: Rows, name: str, settings: Trawl) -> tuple[NDArray, Array, list[Note]]:
    """Each tow's series, and the factor that turns its catch into the standard gear's."""
    whole, unchanged = np.full(len(tows.frame), name, dtype=object), np.ones(len(tows.frame))
    gear = _gears(tows, settings)
    found = sorted(set(gear[tows.usable]) - {""})
    if len(found) > 1:
        tows.reject(gear == "", "missing gear")
    factors = {key.casefold(): factor for key, factor in settings.gear_conversion.items()}
    for key in settings.gear_conversion:
        if key.casefold() not in map(str.casefold, found):
            raise InputError(
                f"{tows.files}: gear_conversion names '{key}', which no tow used. "
                + suggestion(key, found)
            )
    if factors:
        standard = [each for each in found if each.casefold() not in factors]
        if len(standard) > 1:
            raise InputError(
                f"{tows.files}: the gears {in_words(standard)} have no gear_conversion. "
                "Give a factor for every gear but the standard one."
            )
        tows.reject(gear == "", "missing gear")
        converted = in_words(
            f"{key} × {factor:g}" for key, factor in settings.gear_conversion.items()
        )
        message = f"Catches are converted between gears ({converted}), with no added variance."
        factor = folded(pd.Series(gear)).map(factors).fillna(1).to_numpy(float)
        return whole, factor, [Note("info", message)]
    if len(found) < 2:
        return whole, unchanged, []
    message = (
        f"The survey used {len(found)} gears ({in_words(found)}), so each has a series of its own, "
        "and their levels cannot be compared. "
        "To join them, give `gear_conversion`."
    )
    return f"{name}." + gear, unchanged, [Note("warning", message, minor=True)]


def _gears(tows: Rows, settings: Trawl) -> NDArray:
    if settings.gear_from_year:
        first_years = sorted(settings.gear_from_year)
        names = np.array(["", *(settings.gear_from_year[each] for each in first_years)], object)
        gear = names[np.searchsorted(first_years, tows.numbers("year"), side="right")]
        tows.reject(gear == "", "before the first year of gear_from_year")
        return gear
    if "gear" not in tows:
        return np.full(len(tows.frame), "", dtype=object)
    return tows.frame["gear"].astype("string").fillna("").to_numpy(object)
