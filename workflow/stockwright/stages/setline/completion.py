"""What a set takes from elsewhere: its hooks, its area, and a position that is possible."""

import numpy as np
import pandas as pd

from stockwright.errors import InputError
from stockwright.inputs.screening.checks import swapped_positions
from stockwright.inputs.screening.joins import match_codes
from stockwright.results.notes import Note
from stockwright.stages.setline.hooks import (
    NO,
    YES,
    folded,
    place,
)
from stockwright.stages.setline.settings import Setline

SAME_EFFORT = 0.05
"""Two files whose efforts differ by more than this do not describe the same gear."""
DEEPEST_FM = 5000


def with_possible_places(sets: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """A wrong position or depth becomes unknown. The set's catch rate still holds."""
    depth = sets["depth"].fillna(sets[["min_depth", "max_depth"]].mean(axis=1))
    sets = sets.assign(depth=depth.where((depth > 0) & (depth < DEEPEST_FM)))
    lat, lon = sets["lat"], sets["lon"]
    swapped = swapped_positions(lat, lon)
    impossible = ~swapped & ((lat.abs() > 90) | (lon.abs() > 180) | ((lat == 0) & (lon == 0)))
    faults = {"latitude and longitude swapped": swapped, "an impossible position": impossible}
    notes = [
        Note(
            "warning",
            f"{rows.sum():,} sets have {fault}, so their position is not used. "
            f"The first is {place(sets[rows].iloc[0])}.",
        )
        for fault, rows in faults.items()
        if rows.any()
    ]
    sets.loc[swapped | impossible, ["lat", "lon"]] = np.nan
    return sets, notes


def with_hooks(sets: pd.DataFrame, hooks: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """Join on the set's key. A layout without effectiveness is classified by the hook file."""
    if not sets["set"].dropna().isin(hooks.index).all():
        sets = sets.assign(set=match_codes(sets["set"], hooks.index).astype(object))
    theirs = hooks.reindex(sets["set"]).set_axis(sets.index)
    matched = theirs["line"].notna()
    if not matched.any():
        raise InputError(
            "setline.hooks: none of its sets is among setline.sets. Both tables need the same "
            "key in the column `set` (IPHC's Stlkey)."
        )
    sets = sets.copy()
    for column in ("baits", "hooks_observed", "hook_factor_per_set"):
        sets[column] = theirs[column].where(matched, sets[column])
    sets["area"] = _filled(sets["area"], theirs["area"])
    classified = sets["effective"].isna() & theirs["effective"].notna()
    for column in ("effective", "purpose"):
        sets[column] = theirs[column].where(classified & theirs[column].notna(), sets[column])
    # The older layout rounds its effort. Zero effort is never replaced: in 2012 the hook file's
    # skates are half of those that took the catch.
    gap = (theirs["effort"] / sets["effort"].where(sets["effort"] > 0) - 1).abs()
    sets["effort"] = theirs["effort"].where(classified & (gap <= SAME_EFFORT), sets["effort"])
    notes = [
        Note(
            "info",
            f"{matched.sum():,} of {len(sets):,} sets are in the hook table, which has "
            f"{len(hooks) - sets.loc[matched, 'set'].nunique():,} others.",
        )
    ]
    if classified.any():
        message = (
            f"{classified.sum():,} sets take their effectiveness, purpose and unrounded effort"
        )
        notes.append(Note("info", f"{message} from the hook file."))
    revised = folded(sets["effective"]).isin(YES) & folded(theirs["effective"]).isin(NO)
    if revised.any():
        message = (
            f"{revised.sum():,} sets are effective in their own file and not in the hook file."
        )
        notes.append(Note("warning", f"{message} Their own file is followed."))
    if (other := (gap > SAME_EFFORT) & folded(sets["effective"]).isin(YES)).any():
        message = f"The hook file has another effort for {other.sum():,} sets. Their own is used."
        notes.append(Note("warning", f"{message} The first is {place(sets[other].iloc[0])}."))
    return sets, notes


def _filled(area: pd.Series, other: pd.Series) -> pd.Series:
    """The gaps filled from another source, whose 2a is the file's own 2A."""
    return area.where(area.notna(), match_codes(other, area.dropna().unique()).astype(object))


def with_areas(sets: pd.DataFrame, settings: Setline) -> tuple[pd.DataFrame, list[Note]]:
    area, notes = sets["area"].copy(), []
    if settings.polygons and (lacking := area.isna()).any():
        from stockwright.geo.polygons import read_polygons

        polygons = read_polygons(settings.polygons)
        located = polygons.locate(sets.loc[lacking, "lon"], sets.loc[lacking, "lat"])
        area = _filled(area, pd.Series(located, sets.index[lacking]).reindex(sets.index))
        found = area[lacking].notna().sum()
        notes = [
            *polygons.notes,
            Note("info", f"{found:,} sets take their area from the polygons."),
        ]
    if len(area) and area.isna().all():
        raise InputError(
            f"{settings.sets.paths()[0]}: no set has an area. Name the column `area`, or give "
            "setline.polygons with the sets' lat and lon, or IPHC's hook file as setline.hooks. "
            "If all lie in one area, name it: `constants: {area: NAME}`."
        )
    merged = {part: name for name, parts in settings.merge_areas.items() for part in parts}
    if named := [*merged, *settings.merge_areas, *settings.depth_strata.area_nmi2]:
        area = match_codes(area, named).astype(object)
    if absent := sorted(set(merged) - set(area.dropna())):
        message = f"setline.merge_areas names areas without sets: {', '.join(absent)}."
        notes.append(Note("warning", message))
    return sets.assign(area=area.map(merged).where(area.isin(merged), area)), notes
