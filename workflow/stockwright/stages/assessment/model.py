"""The joint density of SAM (Nielsen and Berg 2014, Fish. Res. 158; Berg and Nielsen 2016,
ICES J. Mar. Sci. 73). The first year's states have a flat prior."""

from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np

from stockwright.laplace.joint import Joint
from stockwright.laplace.terms import UNUSED, Integers, Term
from stockwright.stages.assessment import correlation
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.population import Population
from stockwright.stages.assessment.structure import Parameters, Structure, columns_of


@dataclass(frozen=True)
class Observed:
    """The term of one fleet, with an instance for each of its years that is `used`."""

    fleet: int
    used: np.ndarray
    term: Term
    predicted: ca.SX
    log_sd: ca.SX
    errors: ca.SX
    """Free symbols for the errors, and below their standardised form, linear in them."""
    standardised: ca.SX


@dataclass(frozen=True)
class FishingSteps:
    """The term of the yearly changes in one fleet's F states."""

    states: list[int]
    term: Term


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
        self._number_states()
        self._later = np.arange(1, len(data.years))
        fishing = [n for n in range(len(data.catch_fleets)) if structure.own_f_states(n)]
        self.fishing = [self._fishing(fleet) for fleet in fishing]
        self.process = [self._recruitment(), self._survival(), *(f.term for f in self.fishing)]
        self.observed = [self._observations(n) for n, used in enumerate(self._used) if used.any()]

    @cached_property
    def joint(self) -> Joint:
        terms = [*self.process, *(each.term for each in self.observed)]
        return Joint(terms, self.state_count, len(self.parameters), self.states.shape[1] - 1)

    @property
    def spawning_rows(self) -> Integers:
        """The model year whose SSB gave the recruits of each year but the first."""
        return np.maximum(self._later - self.data.ages[0], 0)

    def population(self, term: Term, rows: Integers) -> Population:
        return Population(term, rows, self.states, self.data, self.structure)

    def _number_states(self) -> None:
        """Number the states year by year, which keeps the Hessian banded.

        A missing observation is one more state. That is the same as leaving it out, which is done
        instead where errors are independent, unless its variance depends on the prediction.
        """
        data = self.data
        core = len(data.ages) + self.structure.f_state_count
        taken = np.full(len(data.years), core)
        self._used, places = [], []
        for fleet, own in zip(data.fleets, self.structure.fleets, strict=True):
            linked = np.array(own.variance_link)[columns_of(fleet, data.ages)] != UNUSED
            used = fleet.present.any(axis=1) | linked.any()
            latent = ~fleet.present[used] & (linked | (own.correlation != "independent"))
            rows = fleet.years[used] - data.years[0]
            places.append((rows, latent, taken[rows, None] + latent.cumsum(axis=1) - 1))
            taken[rows] += latent.sum(axis=1)
            self._used.append(used)
        first = np.cumsum(taken) - taken
        self.state_count = int(taken.sum())
        self.states = first[:, None] + np.arange(core)
        """By model year: log N by age, then the log F states."""
        self.missing = [
            np.where(latent, first[rows, None] + place, UNUSED) for rows, latent, place in places
        ]
        """By fleet, the state that stands for each missing observation."""

    def _recruitment(self) -> Term:
        """log R about last year's, a constant, or a curve of the SSB B that spawned it:

        Ricker p0 + log B - exp(p1) B; Beverton-Holt p0 + log B - log(1 + exp(p1) B);
        hockey stick p0 - p1 + log min(B, exp(p1)).
        """
        term, kind = Term(len(self._later)), self.structure.recruitment
        if kind == "random_walk":
            mean = term.states(self.states[:-1, :1])
        elif kind == "constant":
            breaks = sorted(self.structure.recruitment_breaks)
            period = np.searchsorted(breaks, self.data.years[1:, None], side="left")
            mean = term.parameters(self.parameters.index("recruitment", period))
        else:
            ssb = self.population(term, self.spawning_rows).ssb
            p = term.parameters(self.parameters.index("recruitment", [0, 1]))
            if kind == "ricker":
                mean = p[0] + ca.log(ssb) - ca.exp(p[1]) * ssb
            elif kind == "beverton_holt":
                mean = p[0] + ca.log(ssb) - ca.log1p(ca.exp(p[1]) * ssb)
            else:
                assert self.below_breakpoint is not None
                mean = p[0] + term.data(self.below_breakpoint[:, None]) * (ca.log(ssb) - p[1])
        self._abundance_noise(term, slice(0, 1), mean)
        return term

    def _survival(self) -> Term:
        """log N[a, y] about log N[a-1, y-1] - Z[a-1, y-1]. A plus group keeps its own survivors."""
        term = Term(len(self._later))
        survivors = self.population(term, self._later - 1).log_n_at(1.0)
        mean = survivors[:-1]
        if self.structure.plus_group:
            mean[-1] = ca.log(ca.sum1(ca.exp(survivors[-2:])))
        self._abundance_noise(term, slice(1, len(self.data.ages)), mean)
        return term

    def _abundance_noise(self, term: Term, ages: slice, mean: ca.SX) -> None:
        keys = self.structure.abundance_sd[ages]
        log_sd = term.parameters(self.parameters.index("abundance_sd", keys))
        term.normal((term.states(self.states[1:, ages]) - mean) * ca.exp(-log_sd), log_sd)

    def _fishing(self, fleet: int) -> FishingSteps:
        """A random walk in log F, its steps correlated between a fleet's states."""
        term, own = Term(len(self._later)), self.structure.own_f_states(fleet)
        index = self.states[:, len(self.data.ages) + np.array(list(own))]
        log_sd = term.parameters(self.parameters.index("f_sd", list(own.values())))
        z = (term.states(index[1:]) - term.states(index[:-1])) * ca.exp(-log_sd)
        kind = self.structure.fleets[fleet].f_correlation
        if kind == "independent" or len(own) == 1:
            residuals, narrowing = correlation.independent(z)
        elif kind == "parallel":
            residuals, narrowing = correlation.equal(z, ca.SX(0.99))
        else:
            rho = ca.tanh(term.parameters(self.parameters.f_correlation(fleet)))
            if kind == "equal":
                residuals, narrowing = correlation.equal(z, rho)
            else:
                gaps = np.diff(list(own)).tolist()
                powers = {gap: rho**gap for gap in set(gaps)}
                between = ca.SX(ca.vertcat(*(powers[gap] for gap in gaps)))
                residuals, narrowing = correlation.markov(z, between)
        term.normal(residuals, log_sd + narrowing)
        return FishingSteps(list(own), term)

    def _observations(self, number: int) -> Observed:
        """A year's log observations are normal about their predictions."""
        used, own = self._used[number], self.structure.fleets[number]
        fleet = self.data.fleets[number].in_years(used)
        term, columns = Term(len(fleet.years)), columns_of(fleet, self.data.ages)
        counted = fleet.present | (self.missing[number] != UNUSED)

        def parameters(block: str, where: np.ndarray = counted) -> ca.SX:
            index = self.parameters.index(block, np.array(getattr(own, block))[columns])
            # Leaving out what an age without data would use lets the fit hold it fixed.
            return term.parameters(np.where(where.any(axis=0), index, UNUSED))

        stock = self.population(term, fleet.years - self.data.years[0])
        if fleet.kind == "catch":
            predicted = self._log_catch(term, stock, number)
        else:
            predicted = ca.exp(parameters("power")) * self._log_abundance(stock, number)
            predicted += parameters("catchability")

        weighted = ~np.isnan(fleet.weights)
        known = weighted & own.weights_are_variances
        linked = ~weighted & (np.array(own.variance_link)[columns] != UNUSED)
        log_sigma = parameters("sd", counted & ~known)
        log_weight = np.log(np.where(weighted, fleet.weights, 1.0))
        log_sd = term.data(~known & ~linked) * log_sigma
        log_sd += term.data(np.where(known, 0.5, -0.5) * log_weight)
        if linked.any():
            # Variance = exp(log_sigma) · mean^(β + 1), on the natural scale.
            beta = ca.exp(parameters("variance_link", counted & linked))
            variance = ca.log1p(ca.exp(log_sigma + (beta - 1) * predicted))
            log_sd += term.data(linked) * ca.log(variance) / 2

        observed = term.data(np.log(np.where(fleet.present, fleet.values, 1.0)))
        observed += term.states(self.missing[number])
        residuals, narrowing = self._decorrelate(
            term, number, (observed - predicted) * ca.exp(-log_sd)
        )
        term.normal(residuals, log_sd + narrowing, term.data(counted))
        errors = ca.SX.sym("z", len(columns))
        standardised = self._decorrelate(term, number, errors)[0]
        return Observed(number, used, term, predicted, log_sd, errors, standardised)

    def _log_catch(self, term: Term, stock: Population, number: int) -> ca.SX:
        """log(N F / Z (1 - exp(-Z))), less the log multiplier in a scaled year."""
        fleet = self.data.fleets[number].in_years(self._used[number])
        columns = columns_of(fleet, self.data.ages).tolist()
        states = [self.structure.fleets[number].f_states[column] for column in columns]
        unscaled = (UNUSED,) * len(self.data.ages)
        keys = np.array([self.structure.catch_scaling.get(year, unscaled) for year in fleet.years])
        scale = np.where(fleet.present, keys[:, columns], UNUSED)
        return (
            (stock.log_n + ca.log(stock.catch_per_f))[columns]
            + stock.log_f_states[states, 0]
            - term.parameters(self.parameters.index("catch_scaling", scale))
        )

    def _log_abundance(self, stock: Population, number: int) -> ca.SX:
        fleet, own = self.data.fleets[number], self.structure.fleets[number]
        if own.measures is not None:
            return ca.log(stock.measure(own.measures, fleet.timing))
        columns = columns_of(fleet, self.data.ages).tolist()
        log_n = stock.log_n_at(fleet.timing)
        seen = log_n[columns]
        if own.plus_group and fleet.ages[-1] < self.data.ages[-1]:
            seen[-1] = ca.log(ca.sum1(ca.exp(log_n[columns[-1] :])))
        return seen

    def _decorrelate(self, term: Term, number: int, z: ca.SX) -> correlation.Conditional:
        """With ar1, neighbouring ages a distance exp(θ) apart have correlation 0.5^distance."""
        own = self.structure.fleets[number]
        if own.correlation == "independent" or z.numel() == 1:
            return correlation.independent(z)
        if own.correlation == "unstructured":
            return correlation.unstructured(
                z, term.parameters(self.parameters.unstructured(number))
            )
        younger = columns_of(self.data.fleets[number], self.data.ages)[:-1]
        index = self.parameters.index("correlation_steps", np.array(own.correlation_steps)[younger])
        return correlation.markov(z, ca.exp(np.log(0.5) * ca.exp(term.parameters(index))))
