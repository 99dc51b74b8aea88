"""The joint density of SAM (Nielsen and Berg 2014, Fish. Res. 158; Berg and Nielsen 2016,
ICES J. Mar. Sci. 73), put together from its process, its observations and its options."""

from functools import cached_property

import numpy as np

from stockwright.laplace.joint import Joint
from stockwright.laplace.terms import UNUSED, Integers, Term
from stockwright.stages.assessment import observing, process
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.observing import Observed
from stockwright.stages.assessment.options.catalogue import options_of
from stockwright.stages.assessment.options.option import Additions, Latent
from stockwright.stages.assessment.parameters import Parameters
from stockwright.stages.assessment.population import Population
from stockwright.stages.assessment.process import FishingSteps
from stockwright.stages.assessment.structure import Structure

__all__ = ["FishingSteps", "Observed", "StockModel"]


class StockModel:
    """The terms of one stock's model.

    For a hockey stick, `below_breakpoint` says which side of the kink each year's recruitment is
    on. Holding that fixed during a search keeps the likelihood smooth.
    """

    def __init__(
        self, data: StockData, structure: Structure, below_breakpoint: np.ndarray | None = None
    ) -> None:
        self.data, self.structure, self.below_breakpoint = data, structure, below_breakpoint
        self.parameters = Parameters(data, structure)
        self.options = options_of(data, structure)
        self.fitted_years = [observing.fitted_years(self, n) for n in range(len(data.fleets))]
        self._number_states()
        self._added = added = Additions()
        added.fishing += process.random_walks(self)
        added.observed += observing.catches_and_indices(self)
        for option in self.options:
            option.add_terms(self, added)
        self.fishing = added.fishing
        yearly = [
            process.recruitment(self),
            process.survival(self),
            *(f.term for f in self.fishing),
        ]
        self.process = [*yearly, *(term for term, _ in added.process)]
        self.process_years = [data.years[1:]] * len(yearly) + [years for _, years in added.process]
        self.observed = sorted(added.observed, key=lambda each: each.fleet)

    @cached_property
    def joint(self) -> Joint:
        """Its residuals are those of `process`, then those of `observed`, then any others."""
        terms = [*self.process, *(each.term for each in self.observed), *self._added.others]
        count, reach = self._joined_count, int(np.ptp(self.yearly(joined=True), axis=1).max())
        return Joint(terms, count, len(self.parameters), reach, self._added.normalisers)

    @cached_property
    def apart(self) -> list[tuple[Joint, slice]]:
        """The parts on which nothing else depends, each with its place among the states."""
        return [
            (Joint(terms, own.stop - own.start, len(self.parameters), 0, normalisers), own)
            for terms, normalisers, own in self._added.apart
        ]

    @cached_property
    def used(self) -> np.ndarray:
        """Whether any term depends on each parameter."""
        return np.any([self.joint.used, *(joint.used for joint, _ in self.apart)], axis=0)

    @property
    def spawning_rows(self) -> Integers:
        """The model year whose SSB gave the recruits of each year but the first."""
        return np.maximum(np.arange(1, len(self.data.years)) - self.data.ages[0], 0)

    def population(self, term: Term, rows: Integers) -> Population:
        return Population(term, rows, self.states, self.data, self.structure, self.tables)

    def yearly(self, joined: bool = False) -> Integers:
        """By model year: `states`, then those of the modelled tables, or only of those that are
        `joined` to the stock."""
        tables = [table for tables in self.tables.values() for table in tables]
        chosen = [t for t in tables if not joined or t[0, 0] < self._joined_count]
        return np.hstack([self.states, *(table[: len(self.states)] for table in chosen)])

    def _number_states(self) -> None:
        """Number the states year by year, which keeps the Hessian banded.

        Those of a part that is fitted apart follow all the others.
        """
        data = self.data
        core = np.indices((len(data.years), len(data.ages) + self.structure.f_state_count))[0]
        further = {name: own for each in self.options for name, own in each.latent().items()}
        missing = [observing.latent_rows(self, n) for n in range(len(data.fleets))]
        groups = [Latent(core), *further.values(), *map(Latent, missing)]
        rows = np.concatenate([each.rows.ravel() for each in groups])
        sizes = [each.rows.size for each in groups]
        parts = np.repeat([n * each.is_apart for n, each in enumerate(groups)], sizes)
        order = np.lexsort((rows, parts))
        order = order[rows[order] != UNUSED]
        numbers = np.full(len(rows), UNUSED)
        numbers[order] = np.arange(len(order))
        pieces = zip(np.split(numbers, np.cumsum(sizes)[:-1]), groups, strict=True)
        numbered = [piece.reshape(each.rows.shape) for piece, each in pieces]
        self.state_count, self._joined_count = len(order), int((parts[order] == 0).sum())
        self.states = numbered[0]
        """By model year: log N by age, then the log F states."""
        self.latent = dict(zip(further, numbered[1:], strict=False))
        """The states of the options, by name."""
        self.tables = {name: self.latent[name] for name in self.structure.modelled}
        """The states of each modelled table, by fishing fleet, year and age."""
        self.missing = numbered[1 + len(further) :]
        """By fleet, the state that stands for each missing observation."""
