"""Whether a fit can be trusted. Each failed check says what to try."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockwright.errors import ModelError, in_words
from stockwright.laplace.estimation import GRADIENT_LIMIT
from stockwright.results.notes import Note
from stockwright.stages.assessment.fitting import Fit
from stockwright.stages.assessment.settings import Units
from stockwright.stages.assessment.structure import VARIANCES
from stockwright.stages.assessment.summary import biomass_unit
from stockwright.stages.assessment.tables import MEANINGS, age_groups, parameter_uses

_REMEDIES = {
    "catchability": "let more ages share a catchability, or leave the series out",
    "power": "drop the exponent (`power`, keyQpow)",
    "f_sd": "let more ages share the variance of F (`f_sd`, keyVarF)",
    "abundance_sd": "let more ages share the variance of N (`abundance_sd`, keyVarLogN)",
    "sd": "let more ages or fleets share the observation variance (`sd`, keyVarObs)",
    "correlation_steps": "let more ages share the correlation, or make the errors independent",
    "unstructured": "use ar1 in place of an unstructured correlation",
    "recruitment": "use random-walk recruitment",
    "f_correlation": "let ages share their F states, or choose another `f_correlation` (corFlag)",
    "catch_scaling": "let more years or ages share a catch multiplier",
    "variance_link": "drop the variance link (`variance_link`, predVarObsLink)",
}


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
        named = [f"{layout.names[i]} ({MEANINGS[layout.blocks[i]]}, {uses[i]})" for i in blamed]
        remedies = "; or ".join(dict.fromkeys(_REMEDIES[layout.blocks[i]] for i in blamed[:3]))
        advice = f"See {in_words(named, 3)}. Try this: {remedies}." if named else ""
        return Check(name, not named, required, found, advice)

    def leading(directions: np.ndarray) -> np.ndarray:
        return (np.abs(directions) >= 0.5 * np.abs(directions).max(axis=0, initial=0)).any(axis=1)

    steep = np.abs(estimate.point.gradient) * movable
    downward = movable if estimate.hessian is None else leading(estimate.downward_directions)
    flat = estimate.flat_directions
    shifts = np.abs(estimate.sensitivity[fit.model.states.ravel()] @ flat).max(axis=0, initial=0)
    vanishing = np.isin(layout.blocks, VARIANCES) & estimate.space.free & (fit.parameters < -5)
    linked = [
        key
        for own in fit.model.structure.fleets
        for key in zip(own.sd, own.variance_link, strict=True)
    ]
    # Under a variance link the parameter is a scale, which may well be tiny.
    vanishing[layout.index("sd", [sd for sd, link in linked if min(sd, link) >= 0])] = False
    vague = (leading(flat) | (estimate.space.free & ~movable)) & ~vanishing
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
    names = np.array(fit.model.parameters.names)
    if (unused := names[~fit.model.joint.used]).size:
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


def fit_record(fit: Fit, checks: list[Check], units: Units) -> dict[str, Any]:
    """The content of fit.json."""
    data, structure, estimate = fit.model.data, fit.model.structure, fit.estimate
    count = int(fit.model.joint.used.sum())
    return {
        "nll": estimate.point.value,
        "converged": all(check.passed for check in checks if check.required),
        "aic": 2 * estimate.point.value + 2 * count,
        "parameters": count,
        "observations": sum(int(fleet.present.sum()) for fleet in data.fleets),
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
        "units": units.model_dump() | {"biomass": biomass_unit(units)},
        "fleets": [
            {
                "name": fleet.name,
                "kind": fleet.kind,
                "first_year": fleet.years[0],
                "last_year": fleet.years[-1],
                "min_age": None if fleet.kind == "biomass" else fleet.ages[0],
                "max_age": None if fleet.kind == "biomass" else fleet.ages[-1],
                "plus_group": own.plus_group and fleet.kind != "biomass",
                "timing": None if fleet.kind == "catch" else fleet.timing,
                "measures": own.measures,
                "observations": int(fleet.present.sum()),
                "missing": int((~fleet.present).sum()),
                "weighted": bool(np.isfinite(fleet.weights).any()),
                "correlation": own.correlation,
                "power": max(own.power) >= 0,
                "variance_link": max(own.variance_link) >= 0,
                "f_correlation": own.f_correlation if fleet.kind == "catch" else None,
                "f_states": own.f_states if fleet.kind == "catch" else None,
            }
            for fleet, own in zip(data.fleets, structure.fleets, strict=True)
        ],
        "age_groups": age_groups(fit.model),
        "checks": [asdict(check) for check in checks],
    }
