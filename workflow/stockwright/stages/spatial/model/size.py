"""How long a fit will take and how much memory it needs, known before it starts.

The blocks are dense, so time grows as years × vertices³ and memory as years × vertices². The
constants are rounded up from fits on one core of a server, and are good to a factor of about two.
"""

from bisect import bisect_left
from dataclasses import dataclass

from stockwright.stages.spatial.model.specification import Fields, Specification

MEMORY_LIMIT_BYTES = 4e9
TIME_LIMIT_S = 1800.0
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
    """An evaluation's operations, and the numbers in its factor and in its working arrays."""
    inner = vertices * sum(each.time != "off" for each in fields)
    outer = vertices * sum(each.spatial for each in fields)
    if not inner:
        inner, outer, years = outer, 0, 1
    if any(each.time in ("ar1", "rw") for each in fields):
        width = float(inner)
    else:
        width = min(inner, 5 * inner / max(vertices, 1) ** 0.5)
    operations = years * inner * (8 * width**2 + 14 * width * outer + 150 * outer) + 2 * outer**3
    factor = years * inner * (2 * width + outer) + outer**2
    working = years * inner * (width + outer) * (width == inner) + 5 * (width + outer) ** 2
    return operations, factor, working + 400 * years * inner * len(fields)


def cost(
    vertices: int, years: int, sets: int, specification: Specification, coefficients: int
) -> Cost:
    fields = specification.fields
    systems = [fields] if specification.linked else [(each,) for each in fields]
    seconds, kept, working = 0.0, 0.0, 0.0
    for own in systems:
        operations, factor, arrays = _system(vertices, years, own)
        effects = coefficients * len(own)
        operations += 6 * effects * (factor + sets * effects) + 3e4 * sets
        evaluations = _SEARCH_EVALUATIONS + 6 * len(own) + 6 * specification.anisotropic
        seconds += evaluations * operations / _OPERATIONS_PER_S
        kept += 2 * factor + (sets + 2 * years * vertices) * effects
        working = max(working, arrays + 4 * (sets + years * vertices) * effects * len(own))
    return Cost(seconds, _LIBRARIES_BYTES + 8 * (kept + working))


def largest_mesh(years: int, sets: int, specification: Specification, coefficients: int) -> int:
    """The most vertices that keep within the limits of time and memory."""

    def refused(vertices: int) -> bool:
        return not cost(vertices, years, sets, specification, coefficients).allowed

    return bisect_left(range(1, 100_001), True, key=refused)
