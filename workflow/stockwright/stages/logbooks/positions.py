"""Rules for positions, and the areas and rectangles that follow from them."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.config.geo import Polygons
from stockwright.errors import InputError
from stockwright.inputs.screening.checks import swapped_positions
from stockwright.inputs.screening.ledger import Ledger
from stockwright.results.notes import Note
from stockwright.stages.logbooks.settings import Logbook

_SWAP_ADVICE = "Latitude and longitude look swapped. Check `lat` and `lon` under `columns`."


def screen_positions(rows: pd.DataFrame, ledger: Ledger, logbook: Logbook) -> list[Note]:
    """Reject missing, impossible and swapped positions, and set `on_land`."""
    notes = []
    if logbook.missing_position == "keep" and "lat" in rows and "lon" in rows:
        # Databases write 0°N 0°E for no position.
        unknown = (rows["lat"] == 0) & (rows["lon"] == 0)
        rows["lat"], rows["lon"] = rows["lat"].mask(unknown), rows["lon"].mask(unknown)
    for name in [name for name in ("lat", "lon") if name in rows]:
        missing = np.isnan(rows[name].to_numpy())
        if missing.all():
            notes.append(Note("info", f"The column {name} is empty, and was not used."))
            del rows[name]
        elif logbook.missing_position == "reject":
            ledger.reject(missing, "missing position")
    if "lat" in rows and "lon" in rows:
        notes += _reject_swapped(rows, ledger)
    for name, limit in (("lat", 90), ("lon", 180)):
        if name in rows:
            ledger.reject(np.abs(rows[name].to_numpy()) > limit, "impossible position")
    if "lat" in rows and "lon" in rows:
        notes += _flag_land(rows, ledger, logbook)
    return notes


def assign_areas(rows: pd.DataFrame, ledger: Ledger, polygons: Polygons, source: str) -> list[Note]:
    """Set `area` from the polygons, and leave out hauls that lie in none of them."""
    from stockwright.geo.polygons import read_polygons

    lon, lat = _positions(rows, source, "`areas`")
    areas = read_polygons(polygons)
    notes = list(areas.notes)
    if "area" in rows:
        notes.append(Note("info", "Areas were taken from the polygons, not the file's column."))
    rows["area"] = pd.Categorical(areas.locate(lon, lat))
    placed = ledger.kept & np.isfinite(lon + lat)
    outside = placed & rows["area"].isna().to_numpy()
    share = outside.sum() / max(1, placed.sum())
    if share > 0.5 and pd.notna(areas.locate(lat[outside], lon[outside])).mean() > 0.5:
        raise InputError(f"{source}: most hauls lie outside every area. {_SWAP_ADVICE}")
    if count := ledger.leave_out(outside, "outside every area"):
        text = f"Rows that lie outside every area's polygon were left out: {count:,} ({share:.1%})."
        notes.append(Note("warning" if share > 0.05 else "info", text))
    return notes


def add_rectangles(hauls: pd.DataFrame, source: str) -> None:
    from stockwright.geo.cells import ices_rectangle

    hauls["rectangle"] = ices_rectangle(*_positions(hauls, source, "the factor 'rectangle'"))


def _positions(
    rows: pd.DataFrame, source: str, purpose: str
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    if "lat" not in rows or "lon" not in rows:
        raise InputError(
            f"{source}: {purpose} needs the columns 'lat' and 'lon'. "
            "Name their headers in the stock file, as in `columns: {lat: North, lon: East}`."
        )
    return rows["lon"].to_numpy(), rows["lat"].to_numpy()


def _reject_swapped(rows: pd.DataFrame, ledger: Ledger) -> list[Note]:
    lon, lat = rows["lon"].to_numpy(), rows["lat"].to_numpy()
    ledger.reject((lat == 0) & (lon == 0), "impossible position: 0°N 0°E")
    lat_span, lon_span = ((np.nanmin(each), np.nanmax(each)) for each in (lat, lon))
    # A swapped row would make the two spans overlap, or put a latitude beyond a pole.
    if (lat_span[0] > lon_span[1] or lon_span[0] > lat_span[1]) and np.abs(lat_span).max() <= 90:
        return []
    swapped = np.asarray(swapped_positions(rows["lat"], rows["lon"]))
    if not (count := ledger.reject(swapped, "latitude and longitude swapped")):
        return []
    text = f"Latitude and longitude are swapped in {count:,} of the rows, which were rejected."
    return [Note("warning", text)]


def _flag_land(rows: pd.DataFrame, ledger: Ledger, logbook: Logbook) -> list[Note]:
    from stockwright.geo.coastline import INLAND_KM, on_land

    lon, lat = rows["lon"].to_numpy(), rows["lat"].to_numpy()
    rows["on_land"] = inland = on_land(lon, lat) & ledger.kept
    if not (count := np.count_nonzero(inland)):
        return []
    examined = np.count_nonzero(ledger.kept)
    share = count / examined
    text = f"Rows on land, over {INLAND_KM:g} km from the coast: {count:,} of {examined:,}."
    if logbook.on_land == "reject":
        ledger.reject(inland, "position on land")
        text += " They were rejected."
    else:
        text += " They are flagged and kept, but not mapped. `on_land: reject` rejects them."
    if share > 0.25:
        x, y = lon[inland], lat[inland]
        if np.abs(x).max() <= 90 and on_land(y, x).mean() < 0.1:
            text += f" {_SWAP_ADVICE}"
        if on_land(-x, y).mean() < 0.1:
            text += " They would be at sea with the other sign of longitude: west is negative."
    return [Note("warning" if share > 0.01 else "info", text)]
