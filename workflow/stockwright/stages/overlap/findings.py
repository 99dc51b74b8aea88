"""How far the grounds of the two fisheries overlapped."""

from collections.abc import Iterator

from stockwright.config.offers import Offers
from stockwright.presentation.text.names import label
from stockwright.presentation.text.numbers import amount, percent
from stockwright.results import Results
from stockwright.results.findings import Finding
from stockwright.stages.overlap.settings import Overlap


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    settings: Overlap = results.setting("overlap", "overlap", Overlap)
    first, second = (label(results, name, "logbooks") for name in settings.fisheries)
    overlap = results.table("overlap/overlap.csv")
    together = overlap[(overlap["first_km2"] > 0) & (overlap["second_km2"] > 0)]
    fished = overlap[overlap["second_km2"] > 0]
    sentences, numbers = [], dict[str, float]()
    if len(together):
        most = together.loc[together["both_km2"].idxmax()]
        numbers |= {"year": most["year"], "both_km2": most["both_km2"]}
        extent = f"overlapped most in {most['year']:.0f}, by {amount(most['both_km2'])} km²"
        extent = extent if most["both_km2"] else "never overlapped in the same year"
        sentences.append(f"The grounds of {first} and {second} {extent}.")
    if len(fished) and fished["year"].max() > overlap["year"].min():
        last = fished.iloc[-1]
        numbers["share_on_former"] = last["share_on_former"]
        sentences.append(
            f"In {last['year']:.0f}, {percent(last['share_on_former'])} of the grounds of {second} "
            f"had been fished by {first} in an earlier year."
        )
    if sentences:
        yield Finding(
            kind="level",
            step="overlap",
            text=" ".join(sentences),
            numbers=numbers,
            tables=("overlap/areas",),
            figure="overlap/areas",
        )
