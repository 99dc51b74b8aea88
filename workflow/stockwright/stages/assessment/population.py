"""One year of the population, in symbols: the equations that every part of the model shares."""

from collections.abc import Mapping
from functools import cached_property

import casadi as ca
import numpy as np

from stockwright.laplace.terms import Integers, Term
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.model_settings import Measure
from stockwright.stages.assessment.structure import Structure


class Population:
    """The stock in the model years `rows`, one for each instance of `term`.

    `states` numbers each model year's log N by age, followed by its log F states. `latent` numbers
    the states of each modelled table, by fishing fleet, year and age.
    """

    def __init__(
        self,
        term: Term,
        rows: Integers,
        states: Integers,
        data: StockData,
        structure: Structure,
        latent: Mapping[str, Integers] | None = None,
    ) -> None:
        self._latent = latent or {}
        self._term, self._rows, self._data, self._structure = term, rows, data, structure
        self._n_index, self._f_index = np.hsplit(states[rows], [len(data.ages)])

    def biology(self, name: str, fleet: int = 0) -> ca.SX:
        """A table's values by age: known ones, or the states of its model."""
        if name in self._latent:
            x = self._term.states(self._latent[name][fleet, self._rows])
            return 1 / (1 + ca.exp(-x)) if name == "maturity" else ca.exp(x)
        # Catch-side tables are empty in years without catches, whose results are discarded.
        return self._term.data(np.nan_to_num(self._data.by_fleet(name)[fleet, self._rows]))

    def fished(self, name: str) -> ca.SX:
        """Σ over the fishing fleets of F times the fleet's own table, by age."""
        if name not in self._data.fleet_biology and len(self._latent.get(name, ())) < 2:
            return self.biology(name) * self.f
        return sum((f * self.biology(name, n) for n, f in enumerate(self.fleet_f)), ca.SX(0))

    @cached_property
    def log_n(self) -> ca.SX:
        """On 1 January, by age."""
        return self._term.states(self._n_index)

    @cached_property
    def log_f_states(self) -> ca.SX:
        return self._term.states(self._f_index)

    @cached_property
    def fleet_f(self) -> list[ca.SX]:
        """F at age of each fishing fleet. The key -1 finds the 0 at the end."""
        f = ca.vertcat(ca.exp(self.log_f_states), 0)
        fleets = self._structure.fleets[: len(self._data.catch_fleets)]
        return [f[list(fleet.f_states)] for fleet in fleets]

    @cached_property
    def f(self) -> ca.SX:
        return sum(self.fleet_f[1:], self.fleet_f[0])

    @cached_property
    def z(self) -> ca.SX:
        return self.f + self.biology("m")

    def log_n_at(self, timing: float) -> ca.SX:
        return self.log_n - timing * self.z

    @cached_property
    def catch_per_f(self) -> ca.SX:
        """(1 - exp(-Z)) / Z, so that Baranov's catch is N F times this."""
        # The tiny amount keeps an age with no mortality at all from giving 0 / 0.
        z = self.z if (self._data.biology.m > 0).all() else self.z + 1e-12
        return -ca.expm1(-z) / z

    @cached_property
    def log_catch_per_f(self) -> ca.SX:
        """Where no Z is tiny, in the form whose derivatives are shortest."""
        if (self._data.biology.m > 0.01).all():
            return ca.log(1 - ca.exp(-self.z)) - ca.log(self.z)
        return ca.log(self.catch_per_f)

    @cached_property
    def catch_n(self) -> ca.SX:
        return ca.exp(self.log_n) * self.f * self.catch_per_f

    @cached_property
    def ssb(self) -> ca.SX:
        """Σ N exp(-pf F - pm M) maturity · stock weight."""
        b, rows = self._data.biology, self._rows
        spawners = ca.exp(self.log_n - self.fished("pf"))
        if self._latent.keys() & {"m", "maturity", "stock_weight"}:
            mature = self.biology("maturity") * self.biology("stock_weight")
            return ca.dot(spawners, mature * ca.exp(-self.biology("pm") * self.biology("m")))
        known = b.maturity[rows] * b.stock_weight[rows] * np.exp(-b.pm[rows] * b.m[rows])
        return ca.dot(spawners, self._term.data(known))

    @cached_property
    def fbar(self) -> ca.SX:
        first, last = (int(age - self._data.ages[0]) for age in self._structure.fbar)
        return ca.sum1(self.f[first : last + 1]) / (last - first + 1)

    def measure(self, what: Measure, timing: float = 0.0) -> ca.SX:
        """What an index without ages follows. Only the two totals depend on `timing`.

        Exploitable biomass is Σ (F / ΣF) N exp(-Z / 2) · catch weight.
        """
        match what:
            case "ssb":
                return self.ssb
            case "fbar":
                return self.fbar
            case "catch":
                return ca.dot(ca.exp(self.log_n) * self.catch_per_f, self.fished("catch_weight"))
            case "exploitable_biomass":
                mid_year = ca.exp(self.log_n_at(0.5))
                return ca.dot(self.fished("catch_weight"), mid_year) / ca.sum1(self.f)
            case "total_biomass":
                return ca.dot(ca.exp(self.log_n_at(timing)), self.biology("stock_weight"))
            case "total_number":
                return ca.sum1(ca.exp(self.log_n_at(timing)))
