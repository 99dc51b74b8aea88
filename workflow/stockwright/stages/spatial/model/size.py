"""How long a fit will take and how much memory it needs, known before it starts.

The blocks are dense, so time grows as years × vertices³ at worst, and memory as years × vertices².
The constants are rounded up from fits on one core of a server. Most fits take about half.
"""

from bisect import bisect_left
from dataclasses import dataclass

from stockwright.stages.spatial.model.specification import Fields, Specification

MEMORY_LIMIT_BYTES = 4e9
TIME_LIMIT_S = 1800.0
_MOST_VERTICES = 10_000
_OPERATIONS_PER_S = 3e10
_SEARCH_EVALUATIONS = 20
_LIBRARIES_BYTES = 2e8


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory_bytes: float

    @property
    def allowed(self) -> bool:
        return self.seconds <= TIME_LIMIT_S and self.memory_bytes <= MEMORY_LIMIT_BYTES


def _system(vertices: int, years: int, fields: tuple[Fields, ...]) -> tuple[float, float, float]:
    """An evaluation's operations, and the numbers in its factors and in its working arrays."""
    inner = vertices * sum(each.time != "off" for each in fields)
    outer = vertices * sum(each.spatial for each in fields)
    if not inner:
        inner, outer, years = outer, 0, 1
    correlated = any(each.time in ("ar1", "rw") for each in fields)
    strip = 5 * max(vertices, 25) ** 0.5
    width = inner if correlated else strip * inner / max(vertices, 1)
    operations = years * inner * (8 * width**2 + 14 * width * outer + 150 * outer)
    operations += 2 * outer**3 + inner * (10 * strip**2 + 200 * inner)
    factors = years * inner * (2 * width + outer) + outer**2 + 2 * inner * strip
    working = years * inner * (inner * correlated + 400 * len(fields))
    return operations, factors, working + 5 * (width + outer) ** 2 + 6000 * inner


def cost(
    vertices: int, years: int, sets: int, specification: Specification, coefficients: int
) -> Cost:
    fields = specification.fields
    systems = [fields] if specification.linked else [(each,) for each in fields]
    seconds, kept, working = 0.0, 0.0, 0.0
    for own in systems:
        operations, factors, arrays = _system(vertices, years, own)
        effects = coefficients * len(own)
        states = vertices * (years if any(each.time != "off" for each in own) else 1)
        operations += 6 * effects * (factors + sets * effects) + 3e4 * sets
        evaluations = _SEARCH_EVALUATIONS + 6 * len(own) + 6 * specification.anisotropic
        seconds += evaluations * operations / _OPERATIONS_PER_S
        kept += 2 * factors + (sets + 2 * states) * effects
        working = max(working, arrays + 5 * (sets + states) * effects * len(own))
    return Cost(seconds, _LIBRARIES_BYTES + 8 * (kept + working))


def largest_mesh(years: int, sets: int, specification: Specification, coefficients: int) -> int:
    """The most vertices within the limits: 0 if the sets and their effects alone exceed them."""

    def refused(vertices: int) -> bool:
        return not cost(vertices, years, sets, specification, coefficients).allowed

    return bisect_left(range(1, _MOST_VERTICES + 1), True, key=refused)
