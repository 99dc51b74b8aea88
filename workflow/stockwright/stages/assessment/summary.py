"""The stock summary: recruitment, SSB, mean F, biomass and catch, with their intervals."""

import casadi as ca
import numpy as np
import pandas as pd

from stockwright.laplace.terms import Floats, Term
from stockwright.stages.assessment.biology import product
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.fitting import Fit
from stockwright.stages.assessment.settings import Units

MAIN_QUANTITIES = ("recruitment", "ssb", "fbar")


def biomass_unit(units: Units) -> str:
    return units.biomass


def stock_summary(fit: Fit, units: Units | None = None) -> pd.DataFrame:
    """A row per quantity and year.

    The variance of a quantity h(u) is ∇hᵀ Cov(u) ∇h. As in SAM, the interval is
    exp(log h ± 2 se), and the catch is the predicted one, without a catch multiplier.
    """
    model, data, units = fit.model, fit.model.data, units or Units()
    term = Term(len(data.years))
    states = term.states(model.yearly())
    stock = model.population(term, np.arange(len(data.years)))
    weights = _weights_per_fish(fit.data)

    def weighed_f(name: str) -> ca.SX:
        if name == "catch":
            return stock.fished("catch_weight")
        pairs = zip(stock.fleet_f, np.nan_to_num(weights[name]), strict=True)
        return sum((f * term.data(weight) for f, weight in pairs), ca.SX(0))

    caught_per_f = ca.exp(stock.log_n) * stock.catch_per_f
    quantities = {
        "recruitment": ca.exp(stock.log_n[0]),
        "ssb": stock.ssb,
        "fbar": stock.fbar,
        "tsb": stock.measure("total_biomass"),
        **{name: ca.dot(caught_per_f, weighed_f(name)) for name in weights},
    }
    values = ca.vertcat(*quantities.values())
    both = ca.vertcat(values.T, ca.jacobian(values, states).T)
    table = term.evaluate(both, fit.estimate.point.states, fit.parameters)
    table = table.reshape(len(data.years), len(quantities), -1)
    estimates, slopes = table[:, :, 0], table[:, :, 1:]
    variances = ((slopes @ fit.estimate.state_covariance(model.yearly())) * slopes).sum(axis=2)
    errors = np.sqrt(variances) / np.where(estimates > 0, estimates, np.nan)

    series = dict(zip(quantities, zip(estimates.T, errors.T, strict=True), strict=True))
    catches = data.shared_catches(fit.fleet_f)
    reported = data.catch_years & ~np.isnan(catches).all(axis=(0, 2))
    for name, weight in weights.items():
        total = product(np.nan_to_num(catches), weight).sum(axis=(0, 2))
        weighed = data.catch_years & ~np.isnan(total) & ~np.isnan(weight).all(axis=(0, 2))
        series[name] = (np.where(weighed, series[name][0], np.nan), series[name][1])
        observed = np.where(reported, total, np.nan)
        series[f"observed_{name}"] = (observed, np.full_like(observed, np.nan))
    estimate, se_log = (np.concatenate(parts) for parts in zip(*series.values(), strict=True))
    labels = {"recruitment": units.numbers, "fbar": "per year"}
    with np.errstate(over="ignore"):
        lower, upper = estimate * np.exp(-2 * se_log), estimate * np.exp(2 * se_log)
    summary = pd.DataFrame(
        {
            "year": np.tile(data.years, len(series)),
            "quantity": np.repeat(list(series), len(data.years)),
            "estimate": estimate,
            "lower": lower,
            "upper": upper,
            "se_log": se_log,
            "unit": np.repeat(
                [labels.get(q, biomass_unit(units)) for q in series], len(data.years)
            ),
        }
    )
    return summary[~np.isnan(estimate)].reset_index(drop=True)


def _weights_per_fish(data: StockData) -> dict[str, Floats]:
    """By fishing fleet, year and age."""
    landed = data.by_fleet("landed_fraction")
    return {
        "catch": data.by_fleet("catch_weight"),
        "landings": product(landed, data.by_fleet("landing_weight")),
        "discards": product(np.maximum(1 - landed, 0), data.by_fleet("discard_weight")),
    }
