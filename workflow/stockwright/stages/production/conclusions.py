"""All that follows from a fit and its evidence: status, scenarios, the verdict and the advice."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stockwright.errors import ModelError
from stockwright.results.notes import Note
from stockwright.stages.production import estimates
from stockwright.stages.production.checklist import checklist, checklist_notes, unmet
from stockwright.stages.production.diagnosis import Evidence, fit_notes
from stockwright.stages.production.fitting import Fit
from stockwright.stages.production.projection import Projection
from stockwright.stages.production.scenarios import scenario_notes, scenario_table
from stockwright.stages.production.settings import AdviceSettings

_FORMAT = 1


@dataclass(frozen=True)
class Conclusions:
    record: dict[str, Any]
    """fit.json."""
    tables: dict[str, pd.DataFrame]
    notes: list[Note]


def conclude(fit: Fit, evidence: Evidence, advice: AdviceSettings) -> Conclusions:
    """The scenarios of a fit that is not accepted are kept, and none of them is the advice."""
    quantities, projection = estimates.quantity_table(fit), Projection(fit, advice)
    checks = checklist(fit, quantities, evidence, advice)
    accepted, scenarios = unmet(checks).empty, scenario_table(projection, advice)
    chosen = scenarios["scenario"] == advice.advice_rule
    if accepted and math.isnan(scenarios.loc[chosen, "catch"].iloc[0]):
        raise ModelError(
            f"The stock dies out within the management period under {advice.advice_rule}. Check "
            "the predator's `future` level, or shorten `management_period`."
        )
    scenarios = scenarios.assign(
        year=int(projection.period[0]),
        unit=fit.model.data.unit,
        accepted=accepted,
        is_advice=chosen & accepted,
    )
    tables = {
        "summary": estimates.summary_table(fit),
        "series": estimates.series_table(projection.unchanged),
        "parameters": estimates.parameter_table(fit),
        "quantities": quantities,
        "reference_points": estimates.reference_point_table(quantities, fit.kind),
        "priors": estimates.prior_table(fit),
        "curve": estimates.production_curve(fit),
        "checklist": checks,
        "scenarios": scenarios,
    }
    rho = evidence.mohns_rho.set_index("quantity")["rho"]
    record = {
        "format": _FORMAT,
        "nll": fit.nll,
        "converged": fit.estimate.converged,
        "accepted": accepted,
        "failed_checks": unmet(checks)["check"].tolist(),
        "tolerated_checks": checks.loc[checks["verdict"] == "tolerated", "check"].tolist(),
        "advice_rule": advice.advice_rule,
        "advice": scenarios.loc[chosen, "catch"].iloc[0] if accepted else None,
        "management_period": projection.period,
        "intermediate_catch": advice.intermediate_catch,
        "intermediate_catch_fitted": projection.intermediate_catch,
        "status_at_start": dict(zip(estimates.STATUS, projection.status, strict=True)),
        "mohns_rho": rho.to_dict(),
        **_about(fit, tables["summary"]),
    }
    notes = [*checklist_notes(checks, evidence), *fit_notes(fit), *projection.notes]
    return Conclusions(record, tables, notes + scenario_notes(scenarios))


def _about(fit: Fit, summary: pd.DataFrame) -> dict[str, Any]:
    model, data = fit.model, fit.model.data
    spans = data.indices.groupby("series", sort=False)["time"].agg(["min", "max", "size"])
    predator = data.predator and {
        name: getattr(data.predator, name) for name in ("kind", "unit", "level", "future")
    }
    return {
        "unit": data.unit,
        "reference_points": fit.kind,
        "first_year": int(data.first_time),
        "last_year": summary.loc[summary["quantity"] == "biomass", "year"].max(),
        "first_catch_year": int(data.catches["time"].iloc[0]),
        "last_catch_year": math.ceil(data.end_of_catches - 0.01) - 1,
        "end_of_catches": data.end_of_catches,
        "last_observed_time": float(model.grid.time(data.last_observed(model.grid))),
        "indices": [
            {"series": name, "first_year": int(first), "last_year": int(last), "values": count}
            for name, first, last, count in spans.itertuples()
        ],
        "seasonal": model.is_seasonal,
        "predator": predator,
        "parameters": int(fit.estimate.space.free.sum()),
        "largest_gradient": fit.estimate.largest_gradient,
    }
