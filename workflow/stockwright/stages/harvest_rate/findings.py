"""The course of each harvest rate."""

from collections.abc import Iterator

from stockwright.config.offers import Offers
from stockwright.presentation.findings.series import YearlySeries, index_rows
from stockwright.presentation.text.names import of_label
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    names = results.names("harvest_rate")
    about = {name: results.json(f"harvest_rate/{name}/summary.json") for name in names}
    main = next((name for name in names if about[name]["area"] == "total"), names[0])
    for name in names:
        table = results.table(f"harvest_rate/{name}/index.csv")
        # A part-year has the whole year's index but only some of its catch.
        whole = table[~table["part_year"]]
        rows = table.tail(1) if whole.empty else whole
        base_year, unit = about[name]["base_year"], table["unit"].iloc[0]
        yield from YearlySeries(
            step=f"harvest_rate/{name}",
            subject=f"harvest rate {name}",
            name=f"the harvest{'-rate index' if base_year else ' rate'}{_for(results, name)}",
            rows=index_rows(rows, rows.loc[rows["part_year"], "year"].astype(str).tolist()),
            unit="" if unit in ("relative", "fraction") else unit,
            base_year=base_year,
            table=f"harvest_rate/rate-{name}",
            figure="harvest_rate/indices",
            bearing=Bearing.MEDIUM if name == main else Bearing.LOW,
            is_abundance=False,
        ).findings()


def _for(results: Results, name: str) -> str:
    """A series of the same name may have a label, which does not describe the rate."""
    alone = len(results.names("harvest_rate")) == 1
    if alone and f"harvest_rate/{name}" not in results.labels:
        return ""
    return of_label(results, name, "harvest_rate", alone, "for")
