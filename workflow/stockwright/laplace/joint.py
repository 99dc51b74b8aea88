"""J(u, θ), minus the log joint density of states and data, with its derivatives.

CasADi differentiates each term once, as a small scalar graph, and maps it over the instances.
Nothing is compiled, so a model is ready in a few hundredths of a second.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import casadi as ca
import numpy as np
from scipy import sparse

from stockwright.laplace.banded import Band
from stockwright.laplace.terms import UNUSED, Floats, Integers, Normaliser, Term


@dataclass(frozen=True)
class Curvature:
    """J, ∂J/∂u and the band of H = ∂²J/∂u²."""

    value: float
    gradient: Floats
    hessian: Floats


@dataclass(frozen=True)
class Slopes:
    """The derivatives of J + tr(Σ H)/2 with Σ held fixed, and the cross derivatives ∂²J/∂u∂θ."""

    by_state: Floats
    by_parameter: Floats
    cross: Floats


@dataclass(frozen=True)
class Linearised:
    """The standardised residuals e of all normal terms, by term and then by instance."""

    residuals: Floats
    by_state: sparse.csr_array
    working: Floats
    """∂e/∂θ - (√2 - 1) e ∂log sd/∂θ, whose square has the Fisher information as its mean."""


class _Mapped:
    """One function per term, run over its instances between buffers that are allocated once."""

    def __init__(self, calls: Sequence[tuple[int, list[ca.SX], list[ca.SX], list[Floats]]]) -> None:
        outputs = [ca.vertcat(*(_nonzeros(part) for part in parts)) for _, _, parts, _ in calls]
        sizes = [call[0] * output.numel() for call, output in zip(calls, outputs, strict=True)]
        self._result = np.zeros(sum(sizes))
        self._runs, self._alive = [], []
        results = _pieces(self._result, sizes)
        for call, output, result in zip(calls, outputs, results, strict=True):
            count, symbols, _, arguments = call
            if result.size:
                function = ca.Function("term", symbols, [output]).map(count)
                buffer, run = cast(Any, function).buffer()
                for number, argument in enumerate(arguments):
                    if argument.size:
                        buffer.set_arg(number, argument.data)
                buffer.set_res(0, result.data)
                self._runs.append(run)
                self._alive.append((function, buffer, arguments))

    def __call__(self) -> Floats:
        for run in self._runs:
            run()
        return self._result


def _nonzeros(matrix: ca.SX) -> ca.SX:
    return ca.sparsity_cast(matrix, ca.Sparsity.dense(matrix.nnz(), 1))


def _pieces(array: Floats, sizes: Sequence[int]) -> list[Floats]:
    return np.split(array, np.cumsum(sizes)[:-1])


def _entries(matrix: ca.SX, rows: Integers, columns: Integers) -> tuple[Integers, Integers]:
    """The global row and column of each nonzero of a term's matrix, in each instance."""
    row, column = matrix.sparsity().get_triplet()
    return rows[:, list(row)], columns[:, list(column)]


def _flat(tables: Sequence[Sequence[np.ndarray]]) -> np.ndarray:
    """Per-term tables with a row per instance, in the order of a `_Mapped` result."""
    return np.concatenate([np.hstack(parts).ravel() for parts in tables])


class _Derivatives:
    """The symbolic derivatives of one term."""

    def __init__(self, term: Term) -> None:
        self.count = term.count
        x, p = term.state_slots.symbols, term.parameter_slots.symbols
        self.states, self.parameters = term.state_slots.table, term.parameter_slots.table
        self.data = term.data_slots.table.ravel()
        variables = ca.vertcat(x, p)
        self.symbols = [variables, term.data_slots.symbols]
        self.value = ca.densify(term.density)
        hessian, gradient = ca.hessian(self.value, x)
        self.gradient, self.hessian = ca.densify(gradient), ca.tril(hessian)
        self.cross = ca.jacobian(gradient, p)
        self.inverse = ca.SX.sym("inverse", self.hessian.nnz())
        traced = self.value + ca.dot(self.inverse, _nonzeros(self.hessian))
        self.slopes = ca.densify(ca.gradient(traced, variables))
        self.residuals = ca.densify(term.residuals)
        self.by_state = ca.jacobian(term.residuals, x)
        spread = ca.diag(term.residuals) @ ca.jacobian(term.log_sd, p)
        self.working = ca.jacobian(term.residuals, p) - (np.sqrt(2) - 1) * spread
        self.used = self.parameters[:, list(ca.jacobian_sparsity(self.value, p).get_col())]
        self.i, self.j = _entries(self.hessian, self.states, self.states)
        self.live = (self.i != UNUSED) & (self.j != UNUSED)
        row, column = self.hessian.sparsity().get_triplet()
        self.off_diagonal = np.broadcast_to(np.not_equal(row, column), self.i.shape)


class Joint:
    """The sum of `terms`, over `states` latent states and `parameters` parameters.

    `reach` widens the band, for covariances between states that no term joins. The
    `normalisers` have no bearing on the states, so the derivatives here leave them out.
    """

    def __init__(
        self,
        terms: Sequence[Term],
        states: int,
        parameters: int,
        reach: int = 0,
        normalisers: Sequence[Normaliser] = (),
    ) -> None:
        self.states, self.parameters, self.normalisers = states, parameters, normalisers
        parts = [_Derivatives(term) for term in terms]
        widths = (int(np.abs(t.i - t.j)[t.live].max(initial=reach)) for t in parts)
        self.band = Band(states, max(widths))
        self.used = np.isin(np.arange(parameters), np.concatenate([t.used.ravel() for t in parts]))
        """Whether any term depends on each parameter."""

        # Terms read from [u, θ, 0], so that UNUSED finds the 0.
        self._sources = _flat([(t.states, _shifted(t.parameters, states)) for t in parts])
        self._variables = np.zeros(self._sources.size)
        sizes = [t.states.size + t.parameters.size for t in parts]
        arguments = [
            [piece, t.data] for t, piece in zip(parts, _pieces(self._variables, sizes), strict=True)
        ]
        self._plan_curvature(parts, arguments)
        self._plan_slopes(parts, arguments)
        self._plan_linearised(parts, arguments)

    def curvature(self, states: Floats, parameters: Floats) -> Curvature:
        self._load(states, parameters)
        values = self._curvature()
        if self._doubled.size:
            values[self._doubled] *= 2
        total = _scatter(self._curvature_targets, values, 1 + self.states + self.band.length)
        return Curvature(float(total[0]), total[1 : 1 + self.states], total[1 + self.states :])

    def slopes(self, states: Floats, parameters: Floats, inverse: Floats) -> Slopes:
        self._load(states, parameters)
        np.multiply(inverse.take(self._inverse_sources), self._inverse_weights, out=self._inverse)
        k, m = self.states, self.parameters
        total = _scatter(self._slope_targets, self._slopes(), k + m + k * m)
        return Slopes(total[:k], total[k : k + m], total[k + m :].reshape(k, m))

    def linearised(self, states: Floats, parameters: Floats) -> Linearised:
        self._load(states, parameters)
        values, rows, m = self._linearised(), self._rows, self.parameters
        total = _scatter(self._linear_targets, values, rows + rows * m)
        sources, columns, starts = self._jacobian
        jacobian = sparse.csr_array((values[sources], columns, starts), shape=(rows, self.states))
        return Linearised(total[:rows], jacobian, total[rows:].reshape(rows, m))

    def _load(self, states: Floats, parameters: Floats) -> None:
        self._variables[:] = np.concatenate([states, parameters, [0.0]])[self._sources]

    def _plan_curvature(self, parts: list[_Derivatives], arguments: list[list[Floats]]) -> None:
        self._curvature = _Mapped(
            [
                (t.count, t.symbols, [t.value, t.gradient, t.hessian], given)
                for t, given in zip(parts, arguments, strict=True)
            ]
        )
        targets, doubled = [], []
        for t in parts:
            first = np.hstack([np.zeros((t.count, 1), dtype=int), _shifted(t.states, 1)])
            second = np.where(t.live, 1 + self.states + self.band.position(t.i, t.j), UNUSED)
            targets.append((first, second))
            # Two symbols that stand for one state put both mirror entries on the diagonal.
            doubled.append((np.zeros_like(first), t.off_diagonal & (t.i == t.j) & t.live))
        self._curvature_targets = _flat(targets) + 1
        self._doubled = np.flatnonzero(_flat(doubled))

    def _plan_slopes(self, parts: list[_Derivatives], arguments: list[list[Floats]]) -> None:
        k, m = self.states, self.parameters
        self._inverse_sources = _flat(
            [[self.band.inverse_position(t.i, t.j) * t.live] for t in parts]
        )
        self._inverse_weights = _flat([[np.where(t.off_diagonal, 1, 0.5) * t.live] for t in parts])
        self._inverse = np.zeros(self._inverse_sources.size)
        inverses = _pieces(self._inverse, [t.i.size for t in parts])
        self._slopes = _Mapped(
            [
                (t.count, [*t.symbols, t.inverse], [t.slopes, t.cross], [*given, inverse])
                for t, given, inverse in zip(parts, arguments, inverses, strict=True)
            ]
        )
        targets = []
        for t in parts:
            cross = _cells(*_entries(t.cross, t.states, t.parameters), m)
            targets.append((t.states, _shifted(t.parameters, k), _shifted(cross, k + m)))
        self._slope_targets = _flat(targets) + 1

    def _plan_linearised(self, parts: list[_Derivatives], arguments: list[list[Floats]]) -> None:
        self._linearised = _Mapped(
            [
                (t.count, t.symbols, [t.residuals, t.working, t.by_state], given)
                for t, given in zip(parts, arguments, strict=True)
            ]
        )
        self._rows = sum(t.count * t.residuals.numel() for t in parts)
        first, dense, cells = 0, [], []
        for t in parts:
            rows = first + np.arange(t.count * t.residuals.numel()).reshape(t.count, -1)
            first += rows.size
            working = _cells(*_entries(t.working, rows, t.parameters), self.parameters)
            by_state = _cells(*_entries(t.by_state, rows, t.states), self.states)
            dense.append((rows, _shifted(working, self._rows), np.full_like(by_state, UNUSED)))
            cells.append((np.full_like(rows, UNUSED), np.full_like(working, UNUSED), by_state))
        self._linear_targets = _flat(dense) + 1
        cell = _flat(cells)
        sources = np.flatnonzero(cell != UNUSED)
        sources = sources[np.argsort(cell[sources], kind="stable")]
        row, column = np.divmod(cell[sources], self.states)
        self._jacobian = sources, column, np.searchsorted(row, np.arange(self._rows + 1))


def _shifted(index: Integers, offset: int) -> Integers:
    return np.where(index == UNUSED, UNUSED, index + offset)


def _cells(row: Integers, column: Integers, columns: int) -> Integers:
    return np.where((row == UNUSED) | (column == UNUSED), UNUSED, row * columns + column)


def _scatter(targets: Integers, values: Floats, size: int) -> Floats:
    """Sum values by target. Targets count from 1, so that bin 0 takes the UNUSED ones."""
    return cast(Floats, np.bincount(targets, values, size + 1)[1:])
