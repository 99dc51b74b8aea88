"""The course of each modelled index, and how far it depends on the mesh and on the model."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.findings.series import YearlySeries, index_rows
from stockwright.presentation.findings.thin_data import thin_data
from stockwright.presentation.text.names import of_label
from stockwright.presentation.text.numbers import amount, number, percent, significant
from stockwright.presentation.text.wording import counted
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding
from stockwright.results.quantities import RELATIVE
from stockwright.stages.spatial.settings import Spatial
from stockwright.stages.spatial.wording import printed_unit

LARGE_MESH_EFFECT = 0.15
"""From this change in any year's index, the mesh is a caution on the first page."""
_CONFLICT = 1.5
"""The usual ratio to the survey's own index, either way, from which the two are in conflict."""


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    names = results.names("spatial")
    for name in names:
        step = f"spatial/{name}"
        settings: Spatial = results.setting(step, "spatial", Spatial)
        fit, index = results.json(f"{step}/fit.json"), whole_index(results, name)
        what = f"the model-based index{of_label(results, name, 'spatial', len(names) == 1)}"
        # An apportionment is about the shares of the same sets, and not their level.
        is_aside = settings.setline and results.has("apportionment")
        observed = index[~index["interpolated"]]
        course = YearlySeries(
            step=step,
            subject=name,
            name=what,
            rows=index_rows(observed),
            style=index_style(index),
            unit="" if fit["unit"].startswith(RELATIVE) else printed_unit(fit["unit"]),
            table=f"spatial/index-{name}",
            figure=f"spatial/index-{name}",
            bearing=Bearing.LOW if is_aside else Bearing.HIGH,
        )
        first, last = observed["year"].iloc[[0, -1]]
        yield Finding(
            kind="basis",
            step=step,
            text=f"{_opening(what)} comes from a spatio-temporal model of "
            f"{counted(fit['sets'], fit['sample'])} "
            f"{f'from {first} to' if first < last else 'in'} {last}.",
        )
        yield from course.findings()
        yield from thin_data(course, observed.set_index("year")["n_sets"], fit["sample"])
        if results.has(f"{step}/meshes"):
            yield from _mesh_effect(results, name, what, fit)
        if fit["design_based"] != "mean":
            yield from _agreement(results.table(f"{step}/comparison.csv"), name, what)


def whole_index(results: Results, name: str) -> pd.DataFrame:
    index = results.table(f"spatial/{name}/index.csv")
    return index[index["series"] == name]


def index_style(index: pd.DataFrame) -> Callable[[Any], str]:
    """Whole numbers, unless they would pretend to many digits."""
    return significant if index["index"].max() >= 1e6 else amount


def _opening(words: str) -> str:
    return words[0].upper() + words[1:]


def _mesh_effect(results: Results, name: str, what: str, fit: dict[str, Any]) -> Iterator[Finding]:
    step = f"spatial/{name}"
    rows = results.table(f"{step}/meshes/indices.csv").dropna(subset="ratio")
    if rows.empty:
        return
    worst = rows.iloc[(rows["ratio"] - 1).abs().argmax()]
    change = worst["ratio"] - 1
    vertices = results.table(f"{step}/meshes/runs.csv").set_index("mesh")["vertices"][worst["mesh"]]
    is_large = bool(abs(change) >= LARGE_MESH_EFFECT)
    yield Finding(
        kind="dependence" if is_large else "level",
        step=step,
        subject="mesh",
        text=f"{_opening(what)} depends {'' if is_large else 'little '}on the mesh: "
        f"{'' if is_large else 'at most, '}a {worst['mesh']} one, with {number(vertices)} vertices "
        f"in place of {number(fit['mesh']['vertices'])}, makes it {percent(abs(change))} "
        f"{'higher' if change > 0 else 'lower'} in {worst['year']}"
        f"{', against its mean' * fit['unit'].startswith(RELATIVE)}.",
        bearing=Bearing.MEDIUM if is_large else Bearing.LOW,
        numbers={"mesh_change": change, "year": worst["year"]},
        tables=(f"spatial/meshes-{name}",),
        hint="Try a smaller `mesh.cutoff_km`, until a finer mesh changes little." * is_large,
    )


def _agreement(comparison: pd.DataFrame, name: str, what: str) -> Iterator[Finding]:
    ratios = comparison["ratio"][comparison["ratio"] > 0]
    if ratios.empty:
        return
    usual = float(np.exp(np.log(ratios).mean()))
    conflicts = not 1 / _CONFLICT < usual < _CONFLICT
    low, high = number(ratios.min(), 2), number(ratios.max(), 2)
    span = f" on average, and from {low} to {high} times in single years"
    yield Finding(
        kind="conflict" if conflicts else "level",
        step=f"spatial/{name}",
        subject="design",
        text=f"{_opening(what)} is {number(usual, 2)} times the design-based one"
        f"{span * (len(ratios) > 1)}.",
        bearing=Bearing.MEDIUM if conflicts else Bearing.LOW,
        numbers={"ratio": usual},
        tables=(f"spatial/index-{name}",),
        hint="Check the grid's depths and areas, and try another family." * conflicts,
    )
