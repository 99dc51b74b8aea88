"""A fit carried on through the management period, with F multiplied once at its start."""

import math
from dataclasses import dataclass, replace
from functools import cache

import casadi as ca
import numpy as np
import pandas as pd

from stockwright.errors import InputError, ModelError
from stockwright.laplace.terms import Floats, Term
from stockwright.results.notes import Note
from stockwright.stages.production.data import Observations
from stockwright.stages.production.dynamics import season_basis
from stockwright.stages.production.fitting import Fit
from stockwright.stages.production.grid import SLACK
from stockwright.stages.production.model import MULTIPLIER, Model
from stockwright.stages.production.settings import AdviceSettings, ModelSettings
from stockwright.stages.production.validation import LONGEST_CATCH

_NO_FISHING = 1e-12
"""Stands in for a multiplier of 0, which has no logarithm."""
_HIGHEST_F = 10.0
"""Per year. Beyond it, a step would take nearly more than there is."""
_LONGEST_WAIT = 20


@dataclass(frozen=True)
class Outcome:
    """Medians, each with the standard error of its logarithm. The ratios are at the end."""

    catch: float
    catch_se_log: float
    b_over_bmsy: float
    b_se_log: float
    f_over_fmsy: float
    f_se_log: float


def management_period(
    data: Observations, settings: ModelSettings, advice: AdviceSettings
) -> tuple[float, float]:
    """Its start and its end, checked against the data."""
    start, end = advice.management_period or (data.next_year, data.next_year + 1)
    grid, key = data.grid(settings), "production.management_period"
    if start < data.end - SLACK * grid.step:
        last = "catches end" if data.end_of_catches >= data.end else "last index value is"
        raise InputError(
            f"{key}: it starts at {start:.8g}, but the {last} at {data.end:.8g}. A scenario cannot "
            f"change what has been observed. Start it later, as in [{data.next_year}, "
            f"{data.next_year + 1}], or leave out the later data."
        )
    if start > data.end + _LONGEST_WAIT:
        raise InputError(f"{key}: it starts over {_LONGEST_WAIT} years after the data end.")
    steps = (end - start) * grid.steps_per_year
    if abs(steps - round(steps)) > SLACK or steps < 0.5:
        raise InputError(
            f"{key}: its length is no whole number of the model's {grid.steps_per_year} steps a "
            "year. Set `steps_per_year`: 12 or 24 suits months."
        )
    between = int(grid.holding(start) - grid.holding(data.end_of_catches))
    if advice.intermediate_catch and not 0 < between <= LONGEST_CATCH:
        raise InputError(
            f"production.intermediate_catch: the catches end at {data.end_of_catches:.8g} and the "
            f"management period starts at {start:.8g}, which leaves "
            f"{'too long a time' if between else 'no time'} for it. Set `management_period`."
        )
    return float(start), float(end)


class Projection:
    """Past the data the mode has no residuals, so F stays level and B follows its expected step."""

    def __init__(self, fit: Fit, advice: AdviceSettings) -> None:
        data, settings = fit.model.data, fit.model.settings
        self.period = management_period(data, settings, advice)
        self.notes: list[Note] = []
        self._start = int(fit.model.grid.holding(self.period[0]))
        self._end = self._start + int(fit.model.grid.count(self.period[1] - self.period[0]))
        self._fit, self._grid = fit, fit.model.grid.reaching(self._end)
        self._advance = self._stepper()
        model = Model(data, settings, self._grid, self._start)
        states = self._carried_on(fit.states, fit.model.grid.size - 1, 1.0)
        self.unchanged = Fit.at(model, fit.parameters, states, fit.estimate.hessian)
        """With F as it is, and without any intermediate catch."""
        self._base = self.unchanged
        self.intermediate_catch: float | None = None
        if advice.intermediate_catch:
            self._base = self._with_intermediate_catch(advice.intermediate_catch)
        term = Term(1)
        logs, errors = self._base.derive(term, *self._status(term, [self._start]))
        self.status: tuple[float, float] = tuple(np.exp(logs[0]).tolist())
        """B/Bmsy and F/Fmsy at the start, before a scenario changes F."""
        self.errors: tuple[float, float] = tuple(errors[0].tolist())
        """Of their logarithms."""
        self.outcome = cache(self._outcome)

    def catch(self, multiplier: float) -> float:
        states = self._carried_on(self._base.states, self._start, multiplier)
        return self._caught(states, self._start, self._end) if multiplier else 0.0

    def multiplier_for(self, catch: float) -> float:
        """The least that takes this catch, or NaN if the stock cannot give it."""
        from scipy.optimize import brentq

        if not catch > 0:
            return 0 * catch
        log_b, log_yield = self._base.states[2 * self._start :][:2]
        most = _HIGHEST_F / math.exp(log_yield - log_b)
        low, high = 0.0, min(1.0, most)
        while not (taken := self.catch(high)) >= catch:
            if high >= most or math.isnan(taken):
                return math.nan
            low, high = high, min(1.5 * high, most)
        return float(brentq(lambda x: self.catch(x) - catch, low, high, xtol=1e-14, rtol=1e-12))

    def _outcome(self, multiplier: float) -> Outcome:
        """All NaN if the stock dies out, as a fixed consumption can make it."""
        unknown = Outcome(*[math.nan] * 6)
        if math.isnan(multiplier):
            return unknown
        base, term = self._base, Term(1)
        parameters = base.parameters.copy()
        parameters[base.model.place[MULTIPLIER]] = math.log(max(multiplier, _NO_FISHING))
        states = self._carried_on(base.states, self._start, multiplier)
        try:
            changed = Fit.at(base.model, parameters, states, base.estimate.hessian)
        except ModelError:
            return unknown
        log_catch = base.model.log_catch(term, np.arange(self._start, self._end))
        logs, errors = changed.derive(term, log_catch, *self._status(term, [self._end]))
        values = np.exp(logs[0]) * [multiplier > 0, 1, multiplier > 0]
        return Outcome(*np.column_stack([values, errors[0]]).ravel().tolist())

    def _status(self, term: Term, point: list[int]) -> list[ca.SX]:
        model, reference = self._base.model, self._fit.points(term)
        return [model.log_states(term, point, n, reference) for n in ("b_over_bmsy", "f_over_fmsy")]

    def _with_intermediate_catch(self, catch: float) -> Fit:
        """One more observation, at the old parameters. So the catch is approached, not met."""
        fit, data = self.unchanged, self.unchanged.model.data
        first = int(self._grid.holding(data.end_of_catches))
        row = [data.end_of_catches, (self._start - first) * self._grid.step, catch, 1.0]
        catches = pd.concat([data.catches, pd.DataFrame([row], columns=data.catches.columns)])
        seasons = {"seasons": 4 if fit.model.is_seasonal else 1}
        settings = fit.model.settings.model_copy(update=seasons)
        model = Model(replace(data, catches=catches), settings, self._grid, self._start)
        try:
            found = Fit.at(model, fit.parameters, fit.states, None)
        except ModelError:
            raise ModelError(
                f"The stock cannot give the intermediate catch of {catch:,.6g} {data.unit}. Check "
                "the unit of `intermediate_catch`."
            ) from None
        if not found.estimate.is_minimum or len(found.estimate.flat_directions.T) > len(
            fit.estimate.flat_directions.T
        ):
            found = Fit(model, replace(found.estimate, hessian=fit.estimate.hessian))
            message = (
                "The intermediate catch is so far from the fit that the parameters' errors cannot "
                "be measured with it. The scenarios use those of the fit."
            )
            self.notes.append(Note("warning", message))
        self.intermediate_catch = taken = self._caught(found.states, first, self._start)
        if abs(taken / catch - 1) > 0.1:
            message = (
                f"The intermediate catch of {catch:,.6g} {data.unit} is far from what the fit "
                f"expects. It counts as an observation with an error, and the model takes "
                f"{float(f'{taken:.3g}'):,g} {data.unit}."
            )
            self.notes.append(Note("warning", message))
        return found

    def _stepper(self) -> ca.Function:
        """ln B at the next point, from ln B, ln F and the predator."""
        log_b, log_f, predator = (ca.SX.sym(name) for name in ("b", "f", "predator"))
        drift = self._fit.model.dynamics_at(self._fit.parameters).drift(log_b, log_f, predator)
        return ca.Function("step", [log_b, log_f, predator], [log_b + self._grid.step * drift])

    def _log_season(self, points: np.ndarray) -> Floats:
        model = self._fit.model
        if not model.is_seasonal:
            return np.zeros(len(points))
        knots = self._fit.parameters[[model.place[f"log_season.{k}"] for k in (2, 3, 4)]]
        return season_basis(self._grid.time(points)) @ knots

    def _carried_on(self, states: Floats, point: int, multiplier: float) -> Floats:
        """The states up to `point`, and from there on those of F times the multiplier."""
        points, predator = np.arange(point, self._grid.size - 1), self._fit.model.data.predator
        log_b = states[2 * point : 2 * point + 1]
        log_f = states[2 * point + 1] - log_b[0] + math.log(max(multiplier, _NO_FISHING))
        if len(points):
            eating = predator.at(self._grid.time(points)) if predator else np.zeros(len(points))
            steps = self._advance.mapaccum(len(points))
            later = steps(log_b, (log_f + self._log_season(points))[None], eating[None])
            log_b = np.append(log_b, later.full())
        return np.append(states[: 2 * point], np.column_stack([log_b, log_b + log_f]))

    def _caught(self, states: Floats, first: int, end: int) -> float:
        points = np.arange(first, end)
        rates = np.exp(states[2 * points + 1] + self._log_season(points))
        return float(rates.sum() * self._grid.step)
