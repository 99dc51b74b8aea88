"""The place of every parameter in θ, and which are fixed, tied or bounded."""

import numpy as np

from stockwright.laplace.terms import UNUSED, Floats, Integers
from stockwright.stages.assessment.blocks import BLOCKS
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.options.catalogue import options_of
from stockwright.stages.assessment.structure import Constraint, Keys, Structure


class Parameters:
    """A block is named by its setting, such as `f_sd`, or for an option by SAM's name."""

    def __init__(self, data: StockData, structure: Structure) -> None:
        fleets = structure.fleets
        self._unstructured = np.cumsum(
            [0]
            + [
                len(fleet.ages) * (len(fleet.ages) - 1) // 2 * (own.correlation == "unstructured")
                for fleet, own in zip(data.fleets, fleets, strict=True)
            ]
        )
        self._correlated = np.cumsum([0] + [f.f_correlation in ("equal", "ar1") for f in fleets])
        curve = {"random_walk": 0, "constant": len(structure.recruitment_breaks) + 1}
        sizes = {
            "abundance_sd": 1 + max(structure.abundance_sd),
            "unstructured": self._unstructured[-1],
            "recruitment": curve.get(structure.recruitment, 2),
            "f_correlation": self._correlated[-1],
            "catch_scaling": 1 + max(map(max, structure.catch_scaling.values()), default=UNUSED),
        }
        for block in BLOCKS.keys() - sizes.keys():
            sizes[block] = 1 + max(max(getattr(fleet, block)) for fleet in fleets)
        if any(fleet.f_correlation == "separable" for fleet in fleets):
            sizes["f_sd"] = 0
        blocks = dict(BLOCKS)
        self.option_uses: dict[str, list[str]] = {}
        """For each block of an option, what each of its parameters applies to."""
        for option in options_of(data, structure):
            for own, uses in option.blocks().items():
                blocks[own.name], sizes[own.name], self.option_uses[own.name] = own, len(uses), uses
        self.blocks = np.array([block for block in blocks for _ in range(sizes[block])])
        self.kinds = [blocks[block] for block in self.blocks]
        self.names = [f"{own.name}_{n}" for key, own in blocks.items() for n in range(sizes[key])]
        self._first = dict(zip(blocks, np.cumsum([0, *map(sizes.get, blocks)]), strict=False))

        self.constraints = [structure.constraints.get(name, Constraint()) for name in self.names]
        place = {name: number for number, name in enumerate(self.names)}
        self.leaders = np.array([place[own.same_as or name] for name, own in self._named()])
        """The parameter that stands for each: itself, unless it is tied to another."""
        self.fixed = np.array([own.value is not None for own in self.constraints])

    def __len__(self) -> int:
        return len(self.names)

    def _named(self) -> list[tuple[str, Constraint]]:
        return list(zip(self.names, self.constraints, strict=True))

    def index(self, block: str, keys: Keys | Integers | list[int]) -> Integers:
        """Where the parameters of these keys are, or those that they are tied to."""
        return np.append(self.leaders, UNUSED)[self.own_index(block, keys)]

    def own_index(self, block: str, keys: Keys | Integers | list[int]) -> Integers:
        """As `index`, whatever the ties."""
        numbers = np.asarray(keys, dtype=int)
        return np.where(numbers < 0, UNUSED, self._first[block] + numbers)

    def unstructured(self, fleet: int) -> Integers:
        return self.index("unstructured", np.arange(*self._unstructured[fleet : fleet + 2]))

    def f_correlation(self, fleet: int) -> Integers:
        return self.index("f_correlation", np.arange(*self._correlated[fleet : fleet + 2]))

    def defaults(self) -> Floats:
        return np.array([kind.start for kind in self.kinds])

    def constrained(self, values: Floats) -> Floats:
        """The nearest values that keep to the bounds, with the fixed ones in place."""
        given = np.array([own.value for own in self.constraints], dtype=float)
        return np.where(self.fixed, given, np.clip(values, *self.bounds()))

    def off_the_edge(self, values: Floats) -> Floats:
        """Values away from a variance of 0 or a correlation of 1, where no slope leads back."""
        return self.constrained(np.clip(values, *np.array([k.inside for k in self.kinds]).T))

    def bounds(self) -> tuple[Floats, Floats]:
        limit = np.where(self.fixed, np.inf, [kind.limit for kind in self.kinds])
        lower, upper = np.array([(c.lower, c.upper) for c in self.constraints], dtype=float).T
        # A given bound takes the place of ours, and pushes our other one aside if it must.
        return (
            np.where(np.isnan(lower), np.fmin(-limit, upper - 1), lower),
            np.where(np.isnan(upper), np.fmax(limit, lower + 1), upper),
        )
