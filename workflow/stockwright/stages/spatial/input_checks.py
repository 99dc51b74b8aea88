"""What can be found wrong with the sets and the grid before a fit."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from stockwright.config.units import convert, dimension
from stockwright.errors import InputError, in_words, year_runs
from stockwright.results.fleets import MIN_VESSELS
from stockwright.results.notes import Note
from stockwright.stages.spatial.cells import Cells
from stockwright.stages.spatial.design import Design, ranges
from stockwright.stages.spatial.positions import points_of
from stockwright.stages.spatial.samples import Samples
from stockwright.stages.spatial.set_table import COUNT_FAMILIES
from stockwright.stages.spatial.settings import Spatial
from stockwright.stages.spatial.terms import LABELS
from stockwright.stages.spatial.wording import rounded

MOST_SUBAREAS = 60
_LEAST_CATCHES = 10
_MOST_SWEPT_KM2 = 100
_FAR = 0.25
"""Of the sets' own range: how far beyond it a covariate or a cell is called far."""


def refuse_unfit_catches(samples: Samples, settings: Spatial) -> None:
    caught = int((samples.frame["catch"] > 0).sum())
    if caught < _LEAST_CATCHES:
        raise InputError(
            f"{samples.source}: only {caught} of {len(samples.frame):,} {samples.word}s caught "
            f"anything, and a model needs at least {_LEAST_CATCHES}. Check the species and the "
            "column of the catch."
        )
    if settings.family in COUNT_FAMILIES and dimension(samples.catch_unit) != "count":
        raise InputError(
            f"family: {settings.family} is for numbers of fish, but the catch is in "
            f"{samples.catch_unit}. Give its unit as `number`, set `measure: number` for a survey, "
            "or choose tweedie or a delta family."
        )


def refuse_unfit_grid(samples: Samples, cells: Cells) -> None:
    if len(cells.subareas) > MOST_SUBAREAS:
        raise InputError(
            f"{cells.source}: it has {len(cells.subareas):,} subareas, and the limit is "
            f"{MOST_SUBAREAS}. Join some of them."
        )
    sets, grid = points_of(samples.frame), points_of(cells.frame)
    nearest = KDTree(sets).query(grid)[0].min()
    if nearest > _FAR * np.ptp(sets, axis=0).max():
        raise InputError(
            f"{cells.source}: its nearest cell is {nearest:,.0f} km from any {samples.word}. Check "
            "that both have the same units and projection, and that x and y are not swapped."
        )


def notes_on(
    samples: Samples,
    cells: Cells,
    design: Design,
    held: Mapping[str, str | None],
    years: list[int],
    settings: Spatial,
) -> list[Note]:
    return [
        *_catches(samples, settings),
        *_swept_areas(samples),
        *_empty_years(samples, years),
        *_far_places(samples, cells),
        *_far_covariates(samples, cells, design, held),
        *_held_unasked(samples, held),
        *_few_vessels(samples),
    ]


def thin_years(samples: Samples) -> list[int]:
    """Those in which too few vessels of a restricted logbook fished."""
    if not samples.secret:
        return []
    vessels = samples.frame.groupby("year")["vessel"].nunique()
    return vessels.index[vessels < MIN_VESSELS].tolist()


def _years(years: list[int] | pd.Index) -> str:
    return ", ".join(year_runs(years))


def _span(low: float, high: float) -> str:
    return f"{rounded(low)} to {rounded(high)}"


def _catches(samples: Samples, settings: Spatial) -> Iterator[Note]:
    catch, word = samples.frame["catch"], samples.word
    caught = (catch > 0).groupby(samples.frame["year"]).mean()
    if len(none := caught.index[caught == 0]):
        outcome = (
            "Such a year has no finite effect, so its index is 0, with no interval. Set "
            "`year_effects: false` with `time: ar1` to estimate it from the other years."
            if settings.year_effects
            else "Check that the catches were recorded."
        )
        message = f"Every {word} of {_years(none)} caught nothing: there are only zeros. {outcome}"
        yield Note("warning", message, years=tuple(none))
    if settings.sets and (caught == 1).all():
        yield Note(
            "warning",
            "No set has a catch of zero. If those that caught nothing are left out of the table, "
            "the index is too high, and most so in poor years. Give them with a catch of 0.",
        )
    is_delta = settings.specification.parts == 2 and settings.year_effects
    if is_delta and len(every := caught.index[caught == 1]):
        yield Note(
            "warning" if settings.specification.linked else "info",
            f"No {word} of {_years(every)} is a zero, so the chance of a catch is taken as 1 in "
            "every cell then. Try `family: tweedie` if parts of the grid hold no fish.",
            years=tuple(every),
        )
    if settings.family in COUNT_FAMILIES and (broken := (catch - catch.round()).abs() > 1e-6).any():
        yield Note(
            "warning",
            f"The catch is no whole number in {broken.sum():,} {word}(s), first at "
            f"{samples.place(int(broken.argmax()))}, though the family is for counts. Give the "
            "number caught with its effort, or choose tweedie.",
        )


def _swept_areas(samples: Samples) -> Iterator[Note]:
    """The design-based index has the same effort, so a wrong unit would not show beside it."""
    if dimension(samples.effort_unit) != "area":
        return
    km2 = convert(float(samples.frame["effort"].median()), samples.effort_unit, "km2")
    if km2 > _MOST_SWEPT_KM2:
        yield Note(
            "warning",
            f"The usual effort of a {samples.word} is {rounded(km2)} km², far more than a gear "
            "sweeps. The index is too low by as much as that is too high. Check the `units` of the "
            "effort, which may be m2.",
        )


def _empty_years(samples: Samples, years: list[int]) -> Iterator[Note]:
    if empty := sorted(set(years) - set(samples.frame["year"].unique())):
        yield Note(
            "info",
            f"There are no {samples.word}s in {_years(empty)}. The index there is predicted from "
            "the other years, and no other stage takes it as an observation.",
        )


def _far_places(samples: Samples, cells: Cells) -> Iterator[Note]:
    sets, grid = points_of(samples.frame), points_of(cells.frame)
    low, high = np.quantile(sets, [0.02, 0.98], axis=0)
    size = (high - low).max()
    stray = ((sets < low - size) | (sets > high + size)).any(axis=1)
    if stray.any():
        yield Note(
            "warning",
            f"{stray.sum():,} {samples.word}(s) are far from all the others, first at "
            f"{samples.place(int(stray.argmax()))}. They are used, and stretch the mesh. Check "
            "their positions.",
        )
    if 0 < (across := np.ptp(grid, axis=0).max()) < size / 20:
        yield Note(
            "warning",
            f"The grid is {rounded(across)} km across, but the {samples.word}s "
            f"spread over {rounded(size)} km. Check that x and y have the same unit in both.",
        )
    area = cells.frame["area_km2"].to_numpy()
    share = area[KDTree(sets).query(grid)[0] > _FAR * size].sum() / area.sum()
    if share > 0.02:
        yield Note(
            "warning",
            f"Of the grid's area, {share:.0%} is over {_FAR * size:,.0f} km from any {samples.word}"
            ", so the index rests there on the fixed effects alone. Consider a smaller grid.",
        )


def _far_covariates(
    samples: Samples, cells: Cells, design: Design, held: Mapping[str, str | None]
) -> Iterator[Note]:
    frame = pd.concat(cells.by_year.values()) if cells.by_year else cells.frame
    area, far, told = frame["area_km2"].to_numpy(), np.zeros(len(frame), dtype=bool), []
    logged = {block.column for block in design.blocks if "log(" in block.text}
    for name, low, high in ranges(design, samples.frame):
        if name == "year" or held.get(name, "") is None:
            continue
        given = np.full(len(frame), float(held[name] or 0)) if name in held else frame[name]
        values = np.asarray(given, dtype=float)
        at, bottom, top = (np.log(each) if name in logged else each for each in (values, low, high))
        beyond = np.abs(at - (bottom + top) / 2) > (0.5 + _FAR) * (top - bottom)
        if beyond.any():
            far |= beyond
            against = f", against {_span(low, high)}" * (not samples.secret)
            told.append(f"{name} runs from {_span(values.min(), values.max())}{against}")
    if told:
        share = area[far].sum() / area.sum()
        yield Note(
            "warning",
            f"In {max(share, 0.001):.1%} of the grid's area a covariate is far outside the range "
            f"of the {samples.word}s: {'; '.join(told)}. The density there is extrapolated. Check "
            "that both have the same unit, or leave those cells out.",
            minor=bool(share < 0.01),
        )


def _held_unasked(samples: Samples, held: Mapping[str, str | None]) -> Iterator[Note]:
    """A vessel or a month is no property of the ground. Anything else may be."""
    usual = (*LABELS, *samples.secret)
    if names := [name for name, value in held.items() if value is None and name not in usual]:
        yield Note(
            "warning",
            f"The grid has no {in_words(names)}, so every cell takes the mean of the "
            f"{samples.word}s, as suits what affects only the catchability. Give a table as `grid` "
            "if it describes the ground, or else state a value under `predict_at`.",
        )


def _few_vessels(samples: Samples) -> Iterator[Note]:
    if thin := thin_years(samples):
        yield Note(
            "warning",
            f"In {_years(thin)} the index rests on fewer than three restricted vessels. Their "
            "maps, raw rate and centre of gravity are withheld, but the index is shown, and tells "
            "roughly how well those vessels fished.",
            years=tuple(thin),
        )
