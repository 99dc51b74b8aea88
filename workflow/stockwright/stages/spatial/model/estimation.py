"""From a cold start to the optimum: other starts if need be, and no field that collapses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from stockwright.errors import ModelError
from stockwright.stages.spatial.model.checks import LEAST_SIGMA, convergence
from stockwright.stages.spatial.model.effects import Effects
from stockwright.stages.spatial.model.elements import Elements
from stockwright.stages.spatial.model.objective import Objective
from stockwright.stages.spatial.model.prior import Key
from stockwright.stages.spatial.model.search import NEAR, Optimum, Search
from stockwright.stages.spatial.model.sets import Sets
from stockwright.stages.spatial.model.specification import Fields, Specification
from stockwright.stages.spatial.model.starts import Scales, starting_values
from stockwright.stages.spatial.model.system import System

# After this many, no further start is tried. A fit usually takes 10 to 30.
_EVALUATIONS = 300
_FIELD_NAMES: tuple[Literal["spatial", "spatiotemporal"], ...] = ("spatial", "spatiotemporal")


@dataclass(frozen=True)
class Collapse:
    """A field whose σ fell to nothing, and that the model was fitted again without."""

    part: int
    field: Literal["spatial", "spatiotemporal"]
    sigma: float


def without(specification: Specification, collapsed: Sequence[Collapse]) -> Specification:
    fields = list(specification.fields)
    for each in collapsed:
        own = fields[each.part - 1]
        spatial = each.field == "spatial"
        fields[each.part - 1] = replace(own, spatial=False) if spatial else replace(own, time="off")
    anisotropic = specification.anisotropic and any(each.count for each in fields)
    return Specification(specification.family, tuple(fields), anisotropic)


@dataclass(frozen=True, eq=False)
class Solution:
    keys: list[Key]
    optimum: Optimum
    collapsed: list[Collapse]
    evaluations: int

    @property
    def converged(self) -> bool:
        return all(check.passed for check in convergence([self.optimum]))


class Estimation:
    """Fits groups of systems, each of which is given by the effects of its predictors."""

    def __init__(self, elements: Elements, sets: Sets, years: np.ndarray, drop: bool) -> None:
        self._elements, self._sets, self._years = elements, sets, years
        self._drop = drop
        gaps = tuple(np.diff(np.unique(sets.year)).tolist())
        self.scales = Scales(elements.mesh.edge_length(sets.position), sets.extent, gaps)

    def objective(self, model: Specification, group: Sequence[Sequence[Effects]]) -> Objective:
        systems = [System(self._elements, self._sets, model, each, self._years) for each in group]
        return Objective(systems)

    def solve(self, model: Specification, group: Sequence[Sequence[Effects]]) -> Solution:
        plain = self.objective(Specification(model.family, (Fields(False, "off"),)), group)
        best, evaluations = None, 0
        for range_km in self.scales.ranges:
            try:
                glm = Search(plain, *starting_values(plain, self.scales, range_km, {}))
                glm.descend(0.1)
                known = dict(zip(plain.keys, glm.at.theta, strict=True))
                found = self._from(model, group, range_km, known)
            except np.linalg.LinAlgError:
                continue
            evaluations += found.evaluations
            best = min(best or found, found, key=lambda s: (not s.converged, s.optimum.at.value))
            # A part that has lost all its fields may only have started at the wrong range.
            left = without(model, best.collapsed).fields
            settled = best.converged and all(left[each.part - 1].count for each in best.collapsed)
            if settled or evaluations > _EVALUATIONS:
                break
        if not best:
            raise ModelError(
                "The likelihood cannot be computed from any start. Look for catches or efforts "
                "that are wrong by orders of magnitude, or try another family."
            )
        return replace(best, evaluations=evaluations)

    def _from(
        self,
        model: Specification,
        group: Sequence[Sequence[Effects]],
        range_km: float,
        known: dict[Key, float],
    ) -> Solution:
        objective = self.objective(model, group)
        search = Search(objective, *starting_values(objective, self.scales, range_km, known))
        search.descend(NEAR, enough=partial(self._collapsed, search))
        optimum = None if self._collapsed(search) else search.finish()
        collapsed = self._collapsed(search)
        if optimum and not collapsed:
            return Solution(objective.keys, optimum, [], objective.evaluations)
        known = dict(zip(objective.keys, search.at.theta, strict=True))
        del search, optimum
        refit = self._from(without(model, collapsed), group, range_km, known)
        evaluations = objective.evaluations + refit.evaluations
        return replace(refit, collapsed=collapsed + refit.collapsed, evaluations=evaluations)

    def _collapsed(self, search: Search) -> list[Collapse]:
        """The fields whose σ is below the limit, and not on its way back up."""
        found = zip(search.objective.keys, search.at.theta, search.at.gradient, strict=True)
        return [
            Collapse(part, field, float(np.exp(value)))
            for (part, name), value, gradient in found
            for field in _FIELD_NAMES
            if self._drop and name == f"ln_sigma_{field}"
            if value < np.log(LEAST_SIGMA) and gradient > -1e-6
        ]
