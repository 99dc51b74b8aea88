"""The areas and subareas that share the biomass, and the bottom area of each."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.errors import InputError, suggestion
from stockwright.results.notes import Note
from stockwright.stages.apportionment.settings import Apportionment

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Habitat:
    table: pd.DataFrame
    """A row for each subarea. An undivided area is its own single subarea."""
    notes: tuple[Note, ...]

    @property
    def areas(self) -> list[str]:
        return list(dict.fromkeys(self.table["area"]))

    @property
    def subareas(self) -> list[str]:
        return list(self.table["subarea"])

    @property
    def nmi2(self) -> Values:
        """Areas by subareas: a subarea's bottom area in the row of its area, and otherwise 0."""
        belongs = np.array(self.areas, dtype=object)[:, None] == self.table["area"].to_numpy()
        return belongs * self.table["nmi2"].to_numpy()


def habitat_of(settings: Apportionment, computed: pd.DataFrame | None) -> Habitat:
    """`computed` is the table of `measure_bottom`. A typed bottom area wins over it."""
    if computed is None:
        computed = pd.DataFrame({"area": [], "nmi2": [], "surveyed_nmi2": []})
    computed = computed.set_index("area")
    sizes = computed["nmi2"].to_dict() | settings.bottom_area_nmi2
    parent = {member: area for area, members in settings.subareas.items() for member in members}
    for member in parent.keys() - sizes.keys():
        hint = suggestion(member, sizes)
        raise InputError(f"apportionment.subareas: there is no bottom area for '{member}'. {hint}")
    areas = dict.fromkeys(parent.get(name, name) for name in sizes)
    table = pd.DataFrame(
        [
            (area, part, sizes[part])
            for area in areas
            for part in settings.subareas.get(area, [area])
        ],
        columns=["area", "subarea", "nmi2"],
    )
    if empty := list(table.loc[table["nmi2"] <= 0, "subarea"]):
        raise InputError(
            f"apportionment.bottom_area: the grid has no sea bed of those depths in "
            f"{', '.join(empty)}. Check the grid's extent, or choose the polygons with `areas`."
        )
    names = table["subarea"]
    table["source"] = np.where(names.isin(settings.bottom_area_nmi2), "typed", "computed")
    table["computed_nmi2"] = names.map(computed["nmi2"]).astype(float)
    surveyed = names.map(settings.surveyed_area_nmi2).astype(float) / table["nmi2"]
    if larger := list(names[surveyed > 1]):
        raise InputError(
            f"apportionment.surveyed_area_nmi2: it exceeds the bottom area of {', '.join(larger)}."
        )
    on_grid = names.map(computed["surveyed_nmi2"]).astype(float) / table["computed_nmi2"]
    table["unsurveyed_share"] = 1 - surveyed.fillna(on_grid)
    notes = []
    for area in [name for name in settings.subareas if name in sizes and name not in parent]:
        parts = table["area"] == area
        scale = sizes[area] / table.loc[parts, "nmi2"].sum()
        table.loc[parts, "nmi2"] *= scale
        if abs(scale - 1) > 0.005:
            message = f"The subareas of {area} add up to {1 / scale:.0%} of its bottom area"
            notes.append(Note("warning", f"{message}, and are scaled to it."))
    return Habitat(table, tuple(notes))
