"""Designs from which no index can be estimated, explained by the levels that cause it."""

from itertools import combinations

import numpy as np
import pandas as pd

from stockwright.errors import ModelError, in_words, year_runs
from stockwright.results.notes import Note
from stockwright.stages.cpue.design import Block
from stockwright.stages.cpue.factors import _levels_in_words, cross, labels, levels_of
from stockwright.stages.cpue.glm import Fit
from stockwright.stages.cpue.least_squares import ZERO
from stockwright.stages.cpue.marginal_means import marginal_rows, series_years
from stockwright.stages.cpue.settings import Cpue

MAX_SERIES = 100


def check_design(fit: Fit, observations: pd.DataFrame, settings: Cpue) -> list[Note]:
    """Raise a ModelError unless the data determine the ratio of any two years of each series."""
    split = settings.split
    if split and len(levels_of(observations, split)) > MAX_SERIES:
        raise ModelError(
            f"year:{split} would give {len(levels_of(observations, split)):,} series, and the "
            f"limit is {MAX_SERIES}. Join levels of {split} with `groups`."
        )
    notes = [note for block in fit.terms for note in _empty_cells(block, settings)]
    keys = series_years(observations, split)
    rows = marginal_rows(fit.solution, keys)
    for level, places in (keys.groupby(split).indices if split else {"": keys.index}).items():
        changes = rows[places] - rows[places[0]]
        if not fit.solution.is_estimable(changes):
            where = f"in {split} {level}, " if split else ""
            raise ModelError(where + _why_not(fit, observations, keys, np.asarray(places), changes))
    if fit.df_error < 1:
        raise ModelError(
            f"the model has {fit.solution.rank:,} parameters for {len(observations):,} "
            "observations, which leaves nothing to estimate the error from. Use fewer terms, "
            "`groups`, or `observations: hauls`."
        )
    return notes + _overlapping_terms(fit, settings)


def _empty_cells(block: Block, settings: Cpue) -> list[Note]:
    if len(block.factors) < 2:
        return []
    split = settings.split
    averaged = [factor for factor in block.factors if factor not in ("year", split)]
    if "year" in block.factors and averaged:
        # Within a series, every year must have the same cells for its mean to be comparable.
        parts = [block.levels]
        if split in block.factors:
            parts = [part for _, part in block.levels.groupby(split)]
        for part in parts:
            count, examples = _absent(part, [["year"], [f for f in block.factors if f != "year"]])
            if count:
                separate = (
                    ""
                    if settings.identifies(averaged)
                    else f", or ask for a series per level with `split_by: {averaged[0]}`"
                )
                raise ModelError(
                    f"the index is a mean over the cells of {block.name}, but {count:,} of them "
                    f"are empty: {examples}. Drop the interaction, join levels of "
                    f"{in_words(averaged)} with `groups`{separate}."
                )
    count, examples = _absent(block.levels, [[factor] for factor in block.factors])
    if not count:
        return []
    listed = "" if settings.identifies(block.factors) else f": {examples}"
    effect = "Their series lack those years." if "year" in block.factors else "The index is valid."
    term = " × ".join(block.factors)
    return [Note("info", f"{count:,} cell(s) of {term} are empty{listed}. {effect}")]


def _absent(levels: pd.DataFrame, margins: list[list[str]]) -> tuple[int, str]:
    """How many combinations of the margins' levels do not occur, and the first of them."""
    tables = [levels[margin].drop_duplicates().sort_values(margin) for margin in margins]
    count = int(np.prod([len(table) for table in tables], dtype=float)) - len(levels)
    whole = tables[0]
    for table in tables[1:]:
        whole = whole.head(len(levels) + 12).merge(table, how="cross") if count else whole
    if not count:
        return 0, ""
    found = whole.merge(levels, how="left", indicator=True)
    absent = found.loc[found["_merge"] == "left_only", list(levels.columns)].head(12)
    return count, _levels_in_words(absent) + (" and others" if count > 12 else "")


def _linked(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the sets of levels of two factors that are joined by rows in common."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    first, size = a.max() + 1, a.max() + b.max() + 2
    links = coo_array((np.ones(len(a)), (a, first + b)), shape=(size, size))
    sets = connected_components(links, directed=False)[1]
    return sets[:first], sets[first:]


def _why_not(
    fit: Fit,
    observations: pd.DataFrame,
    keys: pd.DataFrame,
    series: np.ndarray,
    changes: np.ndarray,
) -> str:
    codes, years = cross(observations, list(keys.columns))[0], keys["year"].to_numpy()[series]
    for block in (block for block in fit.terms if block.factors and "year" not in block.factors):
        of_keys, of_levels = _linked(codes, block.codes)
        sets = pd.unique(of_keys[series])
        if len(sets) == 1:
            continue
        described = "; ".join(
            f"{block.name} {in_words(labels(block.levels[of_levels == each]), 6)} "
            f"in {_year_ranges(years[of_keys[series] == each])}"
            for each in sets[:5]
        ) + (f"; and {len(sets) - 5} more" if len(sets) > 5 else "")
        if block.name == "vessel":
            return (
                f"the vessels form {len(sets)} fleets that share no vessel and no year "
                f"({described}), so a change in the stock cannot be told from a change of fleet. "
                "Give each fleet its own entry under `cpue` (see `keep`) and join them under "
                "`combine`, with a series that overlaps both; or replace vessel by a factor that "
                "the fleets share, such as a class of engine power. A stray year can be left out "
                "with `leave_out`."
            )
        return (
            f"{block.name} is confounded with year: no level of it links these periods "
            f"({described}), so its effect cannot be told from a change in the stock. Remove "
            f"{block.name} from `terms`, join its levels with `groups`, or model each period in "
            "its own entry under `cpue` (see `keep`)."
        )
    solution = fit.solution
    undetermined = changes @ solution.null
    others = []
    for block in (block for block in fit.terms if "year" not in block.factors):
        moves = solution.null[solution.columns[block.name]] @ undetermined.T
        # A factor whose levels all move together only trades with the intercept.
        if np.abs(moves - moves[0] * bool(block.factors)).max() > ZERO:
            others.append(block.name)
    cut_off = years[np.abs(undetermined).max(axis=1) > ZERO]
    return (
        f"year is confounded with {' and '.join(others)}: {_year_ranges(cut_off)} cannot be "
        f"compared with {years[0]}. Remove one of those terms, or join levels with `groups`."
    )


def _year_ranges(years: np.ndarray) -> str:
    return in_words(year_runs(years))


def _overlapping_terms(fit: Fit, settings: Cpue) -> list[Note]:
    """Factors that cannot be told from each other leave the index valid, but not their effects."""
    main = [block for block in fit.terms if len(block.factors) == 1 and block.name != "year"]
    notes = [
        Note("info", f"The term {block.name} has only one level, so it has no effect.")
        for block in main
        if block.size == 1
    ]
    if fit.solution.null.shape[1] == sum(bool(block.factors) for block in fit.terms):
        return notes
    for a, b in combinations(sorted(main, key=lambda block: settings.identifies(block.factors)), 2):
        sets = _linked(*np.nonzero(fit.equations.product(a, b)))[0]
        if sets.max() > 0:
            groups = (in_words(labels(a.levels[sets == each]), 4) for each in np.unique(sets))
            listed = in_words(f"({group})" for group in groups)
            listed = f"{sets.max() + 1} sets" if settings.identifies(a.factors) else listed
            message = (
                f"The effects of {a.name} and {b.name} cannot be told apart, because no {b.name} "
                f"links these levels of {a.name}: {listed}. The index "
                "is not affected, but it assumes that they share one trend. If they are separate "
                "grounds, standardise each alone and join them under `combine`."
            )
            notes.append(Note("warning", message))
    return notes
