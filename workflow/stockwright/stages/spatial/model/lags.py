"""The covariance of one year's fields with those of that year and the years before it."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from stockwright.stages.spatial.model.bordered import Bordered
from stockwright.stages.spatial.model.states import States


class Lags:
    def __init__(self, states: States, factor: Bordered) -> None:
        self._states, self._factor = states, factor
        self._responses = [(each.response, each.used) for each in factor.branches]
        if states.correlated:
            (whole,) = factor.branches
            self._responses = [
                (rows, whole.used) for rows in np.split(whole.response, states.count)
            ]
            tiles = enumerate(whole.chain.inverse_tiles())
            self._variances = [tile for number, tile in tiles if number % 2 == 0][::-1]

    def rows(self, points: sparse.csr_array, state: int) -> tuple[sparse.csr_array, ...]:
        """Combinations of one year's predictors at the vertices, in its inner and outer fields."""
        states = self._states
        lifts = [states.lift_of(predictor, state) for predictor in range(states.predictors)]
        whole, start = points @ sparse.vstack(lifts), state * states.width
        return whole[:, start : start + states.width], whole[:, self._factor.split :]

    def columns(
        self, inner: sparse.csr_array, outer: sparse.csr_array, state: int
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The covariance of such rows with the inner and outer fields, in `state` and backwards."""
        factor, correlated = self._factor, self._states.correlated
        response, used = self._responses[state]
        direct = outer.T.toarray(order="C")
        direct[used] -= (inner @ response).T
        shared = factor.corner_inverse @ direct
        if correlated:
            given_outer = (inner @ self._variances[state]).T
        else:
            given_outer = factor.branches[state].chain.solve(inner.T.toarray(order="C"))
        yield given_outer - response @ shared[used], shared
        for earlier in reversed(range(state if correlated or factor.width else 0)):
            response, used = self._responses[earlier]
            covariance = response @ -shared[used]
            if correlated:
                given_outer = -(factor.branches[0].chain.gains[earlier] @ given_outer)
                covariance += given_outer
            yield covariance, shared
