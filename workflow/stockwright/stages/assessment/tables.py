"""A fit as tables: by age, by observation and by parameter, and the states for a forecast."""

from typing import Any

import casadi as ca
import numpy as np
import pandas as pd

from stockwright.laplace.terms import Floats, Integers
from stockwright.stages.assessment.biology import product
from stockwright.stages.assessment.blocks import in_spans
from stockwright.stages.assessment.data import NO_AGE, Fleet, StockData
from stockwright.stages.assessment.fitting import Fit
from stockwright.stages.assessment.model import StockModel
from stockwright.stages.assessment.onward import onward
from stockwright.stages.assessment.option_tables import projected_tables
from stockwright.stages.assessment.structure import columns_of

_BY_FLEET = ("f_sd", "catchability", "power", "sd", "correlation_steps", "variance_link")


def _by_fleet(fit: Fit) -> tuple[Floats, Floats, Floats]:
    """N by year and age, and each fishing fleet's F and predicted catch by year and age."""
    data, f = fit.data, fit.fleet_f
    n = np.exp(fit.states[:, : len(data.ages)])
    z = np.maximum(f.sum(axis=0) + data.biology.m, 1e-300)
    return n, f, np.where(data.catch_years[:, None], n * f / z * -np.expm1(-z), np.nan)


def _long(years: Integers, ages: Integers, **tables: Floats) -> pd.DataFrame:
    keys = {"year": np.repeat(years, len(ages)), "age": np.tile(ages, len(years))}
    return pd.DataFrame(keys | {name: table.ravel() for name, table in tables.items()})


def _pooled_biology(data: StockData, f: Floats) -> dict[str, Floats]:
    """Tables that differ between fleets are averaged by their catches, so that totals hold."""
    landed = data.by_fleet("landed_fraction")
    shares = {"landing_weight": landed, "discard_weight": np.maximum(1 - landed, 0)}
    tables = data.biology.as_dict()
    for name in data.fleet_biology:
        share, own = product(f, shares.get(name, np.ones_like(f))), data.fleet_biology[name]
        total = share.sum(axis=0)
        mean = product(share, own).sum(axis=0) / np.where(total > 0, total, 1)
        tables[name] = np.where(total > 0, mean, own[0])
    return tables


def at_age(fit: Fit) -> pd.DataFrame:
    """N, F, the biology and the catch of all fleets together."""
    data = fit.data
    n, f, predicted = _by_fleet(fit)
    catches, landed = data.shared_catches(f), data.by_fleet("landed_fraction")
    is_known = ~np.isnan(catches).all(axis=0) & data.catch_years[:, None]

    def total(share: Floats) -> Floats:
        return np.where(is_known, product(np.nan_to_num(catches), share).sum(axis=0), np.nan)

    return _long(
        data.years,
        data.ages,
        n=n,
        f=f.sum(axis=0),
        **_pooled_biology(data, f),
        catch_n=total(np.ones_like(landed)),
        landings_n=total(landed),
        discards_n=total(np.maximum(1 - landed, 0)),
        predicted_catch_n=predicted.sum(axis=0),
    )


def fleet_at_age(fit: Fit) -> pd.DataFrame:
    data = fit.model.data
    parts = zip(data.catch_fleets, data.catches(), *_by_fleet(fit)[1:], strict=True)
    tables = {
        fleet.name: _long(data.years, data.ages, f=f, catch_n=caught, predicted_catch_n=predicted)
        for fleet, caught, f, predicted in parts
    }
    return pd.concat(tables, names=["fleet"]).reset_index("fleet").reset_index(drop=True)


def observations(model: StockModel, states: Floats, parameters: Floats) -> pd.DataFrame:
    """A row per cell of each fitted year, in the order of the model's residuals.

    `observed` is empty where a value is missing, and `sd` is that of the log observation.
    """
    tables = []
    for each in model.observed:
        fleet = model.data.fleets[each.fleet].in_years(each.used)
        both = each.term.evaluate(ca.vertcat(each.predicted, each.log_sd), states, parameters)
        predicted, sd = np.hsplit(np.exp(both), 2)
        observed = np.where(fleet.present, fleet.values, np.nan)
        table = _long(fleet.years, fleet.ages, observed=observed, predicted=predicted, sd=sd)
        table["age"] = table["age"].astype("Int64").where(table["age"] >= 0)
        table.insert(0, "fleet", fleet.name)
        tables.append(table.assign(weight=fleet.weights.ravel()))
    return pd.concat(tables, ignore_index=True)


def parameter_table(fit: Fit) -> pd.DataFrame:
    """θ under SAM's names. A parameter that is held fixed or is on a bound has no sd, and one
    that is tied has the values of the one that it equals."""
    layout, estimate = fit.model.parameters, fit.estimate
    sd = np.sqrt(np.diag(estimate.covariance))
    return pd.DataFrame(
        {
            "name": layout.names,
            "estimate": fit.parameters[layout.leaders],
            "sd": np.where(estimate.space.movable(estimate.point), sd, np.nan)[layout.leaders],
            "meaning": [kind.meaning for kind in layout.kinds],
            "applies_to": parameter_uses(fit.model),
        }
    )


def _ages(fleet: Fleet) -> Integers:
    return fleet.ages if fleet.has_ages else np.full_like(fleet.ages, NO_AGE)


def parameter_uses(model: StockModel) -> list[str]:
    """For each parameter, the fleets, ages or years that use it."""
    data, structure, layout = model.data, model.structure, model.parameters
    uses: list[list[str]] = [[] for _ in layout.names]

    def add(block: str, keys: Any, ages: Integers, owner: str) -> None:
        index = layout.own_index(block, keys) if block in layout.blocks else np.zeros(0, int)
        for number in np.unique(index[index >= 0]):
            among = ages[index == number]
            uses[number].append(
                owner if among[0] < 0 else f"{owner} {in_spans(among, 'age')}".strip()
            )

    add("abundance_sd", structure.abundance_sd, data.ages, "")
    for year, keys in structure.catch_scaling.items():
        add("catch_scaling", keys, data.ages, str(year))
    for number, (fleet, own) in enumerate(zip(data.fleets, structure.fleets, strict=True)):
        for block in _BY_FLEET:
            own_keys = np.array(getattr(own, block))[columns_of(fleet, data.ages)]
            add(block, own_keys, _ages(fleet), fleet.name)
        pairs = zip(*np.tril_indices(len(fleet.ages), -1), strict=True)
        for index, (i, j) in zip(layout.unstructured(number), pairs, strict=False):
            uses[index].append(f"{fleet.name} ages {fleet.ages[i]} and {fleet.ages[j]}")
        for index in layout.f_correlation(number):
            uses[index].append(fleet.name)
    for index in np.flatnonzero(layout.blocks == "recruitment"):
        uses[index].append(structure.recruitment.replace("_", " "))
    for block, own_uses in layout.option_uses.items():
        for index, use in zip(np.flatnonzero(layout.blocks == block), own_uses, strict=True):
            uses[index].append(use)
    return ["; ".join(use) for use in uses]


def age_groups(model: StockModel) -> list[dict[str, Any]]:
    """For the stock and each fleet, the groups of ages that share each kind of parameter."""
    data, structure = model.data, model.structure
    rows = [(None, "abundance_sd", np.array(structure.abundance_sd), data.ages)]
    named = [
        (
            fleet.name,
            block,
            np.array(getattr(own, block))[columns_of(fleet, data.ages)],
            _ages(fleet),
        )
        for fleet, own in zip(data.fleets, structure.fleets, strict=True)
        for block in ("f_states", *_BY_FLEET)
        if block == "f_states" or block in model.parameters.blocks
    ]
    settings = []
    for fleet, block, keys, ages in (*rows, *named):
        estimated = keys >= 0
        if block != "f_states":
            estimated &= model.joint.used[model.parameters.index(block, keys)]
        groups = [ages[(keys == key) & (ages >= 0)] for key in dict.fromkeys(keys[estimated])]
        if groups:
            settings.append({"fleet": fleet, "setting": block, "groups": groups})
    return settings


def final_states(fit: Fit) -> dict[str, Any]:
    """The joint distribution of the states in each of the last two years, and the process noise."""
    model, data, point = fit.model, fit.model.data, fit.estimate.point
    steps = np.zeros((model.structure.f_state_count,) * 2)
    for each in model.fishing:
        now = each.term.states(model.states[1:, len(data.ages) + np.array(each.states)])
        slopes = each.term.evaluate(
            ca.jacobian(each.term.residuals, now), point.states, fit.parameters
        )
        root = np.linalg.inv(slopes[0].reshape(len(each.states), -1).T)
        steps[np.ix_(each.states, each.states)] = root @ root.T
    noise = model.parameters.index("abundance_sd", model.structure.abundance_sd)
    years = data.years[-2:].tolist()
    return {
        "ages": data.ages,
        "years": years,
        "mean": dict(zip(years, fit.states[-2:], strict=True)),
        "covariance": dict(zip(years, fit.state_covariance[-2:], strict=True)),
        "f_state": {
            fleet.name: own.f_states
            for fleet, own in zip(data.catch_fleets, model.structure.fleets, strict=False)
        },
        "log_n_sd": np.exp(fit.parameters[noise]),
        "log_f_covariance": steps,
        "modelled": projected_tables(fit),
        **onward(fit),
    }
