"""The fields' prior precision P. Each field's is Λ ⊗ Q, with Λ over years and Q over vertices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stockwright.stages.spatial.model.elements import Matern
from stockwright.stages.spatial.model.specification import Time
from stockwright.stages.spatial.model.states import Bands, Field, States

# A parameter's part (0 if it is shared) and its name.
Key = tuple[int, str]
ANISOTROPY: tuple[Key, Key] = ((0, "h1"), (0, "h2"))
# The imaginary step that gives a derivative to full precision: f′(x) = Im f(x + ih) / h.
COMPLEX_STEP = 1e-30


def time_precision(time: Time, years: np.ndarray, rho: complex) -> tuple[np.ndarray, complex]:
    """The precision over years for σ = 1, and its log determinant. Steps are calendar years."""
    gaps = np.diff(years)
    carried, variance = np.zeros(len(gaps), complex), np.ones(len(years), complex)
    if time == "ar1":
        carried[:] = [rho ** int(gap) for gap in gaps]
        variance[1:] = 1 - carried**2
    elif time == "rw":
        carried[:], variance[1:] = 1, gaps
    beside = -carried / variance[1:]
    diagonal = 1 / variance - np.append(carried * beside, 0)
    return np.diag(diagonal) + np.diag(beside, 1) + np.diag(beside, -1), -np.log(variance).sum()


@dataclass(frozen=True, eq=False)
class Slope:
    """The derivative of one field's precision in one parameter, which is again some Λ ⊗ Q."""

    key: Key
    over_years: np.ndarray
    over_vertices: np.ndarray
    log_determinant: float

    def trace(self, covariance: Bands) -> float:
        same, following = (b @ self.over_vertices for b in (covariance.same, covariance.following))
        beside = self.over_years.diagonal(1)[: len(following)]
        return float(self.over_years.diagonal() @ same + 2 * beside @ following)


class FieldPrior:
    def __init__(
        self, field: Field, part: int, years: np.ndarray, matern: Matern, theta: Mapping[Key, float]
    ) -> None:
        self.field, self.matern = field, matern
        vertices, count = field.index.shape
        sigma, rho = (part, f"ln_sigma_{field.name}"), (part, "rho_unbounded")
        correlation = np.tanh((theta.get(rho, 0.0) + COMPLEX_STEP * 1j) / 2)
        precision, log_determinant = time_precision(field.time, years[:count], correlation)
        precision *= np.exp(-2 * theta[sigma])
        self.over_years = precision.real.copy()
        self.log_determinant = count * matern.log_determinant + vertices * (
            log_determinant.real - 2 * count * theta[sigma]
        )
        self.slopes = [Slope(sigma, -2 * self.over_years, matern.values, -2 * count * vertices)]
        if field.time == "ar1":
            change = vertices * log_determinant.imag / COMPLEX_STEP
            self.slopes.append(Slope(rho, precision.imag / COMPLEX_STEP, matern.values, change))
        for j, key in enumerate([(part, "ln_kappa"), *ANISOTROPY]):
            if key in theta:
                change = count * matern.log_determinant_slopes[j]
                self.slopes.append(Slope(key, self.over_years, matern.slopes[j], change))

    @property
    def bands(self) -> Bands:
        return Bands(*(np.outer(self.over_years.diagonal(k), self.matern.values) for k in (0, 1)))


class Prior:
    """P at given parameters."""

    def __init__(self, states: States, parts: Sequence[int], theta: Mapping[Key, float]) -> None:
        self._sparsity = states.elements.sparsity
        shape = [theta.get(key, 0.0) for key in ANISOTROPY]
        materns = {
            predictor: Matern(states.elements, theta[parts[predictor], "ln_kappa"], *shape)
            for predictor in {field.predictor for field in states.fields}
        }
        self.fields = [
            FieldPrior(field, parts[field.predictor], states.years, materns[field.predictor], theta)
            for field in states.fields
        ]
        self.log_determinant = sum(each.log_determinant for each in self.fields)

    def times(self, u: np.ndarray) -> np.ndarray:
        result = np.empty_like(u)
        for each in self.fields:
            result[each.field.index] = each.matern.matrix @ u[each.field.index] @ each.over_years
        return result

    def solve(self, columns: np.ndarray) -> np.ndarray:
        result = np.empty_like(columns)
        for each in self.fields:
            values = columns[each.field.index]
            solved = each.matern.solve(values.reshape(len(values), -1)).reshape(values.shape)
            result[each.field.index] = np.linalg.inv(each.over_years) @ solved
        return result

    def slopes_times(self, u: np.ndarray) -> Iterator[tuple[Key, np.ndarray, np.ndarray]]:
        """(∂P/∂θ) u, for each field and parameter: the key, the places in u, and the values."""
        for each in self.fields:
            index = each.field.index
            for slope in each.slopes:
                matrix = self._sparsity.matrix(slope.over_vertices)
                yield slope.key, index, matrix @ u[index] @ slope.over_years
