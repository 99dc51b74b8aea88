"""A Gaussian Markov random field, whose links between cells have estimated strengths."""

from collections.abc import Sequence

import casadi as ca
import numpy as np

from stockwright.laplace.banded import Band, Cholesky
from stockwright.laplace.terms import Floats, Integers, Term


class Field:
    """With e the `states` less the parameters `means`, and sd = exp of the parameter `log_sd`,

        e ~ Normal(0, sd² Q⁻¹),    eᵀQe = Σ e² + Σ_k φ_k Σ (e[j] - e[i])².

    Each of `links` is the parameter log φ_k, with the pairs (i, j) as two rows of places in
    `states`. Add its `terms`, and give the field itself to the `Joint` as a normaliser.
    """

    def __init__(
        self, states: Integers, means: Integers, log_sd: int, links: Sequence[tuple[int, Integers]]
    ) -> None:
        self._states, self._means, self._log_sd = states, means, log_sd
        self._strengths = np.array([strength for strength, _ in links])
        self._pairs = [pairs for _, pairs in links]
        self._band = band = Band(
            len(states), max(int(np.ptp(p, axis=0).max()) for p in self._pairs)
        )
        self._parts = np.zeros((len(links), band.length))
        for part, (i, j) in zip(self._parts, self._pairs, strict=True):
            for row, column, sign in ((i, i, 1), (j, j, 1), (i, j, -1)):
                np.add.at(part, band.position(row, column), sign)
        self._last: tuple[bytes, Cholesky | None, Floats] = (b"", None, np.zeros(0))

    def terms(self) -> list[Term]:
        def departure(term: Term, cells: Integers) -> ca.SX:
            mean = term.parameters(self._means[cells, None])
            scale = ca.exp(-term.parameters([self._log_sd]))
            return (term.states(self._states[cells, None]) - mean) * scale

        terms = [term := Term(len(self._states))]
        term.normal(departure(term, np.arange(term.count)), term.parameters([self._log_sd]))
        for strength, (i, j) in zip(self._strengths, self._pairs, strict=True):
            terms.append(term := Term(len(i)))
            half = term.parameters([strength]) / 2
            difference = (departure(term, j) - departure(term, i)) * ca.exp(half)
            term.roughly_normal(difference, term.parameters([self._log_sd]) - half)
            term.add(difference**2 / 2)
        return terms

    def _factor(self, parameters: Floats) -> tuple[Cholesky | None, Floats]:
        """The factor of Q, and tr(Q⁻¹ ∂Q/∂log φ). Most moves of the parameters keep both."""
        phi, band = np.exp(parameters[self._strengths]), self._band
        if phi.tobytes() != self._last[0]:
            factor, traces = band.factor(phi @ self._parts, 1.0), np.full(len(phi), np.nan)
            if factor is not None:
                inverse, at = factor.inverse(), band.inverse_position
                spreads = [
                    (inverse[at(i, i)] + inverse[at(j, j)] - 2 * inverse[at(i, j)]).sum()
                    for i, j in self._pairs
                ]
                traces = phi * spreads
            self._last = phi.tobytes(), factor, traces
        return self._last[1:]

    def at(self, parameters: Floats) -> tuple[float, Floats]:
        """-log det Q / 2, and its gradient."""
        factor, traces = self._factor(parameters)
        gradient = np.bincount(self._strengths, -traces / 2, len(parameters)).astype(float)
        return -factor.log_determinant / 2 if factor else np.nan, gradient

    def excess_information(self, states: Floats, parameters: Floats) -> Floats:
        """There are more links than cells, and only the part of them that e can explain counts."""
        factor, _ = self._factor(parameters)
        assert factor is not None
        e = (states[self._states] - parameters[self._means]) * np.exp(-parameters[self._log_sd])
        pulls = np.zeros((len(e), len(self._pairs)))
        for pull, phi, (i, j) in zip(
            pulls.T, np.exp(parameters[self._strengths]), self._pairs, strict=True
        ):
            np.add.at(pull, j, phi * (e[j] - e[i]))
            np.add.at(pull, i, phi * (e[i] - e[j]))
        own = (np.diag(e @ pulls) - pulls.T @ factor.solve(pulls)) / 2
        excess = np.zeros((len(parameters),) * 2)
        np.add.at(excess, np.ix_(self._strengths, self._strengths), own)
        return excess
