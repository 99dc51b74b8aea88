"""Where the fishery was."""

import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.names import label, of_label
from stockwright.presentation.text.part_years import footnote
from stockwright.presentation.text.wording import listed
from stockwright.results import Results
from stockwright.stages.maps.settings import Maps

_QUANTITIES = {"catch": "Catch", "effort": "Effort", "cpue": "Raw CPUE"}


def content(results: Results, offers: Offers) -> Content:
    maps = []
    for name in results.names("maps"):
        summary = results.json(f"maps/{name}/summary.json")
        settings: Maps = results.setting(f"maps/{name}", "maps", Maps)
        size = "cells of {lat_minutes:g}′ of latitude by {lon_minutes:g}′ of longitude"
        cells = results.table(f"maps/{name}/cells.csv")
        coverage = _as_shown(results.table(f"maps/{name}/coverage.csv"), cells)
        part_years = summary["part_years"]
        pages = [
            (years, footnote({y: month for y, month in part_years.items() if int(y) in years}))
            for years in (summary["pages"] if len(cells) else ())
        ]
        maps.append(
            summary
            | {
                "name": name,
                "of": of_label(results, name, "maps", alone=len(results.names("maps")) == 1),
                "fleets": listed(label(results, each, "logbooks") for each in summary["logbooks"]),
                "cells": "ICES rectangles"
                if settings.cell == "ices"
                else size.format(**summary["cell"]),
                "min_vessels": settings.min_vessels,
                "quantities": {each: _QUANTITIES[each] for each in settings.quantities},
                "pages": pages,
                "coverage": coverage,
                "hauls": coverage[["mapped", "withheld", "on_land", "without_position"]].sum(),
            }
        )
    return Content("Distribution of the fishery", {"maps": maps})


def _as_shown(coverage: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """The gate may have withheld more cells than the map's own step."""
    by_year = cells.groupby("year")["hauls"].agg(["size", "sum"])
    count, hauls = by_year.reindex(coverage["year"], fill_value=0).to_numpy(int).T
    return coverage.assign(
        cells=count,
        cells_withheld=coverage["cells_withheld"] + coverage["cells"] - count,
        mapped=hauls,
        withheld=coverage["withheld"] + coverage["mapped"] - hauls,
    )
