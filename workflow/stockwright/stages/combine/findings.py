"""The course of each combined index."""

from collections.abc import Iterator

from stockwright.config.offers import Offers
from stockwright.presentation.findings.series import YearlySeries, index_rows
from stockwright.presentation.text.names import label, of_label
from stockwright.presentation.text.wording import counted, listed
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding

_MOST_NAMED = 3


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    names = results.names("combine")
    main = "total" if "total" in names else names[-1]
    for name in names:
        step = f"combine/{name}"
        fit, index = results.json(f"{step}/fit.json"), results.table(f"{step}/index.csv")
        parts = [label(results, series) for series in fit["weights"]]
        fished = all(results.has(f"cpue/{series.partition('.')[0]}") for series in fit["weights"])
        what = f"{'Standardised catch rates' if fished else 'The series'} of {listed(parts)}"
        if len(parts) > _MOST_NAMED:
            what = counted(len(parts), "series", "series", in_words=True).capitalize()
        if len(parts) > 1:
            yield Finding(
                kind="basis",
                step=step,
                text=f"{what} were combined into one index of biomass, which runs from "
                f"{index['year'].min()} to {index['year'].max()}.",
            )
        total = sum(fit["weights"].values())
        yield from YearlySeries(
            step=step,
            subject=name,
            name=f"the combined index{_for(results, name)}",
            rows=index_rows(index, _part_years(results, name)),
            base_year=fit["base_year"],
            table=f"combine/index {name}",
            figure=f"combine/index {name}",
            bearing=Bearing.HIGH if name == main else Bearing.MEDIUM,
            inputs={series: weight / total for series, weight in fit["weights"].items()},
        ).findings()


def _for(results: Results, name: str) -> str:
    alone = len(results.names("combine")) == 1
    return of_label(results, name, "combine", alone, "for")


def _part_years(results: Results, series: str) -> set[str]:
    """The years of which a logbook behind this series has only a part."""
    entry = series.partition(".")[0]
    if results.has(f"cpue/{entry}"):
        return set(results.json(f"cpue/{entry}/fit.json")["part_years"])
    if results.has(f"combine/{entry}"):
        parts = results.json(f"combine/{entry}/fit.json")["weights"]
        return {year for part in parts for year in _part_years(results, part)}
    return set()
