"""Generalised linear models on the sparse normal equations. statsmodels supplies the families."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from stockwright.errors import ModelError
from stockwright.stages.cpue.design import INTERCEPT, Block
from stockwright.stages.cpue.least_squares import NormalEquations, Solution

_MAX_ITERATIONS = 60
_MAX_STEP = 5.0


class NotConvergedError(ModelError):
    """The likelihood has no maximum at finite coefficients, or it was not found."""


def glm_families() -> Any:
    """The families of statsmodels, imported late because least squares does not need them."""
    from statsmodels.genmod import families

    return families


@dataclass(frozen=True)
class Response:
    """What is modelled: link(E y) = offset + X b, with Var y = dispersion · V(E y) / weight."""

    values: np.ndarray
    weights: np.ndarray
    family: Any = None
    """A family of statsmodels with a log or logit link, or None for least squares."""
    offset: np.ndarray | float = 0.0
    fixed_dispersion: bool = False

    @property
    def is_logistic(self) -> bool:
        return self.family is not None and type(self.family.link).__name__ == "Logit"

    def mean(self, predictor: np.ndarray) -> np.ndarray:
        if self.family is None:
            return predictor
        return self.family.link.inverse(np.clip(predictor + self.offset, -100, 100))

    def deviance(self, predictor: np.ndarray) -> float:
        y = self.values
        if self.family is None:
            return float(self.weights @ (y - predictor) ** 2)
        if self.is_logistic:
            # From the logit itself: 1 - p has no digits left where a catch is all but certain.
            saturated = special.xlogy(y, y) + special.xlogy(1 - y, 1 - y)
            return 2 * float(
                self.weights @ (saturated + np.logaddexp(0, predictor) - y * predictor)
            )
        return float(self.family.deviance(y, self.mean(predictor), self.weights))

    def working_equations(self, predictor: np.ndarray, newton: bool = False) -> NormalEquations:
        """The weighted least squares of one step of Fisher scoring, or of Newton's method.

        The two are the same for the logit. For the log, scoring converges only linearly.
        """
        mean = self.mean(predictor)
        if self.is_logistic:
            score, information = self.values - mean, mean * (1 - mean)
        else:
            ratio = mean / self.family.variance(mean)
            score, information = (self.values - mean) * ratio, mean * ratio
            if newton:
                observed = information - score * (1 - ratio * self.family.variance.deriv(mean))
                information = np.maximum(observed, 1e-4 * information)
        information = np.maximum(information, 1e-14 * information.mean())
        return NormalEquations(self.weights * information, predictor + score / information)


@dataclass(frozen=True)
class Fit:
    """A fitted model. `equations` hold the expected information at the estimate."""

    response: Response
    equations: NormalEquations
    solution: Solution
    predictor: np.ndarray
    deviance: float
    _submodels: dict[frozenset[str], tuple[Solution, float]] = field(default_factory=dict)

    @property
    def terms(self) -> tuple[Block, ...]:
        return self.solution.blocks[1:]

    @property
    def df_error(self) -> int:
        return len(self.predictor) - self.solution.rank

    @cached_property
    def pearson_dispersion(self) -> float:
        response = self.response
        if response.family is None:
            return self.deviance / self.df_error
        mean = response.mean(self.predictor)
        squares = (response.values - mean) ** 2 / response.family.variance(mean)
        return float(response.weights @ squares) / self.df_error

    @property
    def dispersion(self) -> float:
        return 1.0 if self.response.fixed_dispersion else self.pearson_dispersion

    @cached_property
    def residuals(self) -> np.ndarray:
        """Deviance residuals, scaled by the weights and the dispersion."""
        response, mean = self.response, self.response.mean(self.predictor)
        if response.family is None:
            residuals = (response.values - mean) * np.sqrt(response.weights)
        else:
            residuals = response.family.resid_dev(response.values, mean, response.weights)
        return residuals / np.sqrt(self.dispersion or 1)

    def submodel(self, names: Collection[str]) -> tuple[Solution, float]:
        """The solution and the deviance with only these terms."""
        blocks = [b for b in self.solution.blocks if b.name in names or b.name == INTERCEPT]
        key = frozenset(block.name for block in blocks)
        if len(blocks) == len(self.solution.blocks):
            return self.solution, self.deviance
        if key not in self._submodels:
            if self.response.family is None:
                solution = self.equations.solve(blocks)
                self._submodels[key] = solution, solution.residual_ss
            else:
                start = self.equations.solve(blocks).linear_predictor()
                solution, _, deviance = _maximise(blocks, self.response, start, tolerance=1e-5)
                self._submodels[key] = solution, deviance
        return self._submodels[key]


def fit_glm(blocks: Sequence[Block], response: Response, start: np.ndarray | None = None) -> Fit:
    """Maximise the likelihood. `start` is the linear predictor of a fit of the same blocks."""
    if response.family is None:
        equations = NormalEquations(response.weights, response.values)
        solution = equations.solve(blocks)
        predictor = solution.linear_predictor()
    else:
        if start is None:
            guess = response.family.link(response.family.starting_mu(response.values))
            first = response.working_equations(guess - response.offset)
            start = first.solve(blocks).linear_predictor()
        predictor = _maximise(blocks, response, start, tolerance=1e-8)[1]
        equations = response.working_equations(predictor)
        solution = equations.solve(blocks)
    return Fit(response, equations, solution, predictor, response.deviance(predictor))


def _maximise(
    blocks: Sequence[Block], response: Response, predictor: np.ndarray, tolerance: float
) -> tuple[Solution, np.ndarray, float]:
    """Newton's method with step halving, until no linear predictor moves by `tolerance`."""
    deviance, rank = response.deviance(predictor), None
    for iteration in range(_MAX_ITERATIONS):
        solution = response.working_equations(predictor, newton=True).solve(blocks)
        step = solution.linear_predictor() - predictor
        longest = np.abs(step).max()
        # Weights vanish, and the rank with them, when an effect runs to infinity.
        if not np.isfinite(longest) or solution.rank < (rank := rank or solution.rank):
            break
        if longest < tolerance:
            return solution, predictor + step, response.deviance(predictor + step)
        # A smooth's far tail may have a long way to go, so the limit on a step grows.
        step *= min(1, (_MAX_STEP + iteration) / longest)
        for _ in range(30):
            trial = response.deviance(predictor + step)
            if trial <= deviance + 1e-10 * (1 + deviance):
                break
            step /= 2
        predictor, deviance = predictor + step, trial
    raise NotConvergedError(
        "the model has not converged: an effect is running to infinity, as it does when some "
        "combination of levels, or range of a smooth, has no catch. Group sparse levels "
        "(`groups`), leave them out (`min_hauls`, `keep`), or use fewer terms."
    )
