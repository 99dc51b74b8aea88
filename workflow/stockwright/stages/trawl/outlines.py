"""The strata's outlines, kept with the results so that maps need no input file."""

from typing import Any

from stockwright.config.geo import Polygons
from stockwright.errors import InputError, in_words
from stockwright.results.notes import Note


def stratum_outlines(spec: Polygons | None, strata: set[str]) -> tuple[dict[str, Any], list[Note]]:
    """GeoJSON with a feature for each of these strata that the polygons hold."""
    if spec is None:
        return {"type": "FeatureCollection", "features": []}, []
    from shapely.geometry import mapping

    from stockwright.geo.polygons import read_polygons

    areas = read_polygons(spec)
    shapes = {name.casefold(): shape for name, shape in areas.shapes.items()}
    missing = sorted(name for name in strata if name.casefold() not in shapes)
    if len(missing) == len(strata):
        raise InputError(
            f"{spec.paths()[0]}: no polygon is named as a stratum. The polygons are "
            f"{in_words(areas.shapes, 5)}, and the strata {in_words(missing, 5)}. "
            "Check polygons.name."
        )
    features = [
        {
            "type": "Feature",
            "properties": {"stratum": name},
            "geometry": mapping(shapes[name.casefold()]),
        }
        for name in sorted(strata.difference(missing))
    ]
    message = f"Strata {in_words(missing)} have no polygon, and are missing from the maps."
    # Slivers and overlaps between polygons change no estimate, so their notes are not passed on.
    notes = [Note("warning", message)] if missing else []
    return {"type": "FeatureCollection", "features": features}, notes
