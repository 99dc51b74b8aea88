"""The document's section on the two fisheries' grounds."""

from typing import Any

from stockwright.config.offers import Offers
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.names import label, title
from stockwright.presentation.text.numbers import amount, percent
from stockwright.presentation.text.tables import table_of
from stockwright.results import Results
from stockwright.stages.overlap.settings import Overlap

YEARS_PER_PAGE = 12
"""As the figures have it."""
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)


def content(results: Results, offers: Offers) -> Content:
    settings: Overlap = results.setting("overlap", "overlap", Overlap)
    first, second = (title(results, name, "logbooks") for name in settings.fisheries)
    labels = {name: label(results, name, "logbooks") for name in settings.fisheries}
    overlap = results.table("overlap/overlap.csv")
    mapped = sorted(results.table("overlap/surfaces.parquet")["year"].unique())
    together = overlap[(overlap["first_km2"] > 0) & (overlap["second_km2"] > 0)]
    columns: dict[str, Any] = {
        "year": "Year",
        "first_km2": (f"{first} (km²)", amount),
        "second_km2": (f"{second} (km²)", amount),
        "both_km2": ("Both (km²)", amount),
        "jaccard": ("Both / either", percent),
        "schoener_d": ("Schoener's D", 2),
        "share_on_former": ("On earlier grounds", percent),
    }
    values = {
        "settings": settings,
        "labels": labels,
        "first": labels[settings.fisheries[0]],
        "second": labels[settings.fisheries[1]],
        "fished_years": overlap["year"],
        "months": [MONTHS[month - 1] for month in sorted(set(settings.months))],
        "restricted": [labels[name] for name in results.json("overlap/grid.json")["restricted"]],
        "pages": [mapped[at : at + YEARS_PER_PAGE] for at in range(0, len(mapped), YEARS_PER_PAGE)],
        "areas": table_of(overlap, columns),
    }
    quotes = {}
    if len(together):
        quotes = {
            "largest_year": str(together["year"][together["both_km2"].idxmax()]),
            "largest_km2": amount(together["both_km2"].max()),
        }
    return Content("Fishing grounds", values, quotes)
