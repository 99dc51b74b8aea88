"""Levels that share one effect, as the paper's months and Icelandic vessels do."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stockwright.errors import InputError, ModelError
from stockwright.results.notes import Note
from stockwright.stages.cpue.factors import as_factor, codes_of, levels_of
from stockwright.stages.cpue.families import Model, fit_model
from stockwright.stages.cpue.selection import find_levels
from stockwright.stages.cpue.settings import Cpue


def named_groups(hauls: pd.DataFrame, settings: Cpue) -> dict[str, dict[object, str]]:
    """The user's group of each level, checked against the whole logbook."""
    groups: dict[str, dict[object, str]] = {}
    for factor, grouping in settings.groups.items():
        if isinstance(grouping, dict):
            levels = as_factor(hauls[factor]).categories
            groups[factor] = {
                levels[place]: group
                for group, members in grouping.items()
                for place in find_levels(levels, members, factor, "groups")
            }
            for level in levels:
                if level not in groups[factor] and str(level) in grouping:
                    raise InputError(
                        f"groups: '{level}' names both a group and a {factor} that is not in it."
                    )
    return groups


def regroup(frame: pd.DataFrame, groups: Mapping[str, Mapping[object, str]]) -> pd.DataFrame:
    """Replace levels by their groups. A level in no group stays as it is."""
    for factor, group_of in groups.items():
        names = pd.Series([group_of.get(level, str(level)) for level in levels_of(frame, factor)])
        # Groups take the place of their first level, but `group 1`, `group 2` keep their own order.
        order = sorted(set(names)) if names.str.startswith("group ").all() else names.unique()
        grouped = pd.Categorical(names, categories=order, ordered=True)
        frame = frame.assign(**{factor: grouped.take(codes_of(frame, factor))})
    return frame


def similar_groups(
    observations: pd.DataFrame, settings: Cpue
) -> tuple[dict[str, dict[object, str]], list[Note]]:
    """Group levels by their effects in the model in which each has its own."""
    wanted = {f: how for f, how in settings.groups.items() if not isinstance(how, dict)}
    if not wanted:
        return {}, []
    model = fit_model(observations, settings)
    groups, notes = {}, []
    for factor, how in wanted.items():
        groups[factor] = _group_factor(model, factor, None if how == "auto" else int(how), settings)
        message = (
            f"The {len(groups[factor]):,} levels of {factor} are joined into "
            f"{len(set(groups[factor].values()))} groups of similar effect. The groups come from "
            "the same data, so the standard errors are somewhat too small."
        )
        notes.append(Note("info", message))
    return groups, notes


def _group_factor(
    model: Model, factor: str, count: int | None, settings: Cpue
) -> dict[object, str]:
    fit = model.rate.fit
    block = next(block for block in fit.terms if block.name == factor)
    columns = fit.solution.columns[factor]
    if np.ptp(fit.solution.null[columns], axis=0).max() > 1e-7:
        raise ModelError(
            f"groups: the effects of {factor} cannot be told from those of another term, so they "
            "cannot be compared. Name the groups, or remove the other term."
        )
    precision = fit.equations.level_weights(block) / (fit.dispersion or 1)
    numbers = join_neighbours(fit.solution.coefficients[columns], precision, count)
    levels = np.asarray(block.levels[factor])
    if settings.identifies([factor]) or np.bincount(numbers).max() > 12:
        width = len(str(numbers.max() + 1))
        names = [f"group {number + 1:0{width}}" for number in range(numbers.max() + 1)]
    else:
        names = ["+".join(map(str, levels[numbers == n])) for n in range(numbers.max() + 1)]
    return {level: names[number] for level, number in zip(levels.tolist(), numbers, strict=True)}


def join_neighbours(effects: np.ndarray, precision: np.ndarray, count: int | None) -> np.ndarray:
    """Ward's clustering on a line. Groups are numbered from the lowest effect.

    Joining two neighbours adds about (e₁ - e₂)² / (1/w₁ + 1/w₂) to the scaled deviance, and the
    cheapest pair goes first. Without a count, joining stops when it would add more than 2, the
    price of a parameter in Akaike's criterion.
    """
    order = np.argsort(effects, kind="stable")
    means, weights, sizes = effects[order], precision[order], np.ones(len(order), dtype=int)
    while len(means) > (count or 1):
        costs = np.diff(means) ** 2 / (1 / weights[1:] + 1 / weights[:-1])
        at = int(costs.argmin())
        if count is None and costs[at] > 2:
            break
        means[at] = np.average(means[at : at + 2], weights=weights[at : at + 2])
        weights[at] += weights[at + 1]
        sizes[at] += sizes[at + 1]
        means, weights, sizes = (np.delete(each, at + 1) for each in (means, weights, sizes))
    numbers = np.empty(len(order), dtype=int)
    numbers[order] = np.repeat(np.arange(len(sizes)), sizes)
    return numbers
