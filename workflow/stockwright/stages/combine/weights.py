"""Each series' share of the stock's area: typed, or measured on the sea bed."""

from collections.abc import Mapping

import numpy as np

from stockwright.errors import InputError, suggestion
from stockwright.results.notes import Note
from stockwright.stages.combine.settings import Combine, Seabed


def area_weights(settings: Combine) -> tuple[dict[str, float], dict[str, float], list[Note]]:
    """The weights, the sea bed in km² that they come from if they do, and notes."""
    if settings.seabed:
        km2, notes = seabed_km2(settings.seabed)
        return _shares(km2), km2, notes
    weights, total = dict(settings.weights), sum(settings.weights.values())
    if max(weights.values()) > 1:
        message = f"The weights add up to {total:,.6g}, so each is divided by that sum."
        return _shares(weights), {}, [Note("info", message)]
    if abs(total - 1) < 0.011:
        return weights, {}, []
    message = (
        f"The weights add up to {total:.3g}, not 1, and are used as they are. The intervals are "
        f"{total**-0.5:.2f} times as wide as they would be with shares of the area."
    )
    return weights, {}, [Note("warning" if total > 1 else "info", message)]


def _shares(areas: Mapping[str, float]) -> dict[str, float]:
    return {name: area / sum(areas.values()) for name, area in areas.items()}


def seabed_km2(seabed: Seabed) -> tuple[dict[str, float], list[Note]]:
    """The area of each series' ground within the depth band."""
    import shapely

    from stockwright.geo.bathymetry import bottom_area
    from stockwright.geo.polygons import box_shape, read_polygons

    areas = read_polygons(seabed.polygons) if seabed.polygons else None
    known, grounds = areas.shapes if areas else {}, {}
    for series, ground in seabed.grounds.items():
        if not isinstance(ground, list):
            grounds[series] = box_shape(ground)
            continue
        for name in (name for name in ground if name not in known):
            hint = suggestion(name, known)
            raise InputError(f"seabed.grounds.{series}: there is no polygon '{name}'. {hint}")
        grounds[series] = shapely.union_all([known[name] for name in ground])
    measured = bottom_area(seabed.bathymetry, grounds, [seabed.depth_m])
    km2 = dict(zip(measured.table["area"], measured.table["km2"].tolist(), strict=True))
    for series in (series for series in grounds if not np.nan_to_num(km2.get(series, 0)) > 0):
        raise InputError(
            f"seabed.grounds.{series}: the grid has no sea bed between {seabed.depth_m[0]:g} and "
            f"{seabed.depth_m[1]:g} m there. Check the ground, `depth_m` and the grid's `positive`."
        )
    return km2, [*(areas.notes if areas else ()), *measured.notes]


def check(combine: Combine) -> list[Note]:
    return area_weights(combine)[2]
