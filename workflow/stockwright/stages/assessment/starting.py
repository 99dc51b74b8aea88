"""Starting values that are taken from the data, so that they suit a stock of any size and unit."""

import numpy as np

from stockwright.laplace.terms import UNUSED, Floats
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.model import StockModel
from stockwright.stages.assessment.options.modelled_biology import without_gaps
from stockwright.stages.assessment.structure import Structure, columns_of

_TERMINAL_F = 0.3


def starting_states(data: StockData, structure: Structure) -> Floats:
    """log N and the log F states by year, from Pope's cohort analysis."""
    fleets = np.array([_filled(table) for table in data.shared_catches()])
    catch, m = fleets.sum(axis=0), without_gaps(data.biology.m)
    z = _TERMINAL_F + m
    n = catch * z / (_TERMINAL_F * -np.expm1(-z))
    n[-1] = np.maximum(n[-1], np.maximum.accumulate(n[-1, ::-1])[::-1])
    back = len(data.ages) - (2 if structure.plus_group and len(data.ages) > 2 else 1)
    for year in range(len(data.years) - 2, -1, -1):
        half = np.exp(m[year, :back] / 2)
        n[year, :back] = (n[year + 1, 1 : back + 1] * half + catch[year, :back]) * half
    f = -np.log1p(-np.minimum(catch * np.exp(m / 2) / n, 0.8))
    log_f = np.log(fleets / catch * f)
    keys = np.array([fleet.f_states for fleet in structure.fleets[: len(fleets)]])
    by_year = log_f.transpose(1, 0, 2)
    states = [by_year[:, keys == state].mean(axis=1) for state in range(structure.f_state_count)]
    return np.column_stack([np.log(n), *states])


def _filled(catch: Floats) -> Floats:
    """Gaps are interpolated within an age. An age that is never caught gets a token catch."""
    years, token = np.arange(len(catch)), 1e-3 * np.median(catch[catch > 0])
    filled = np.full_like(catch, token)
    for age, column in enumerate(catch.T):
        if (known := column > 0).any():
            filled[:, age] = np.exp(np.interp(years, years[known], np.log(column[known])))
    return filled


def _process_states(model: StockModel, by_year: Floats) -> Floats:
    states = np.zeros(model.state_count)
    states[model.states] = by_year
    for option in model.options:
        option.start_states(model, states)
    return states


def all_states(model: StockModel, by_year: Floats, parameters: Floats) -> Floats:
    """The model's whole state vector, with each missing observation at its prediction."""
    states = _process_states(model, by_year)
    for each in model.observed:
        index = model.missing[each.fleet]
        if (latent := index != UNUSED).any():
            states[index[latent]] = each.term.evaluate(each.predicted, states, parameters)[latent]
    return states


def fleet_f(data: StockData, structure: Structure, by_year: Floats) -> Floats:
    """F by fishing fleet, year and age. The key -1 finds the 0 at the end."""
    states = np.column_stack([np.exp(by_year[:, len(data.ages) :]), np.zeros(len(by_year))])
    return np.array(
        [states[:, list(f.f_states)] for f in structure.fleets[: len(data.catch_fleets)]]
    )


def spawning_biomass(data: StockData, structure: Structure, by_year: Floats) -> Floats:
    log_n, b = by_year[:, : len(data.ages)], data.biology
    before = (data.by_fleet("pf") * fleet_f(data, structure, by_year)).sum(axis=0)
    m, maturity, weight = map(without_gaps, (b.m, b.maturity, b.stock_weight))
    return (np.exp(log_n - before - b.pm * m) * maturity * weight).sum(axis=1)


def starting_parameters(model: StockModel, by_year: Floats) -> Floats:
    """SAM's defaults for the variances, and the levels that match the starting states."""
    data, structure, layout = model.data, model.structure, model.parameters
    start = layout.defaults()
    start[layout.blocks == "catchability"] = 0
    states = _process_states(model, by_year)
    for option in model.options:
        option.start_parameters(model, states, start)
    keys, gaps = [np.zeros(0, dtype=int)], [np.zeros(0)]
    for each in model.observed:
        fleet = data.fleets[each.fleet].in_years(each.used)
        if not fleet.is_catch:
            predicted = each.term.evaluate(each.predicted, states, start)
            own = np.array(structure.fleets[each.fleet].catchability)[columns_of(fleet, data.ages)]
            keys.append(np.broadcast_to(own, predicted.shape)[fleet.present])
            gaps.append(np.log(fleet.values[fleet.present]) - predicted[fleet.present])
    key, gap = layout.index("catchability", np.concatenate(keys)), np.concatenate(gaps)
    for index in set(key.tolist()) - {UNUSED}:
        start[index] = gap[key == index].mean()

    log_r = by_year[1:, 0].mean()
    if structure.recruitment == "constant":
        start[layout.blocks == "recruitment"] = log_r
    elif structure.recruitment != "random_walk":
        log_b = np.median(np.log(spawning_biomass(data, structure, by_year)[model.spawning_rows]))
        start[layout.blocks == "recruitment"] = {
            "ricker": (log_r - log_b + 1, -log_b),
            "beverton_holt": (log_r - log_b + np.log(2), -log_b),
            "hockey_stick": (log_r, log_b),
        }[structure.recruitment]
    return layout.constrained(start)
