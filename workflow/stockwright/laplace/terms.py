"""A term of a joint density: one expression, written once and repeated over instances."""

import math
from typing import Protocol

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
UNUSED = -1
"""The index of a state or parameter that is the constant 0."""
HALF_LOG_2PI = 0.5 * math.log(2 * math.pi)


class _Slots:
    """Symbols, each of which stands for one column of a table with a row per instance."""

    def __init__(self, count: int, kind: type) -> None:
        self._count, self._kind = count, kind
        self._columns: dict[bytes, int] = {}
        self.symbols = ca.SX(0, 1)

    def symbols_for(self, table: ArrayLike, constant_is_literal: bool) -> ca.SX:
        array: NDArray = np.atleast_1d(np.asarray(table, dtype=self._kind))
        array = np.broadcast_to(array, (self._count, array.shape[-1]))
        # Literals and shared symbols let CasADi drop work before it differentiates.
        literal = (array == (array[0] if constant_is_literal else UNUSED)).all(axis=0)
        known = len(self._columns)
        slots = [
            self._columns.setdefault(column.tobytes(), len(self._columns))
            for column in array.T[~literal]
        ]
        if added := len(self._columns) - known:
            self.symbols = ca.vertcat(self.symbols, ca.SX.sym("s", added))
        if not literal.any():
            return self.symbols[slots, 0]
        result = ca.SX(ca.DM((array[0] * (literal & constant_is_literal)).astype(float)))
        if slots:
            result[np.flatnonzero(~literal).tolist()] = self.symbols[slots, 0]
        return result

    @property
    def table(self) -> NDArray:
        columns: NDArray = np.frombuffer(b"".join(self._columns), dtype=self._kind)
        return columns.reshape(len(self._columns), self._count).T.copy()


class Normaliser(Protocol):
    """A part of J that depends on the parameters alone, and is too large to write in symbols."""

    def at(self, parameters: Floats) -> tuple[float, Floats]:
        """Its value and its gradient."""

    def excess_information(self, states: Floats, parameters: Floats) -> Floats:
        """How much the residuals of the terms that it normalises overstate the information."""


class Term:
    """Minus the log density of `count` like instances, such as the years of a survey.

    `states`, `parameters` and `data` take a table with a row per instance, or one row for all,
    and return a column of symbols. A random walk u[t] ~ Normal(u[t-1], exp(θ[0])) is

        step = Term(length - 1)
        u = step.states(np.column_stack([np.arange(length - 1), np.arange(1, length)]))
        log_sd = step.parameters([0])
        step.normal((u[1] - u[0]) / ca.exp(log_sd), log_sd)
    """

    def __init__(self, count: int) -> None:
        self.count = count
        self.state_slots = _Slots(count, np.int64)
        self.parameter_slots = _Slots(count, np.int64)
        self.data_slots = _Slots(count, np.float64)
        self.density = ca.SX(0)
        self.residuals = ca.SX(0, 1)
        self.log_sd = ca.SX(0, 1)

    def states(self, index: ArrayLike) -> ca.SX:
        """The latent states of these numbers."""
        return self.state_slots.symbols_for(index, constant_is_literal=False)

    def parameters(self, index: ArrayLike) -> ca.SX:
        """The parameters of these numbers."""
        return self.parameter_slots.symbols_for(index, constant_is_literal=False)

    def data(self, values: ArrayLike) -> ca.SX:
        """Known values."""
        return self.data_slots.symbols_for(values, constant_is_literal=True)

    def normal(self, residuals: ca.SX, log_sd: ca.SX, present: ca.SX | float = 1.0) -> None:
        """Add independent normal densities: Σ e²/2 + log sd + log(2π)/2, e = (x - mean) / sd.

        A correlated vector is a product of such densities, each element given those before it.
        Elements where `present` is 0 are left out.
        """
        residuals = self.roughly_normal(residuals, log_sd, present)
        self.add(0.5 * ca.sumsqr(residuals) + ca.sum1(present * (log_sd + HALF_LOG_2PI)))

    def roughly_normal(
        self, residuals: ca.SX, log_sd: ca.SX, present: ca.SX | float = 1.0
    ) -> ca.SX:
        """Describe a density that `add` adds by the normal one nearest to it, to guide the search.

        Returns the residuals that are present.
        """
        residuals = present * residuals
        self.residuals = ca.vertcat(self.residuals, residuals)
        self.log_sd = ca.vertcat(self.log_sd, present * log_sd)
        return residuals

    def robust_normal(
        self, residual: ca.SX, log_sd: ca.SX, share: ca.SX | float, widening: ca.SX | float
    ) -> None:
        """Add a mixture: a `share` of the normal density, and the rest `widening` times as wide.

        The search and the one-step residuals see its normal score, Φ⁻¹ of its distribution
        function, which is standard normal whatever the share and the widening.
        """
        wide = residual / widening
        # Relative to the wide part, so that nothing underflows far out in a tail.
        parts = share * ca.exp((wide**2 - residual**2) / 2) + (1 - share) / widening
        density = wide**2 / 2 - ca.log(parts) + log_sd
        self.add(density + HALF_LOG_2PI)
        root = math.sqrt(2)
        inside = share * ca.erf(residual / root) + (1 - share) * ca.erf(wide / root)
        score = root * ca.erfinv((1 - 1e-12) * inside)
        self.roughly_normal(score, density - score**2 / 2)

    def add(self, negative_log_density: ca.SX) -> None:
        """Add any smooth density."""
        self.density = self.density + negative_log_density

    def evaluate(self, expression: ca.SX, states: Floats, parameters: Floats) -> Floats:
        """An expression of this term's symbols, with a row per instance, flattened by column."""
        slots = (self.state_slots, self.parameter_slots, self.data_slots)
        function = ca.Function("f", [each.symbols for each in slots], [ca.densify(expression)[:]])
        values = function.map(self.count)(
            np.append(states, 0.0)[self.state_slots.table].T,
            np.append(parameters, 0.0)[self.parameter_slots.table].T,
            self.data_slots.table.T,
        )
        return values.full().T
