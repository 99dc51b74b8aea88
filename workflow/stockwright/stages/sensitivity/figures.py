"""Each result that a variant changes, with the variants laid over the base run."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from stockwright.presentation.plots.overlays import overlay
from stockwright.results import Results


def draw(results: Results) -> Iterator[tuple[str, Figure]]:
    table = results.table("sensitivity/results.csv", text=["variant"]).fillna({"unit": ""})
    variants = results.table("sensitivity/variants.csv", text=["variant", "recomputed"])
    recomputed = variants.set_index("variant")["recomputed"].fillna("").str.split()
    for result, rows in table.groupby("result", sort=False):
        runs = {
            str(name) if name in recomputed else "Base run": run
            for name, run in rows.groupby("variant", sort=False)
            if name not in recomputed or result in recomputed[name]
        }
        if set(runs) != {"Base run"}:
            yield str(result), overlay({"Base run": rows.iloc[:0]} | runs)
