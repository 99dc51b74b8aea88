"""What one Laplace approximation covers: a whole model, or one part of a standard delta model."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from stockwright.stages.spatial.model import families
from stockwright.stages.spatial.model.effects import Effects
from stockwright.stages.spatial.model.elements import Elements
from stockwright.stages.spatial.model.prior import ANISOTROPY, Key
from stockwright.stages.spatial.model.sets import Sets
from stockwright.stages.spatial.model.specification import Specification
from stockwright.stages.spatial.model.states import States


class System:
    """η = `offset` + Xγ + Zu, by predictor and set.

    The parameters θ are named in `keys`: each predictor's γ, the dispersion, then the fields'.
    """

    def __init__(
        self,
        elements: Elements,
        sets: Sets,
        specification: Specification,
        effects: Sequence[Effects],
        years: np.ndarray,
    ) -> None:
        self.effects, self.parts = effects, [each.part for each in effects]
        # Zeros add nothing to a positive part, nor in a level that is held at minus infinity.
        rows = (sets.catch > 0) | effects[0].informative
        self.likelihood = _likelihood(specification, self.parts, sets.catch[rows])
        self.log_effort = np.zeros((len(effects), rows.sum()))
        if not isinstance(self.likelihood, families.Encounter):
            self.log_effort[0] = sets.log_effort[rows]
        self.offset = self.log_effort + [sets.design[rows] @ each.fixed for each in effects]
        self.designs = [sets.design[rows] @ each.basis for each in effects]
        self.informative = [each.informative[rows] for each in effects]

        self.states = States(elements, [specification.fields[p - 1] for p in self.parts], years)
        self.state = self.states.state(sets.year[rows])
        self.projection = elements.project(
            sets.position[rows], "sets", self.state, self.states.count
        )
        by_predictor = sparse.block_diag([self.projection.values] * len(effects), format="csr")
        self._z = by_predictor @ self.states.lift
        self._z_transposed = self._z.T.tocsr()

        self.keys: list[Key] = []
        self.coefficients = [
            self._add([(each.part, f"effect {j}") for j in range(each.basis.shape[1])])
            for each in effects
        ]
        self.fixed = slice(0, len(self.keys))
        self.dispersion = self._add([(self.parts[-1], n) for n in self.likelihood.dispersion])
        self.covariance = self._add(self._field_keys(specification.anisotropic))

    def _add(self, keys: list[Key]) -> slice:
        self.keys += keys
        return slice(len(self.keys) - len(keys), len(self.keys))

    def _field_keys(self, anisotropic: bool) -> list[Key]:
        keys = []
        for predictor, part in enumerate(self.parts):
            fields = [f for f in self.states.fields if f.predictor == predictor]
            names = sorted(f"ln_sigma_{field.name}" for field in fields)
            names += ["ln_kappa"] * bool(fields)
            names += ["rho_unbounded" for field in fields if field.time == "ar1"]
            keys += [(part, name) for name in names]
        return [*keys, *ANISOTROPY] if keys and anisotropic else keys

    def without_fields(self, theta: np.ndarray) -> np.ndarray:
        fixed = zip(self.designs, self.coefficients, strict=True)
        return self.offset + [design @ theta[own] for design, own in fixed]

    def at_sets(self, u: np.ndarray) -> np.ndarray:
        """Zu, by predictor and set."""
        return (self._z @ u).reshape(self.offset.shape + u.shape[1:])

    def at_states(self, values: np.ndarray) -> np.ndarray:
        """Zᵀ values."""
        return self._z_transposed @ values.reshape(self.offset.size, *values.shape[2:])

    def data_precision(self, weights: np.ndarray) -> np.ndarray:
        """AᵀWA by year, predictor, predictor and entry of the mesh's pattern."""
        predictors = len(weights)
        summed = self.projection.products.T @ weights.reshape(predictors**2, -1).T
        return np.moveaxis(summed.reshape(self.states.count, -1, predictors, predictors), 1, 3)

    def set_variances(self, covariance: np.ndarray) -> np.ndarray:
        """The covariance of each set's predictors, from the fields' on the pattern."""
        predictors = len(self.parts)
        columns = np.moveaxis(covariance, 3, 1).reshape(-1, predictors**2)
        return (self.projection.products @ columns).T.reshape(predictors, predictors, -1)


def _likelihood(model: Specification, parts: list[int], catch: np.ndarray) -> families.Likelihood:
    positive = families.Gamma if model.family.endswith("gamma") else families.Lognormal
    if model.linked:
        return families.PoissonLink(catch, positive)
    if model.parts == 2:
        return families.Encounter(catch) if parts == [1] else positive(catch)
    if model.family == "tweedie":
        return families.Tweedie(catch)
    return (families.Poisson if model.family == "poisson" else families.NegativeBinomial)(catch)
