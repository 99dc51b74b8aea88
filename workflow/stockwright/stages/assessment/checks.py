"""Whether a fit can be trusted. Each failed check says what to try."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockwright.errors import ModelError, in_words
from stockwright.laplace.estimation import GRADIENT_LIMIT
from stockwright.results.notes import Note
from stockwright.stages.assessment.data import Fleet
from stockwright.stages.assessment.fitting import Fit
from stockwright.stages.assessment.options.heavy_tails import tail_share
from stockwright.stages.assessment.settings import Units
from stockwright.stages.assessment.summary import biomass_unit
from stockwright.stages.assessment.tables import age_groups, parameter_uses


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    required: bool
    """Whether a fit that fails it counts as not converged."""
    found: str
    advice: str


def check_fit(fit: Fit, summary: pd.DataFrame) -> list[Check]:
    estimate, layout = fit.estimate, fit.model.parameters
    uses, movable = parameter_uses(fit.model), estimate.space.movable(estimate.point)

    def check(name: str, required: bool, found: str, culprits: np.ndarray) -> Check:
        """A check that fails if any parameter is among the `culprits`."""
        blamed = np.flatnonzero(culprits)
        named = [f"{layout.names[i]} ({layout.kinds[i].meaning}, {uses[i]})" for i in blamed]
        remedies = "; or ".join(dict.fromkeys(layout.kinds[i].remedy for i in blamed[:3]))
        advice = f"See {in_words(named, 3)}. Try this: {remedies}." if named else ""
        return Check(name, not named, required, found, advice)

    def leading(directions: np.ndarray) -> np.ndarray:
        return (np.abs(directions) >= 0.5 * np.abs(directions).max(axis=0, initial=0)).any(axis=1)

    steep = np.abs(estimate.point.gradient) * movable
    downward = movable if estimate.hessian is None else leading(estimate.downward_directions)
    flat = estimate.flat_directions
    shifts = np.abs(estimate.sensitivity[fit.model.states.ravel()] @ flat).max(axis=0, initial=0)
    vanishing = _vanishing(fit)
    vague = (leading(flat) | (estimate.space.free & ~movable & ~_is_bounded(fit))) & ~vanishing
    return [
        _states_are_bounded(fit),
        check(
            "The gradient is zero",
            True,
            f"Its largest element is {estimate.largest_gradient:.1e} (limit {GRADIENT_LIMIT:g}).",
            (steep >= GRADIENT_LIMIT) & (steep >= steep.max() / 2),
        ),
        check(
            "The likelihood is at a maximum",
            True,
            f"The Hessian is {'' if estimate.is_minimum else 'not '}positive semi-definite.",
            downward,
        ),
        check(
            "The scale of N and F is determined",
            True,
            f"They can shift in {int((shifts > 0.05).sum())} direction(s) at no cost to the fit.",
            leading(flat[:, shifts > 0.05]),
        ),
        check("No variance is zero", False, f"{vanishing.sum()} sd below 0.007.", vanishing),
        check(
            "Every parameter is determined",
            False,
            f"{vague.sum()} on a bound or with a standard error above 30.",
            vague,
        ),
        *_plausibility(summary),
    ]


def _vanishing(fit: Fit) -> np.ndarray:
    """The estimated sds below 0.007. One that is fixed so low is its author's choice."""
    layout, fleets = fit.model.parameters, fit.model.structure.fleets
    is_sd = np.array([kind.is_log_sd for kind in layout.kinds])
    vanishing = is_sd & fit.estimate.space.free & (fit.parameters < -5)
    linked = [key for own in fleets for key in zip(own.sd, own.variance_link, strict=True)]
    # Under a variance link the parameter is a scale, which may well be tiny.
    vanishing[layout.index("sd", [sd for sd, link in linked if min(sd, link) >= 0])] = False
    return vanishing


def _is_bounded(fit: Fit) -> np.ndarray:
    """The parameters that rest on a bound which the user gave."""
    pairs = zip(fit.parameters, fit.model.parameters.constraints, strict=True)
    return np.array([value in (own.lower, own.upper) for value, own in pairs])


def _states_are_bounded(fit: Fit) -> Check:
    data, errors = fit.model.data, fit.estimate.conditional_sd[fit.model.states]
    row, state = np.unravel_index(errors.argmax(), errors.shape)
    which = f"N at age {data.ages[state]}" if state < len(data.ages) else "an F"
    passed = bool(errors.max() < 30)
    advice = (
        f"Nothing holds {which} in {data.years[row]}. Start the data in a year with a catch at "
        "every age, or let more ages share an F."
    )
    found = f"The largest standard error of a log N or log F is {errors.max():.3g} (limit 30)."
    return Check("Every N and F rests on data", passed, True, found, "" if passed else advice)


def _plausibility(summary: pd.DataFrame) -> list[Check]:
    error = summary.loc[summary["quantity"].isin(["ssb", "fbar"]), "se_log"].max(skipna=False)
    f = summary.loc[summary["quantity"] == "fbar", "estimate"]
    precise, plausible = bool(error < 1), bool(0.005 < f.max() < 4)
    add_index = "Add an index that covers the uncertain years, or let more ages share parameters."
    check_data = "Check M, the plus group and the ages of the mean; let the oldest ages share an F."
    return [
        Check(
            "SSB and mean F are usefully precise",
            precise,
            not error < 5,
            f"The largest standard error of their logarithms is {error:.2f}; the limit is 1.",
            "" if precise else add_index,
        ),
        Check(
            "Mean F is plausible",
            plausible,
            False,
            f"Its highest value is {f.max():.3g}, against a usual range of 0.005 to 4.",
            "" if plausible else check_data,
        ),
    ]


def _sentence(check: Check) -> str:
    return f"The check '{check.name}' failed. {check.found} {check.advice}"


def require_convergence(checks: list[Check]) -> None:
    if failed := [_sentence(check) for check in checks if check.required and not check.passed]:
        raise ModelError(f"The assessment has not converged. {' '.join(failed)}")


def fit_notes(fit: Fit, checks: list[Check]) -> list[Note]:
    notes = [Note("warning", _sentence(check)) for check in checks if not check.passed]
    layout = fit.model.parameters
    names = np.array(layout.names)
    if (bounded := names[_is_bounded(fit)]).size:
        message = (
            f"{in_words(bounded)} ended on the bound given, and the intervals treat it as known."
        )
        notes.append(Note("info", message))
    if (unused := names[~fit.model.used[layout.leaders] & ~layout.fixed]).size:
        message = f"No data bear on {', '.join(unused)}, which the fit holds fixed."
        notes.append(Note("info", message))
    below = fit.model.below_breakpoint
    if below is not None and not below.any():
        message = "The hockey stick's breakpoint is at or below the lowest SSB, so recruitment is "
        notes.append(Note("warning", f"{message}fitted as a constant."))
    elif fit.breakpoint_held:
        message = "The hockey stick's breakpoint is held at a kink of the likelihood, where it has "
        notes.append(
            Note("warning", f"{message}no standard error. The intervals treat it as known.")
        )
    if fit.estimate.starts > 1:
        message = f"The fit converged only from starting point {fit.estimate.starts}"
        notes.append(Note("warning", f"{message}, so the likelihood may have other maxima."))
    return notes


def _count(fleet: Fleet) -> int:
    return len(fleet.tags.found) if fleet.tags else int(fleet.present.sum())


def _options(fit: Fit) -> dict[str, Any]:
    structure = fit.model.structure
    return {
        "modelled": list(structure.modelled),
        "tables_by_fleet": list(fit.model.data.fleet_biology),
        "extra_sd_cells": len(structure.extra_sd),
        "f_heavy_tails": structure.f_heavy_tails,
        "n_heavy_tails": max(structure.n_heavy_tails, default=0),
        "abundance_centre": structure.abundance_centre,
        "first_year_means": structure.first_year_means,
        "constraints": {name: asdict(own) for name, own in structure.constraints.items()},
    }


def fit_record(fit: Fit, checks: list[Check], units: Units) -> dict[str, Any]:
    """The content of fit.json."""
    data, structure, estimate = fit.model.data, fit.model.structure, fit.estimate
    layout, uses = fit.model.parameters, parameter_uses(fit.model)
    count = int((fit.model.used & ~fit.model.parameters.fixed).sum())
    return {
        "nll": estimate.point.value,
        "converged": all(check.passed for check in checks if check.required),
        "aic": 2 * estimate.point.value + 2 * count,
        "parameters": count,
        "observations": sum(map(_count, data.fleets)),
        "max_gradient": estimate.largest_gradient,
        "min_age": data.ages[0],
        "max_age": data.ages[-1],
        "plus_group": structure.plus_group,
        "fbar_ages": structure.fbar,
        "first_year": data.years[0],
        "last_year": data.years[-1],
        "last_catch_year": data.years[data.catch_years][-1],
        "recruitment": structure.recruitment,
        "scaled_years": sorted(structure.catch_scaling),
        "units": units.model_dump(exclude={"assumed"}) | {"biomass": biomass_unit(units)},
        "fleets": [
            {
                "name": fleet.name,
                "kind": fleet.kind,
                "first_year": fleet.years[0],
                "last_year": fleet.years[-1],
                "min_age": fleet.ages[0] if fleet.has_ages else None,
                "max_age": fleet.ages[-1] if fleet.has_ages else None,
                "plus_group": own.plus_group and fleet.has_ages,
                "timing": fleet.timing if fleet.kind in ("index", "biomass") else None,
                "measures": own.measures,
                "observations": _count(fleet),
                "missing": 0 if fleet.tags else int((~fleet.present).sum()),
                "weighted": bool(np.isfinite(fleet.weights).any()),
                "correlation": own.correlation,
                "power": max(own.power) >= 0,
                "variance_link": max(own.variance_link) >= 0,
                "f_correlation": own.f_correlation if fleet.kind == "catch" else None,
                "f_states": own.f_states if fleet.kind == "catch" else None,
                "heavy_tails": tail_share(fleet, own),
                "sum_of": [data.fleets[member].name for member in fleet.sum_of],
                "given_correlations": fleet.correlations is not None,
            }
            for fleet, own in zip(data.fleets, structure.fleets, strict=True)
        ],
        "age_groups": age_groups(fit.model),
        "options": _options(fit),
        "vanished": [
            {"name": layout.names[i], "meaning": layout.kinds[i].meaning, "applies_to": uses[i]}
            for i in np.flatnonzero(_vanishing(fit))
        ],
        "checks": [asdict(check) for check in checks],
    }
