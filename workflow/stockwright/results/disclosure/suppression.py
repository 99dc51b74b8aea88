"""Secondary suppression by Gaussian elimination.

A published sum is a vector of weights on inner cells, which here are groups of hauls that no sum
tells apart. A reader can form any linear combination of the vectors. One that is not zero, but is
zero in all cells except those of one or two vessels, discloses their catch or effort. While there
is such a combination, the least valuable row in it is withheld.

Statistics Norway's GaussSuppression tests linked tables by elimination too. It protects listed
cells, whereas this protects every set of fewer than three vessels.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

_Vector = dict[int, float]
_Thin = Mapping[int, frozenset[int]]
"""The vessels of each inner cell that has only one or two."""
_ZERO = 1e-8
_MOST_RETRIED = 20
_MANY = 40
_LARGEST_TANGLE = 200
"""The search for pairs is cubic in the number of linked combinations. More than this are taken to
disclose, unsearched, and one row in every `_THINNED` goes until they fall apart."""
_THINNED = 20


@dataclass(frozen=True)
class _Row:
    """Figures that are published or withheld together."""

    sums: Sequence[_Vector]
    value: tuple[float, ...]


@dataclass
class _Combination:
    cells: _Vector
    sums: _Vector
    """Its coefficients, by the number of each sum."""

    def subtract(self, other: "_Combination", times: float) -> None:
        for own, others in ((self.cells, other.cells), (self.sums, other.sums)):
            for key, weight in others.items():
                if abs(left := own.get(key, 0.0) - times * weight) > _ZERO:
                    own[key] = left
                else:
                    own.pop(key, None)


def _suppress(rows: Sequence[_Row], thin: _Thin, settled: Sequence[_Row] = ()) -> set[int]:
    """The positions of the rows to withhold. The `settled` rows are safe, and stay published."""
    withheld: set[int] = set()
    # Most of what two maps disclose is local, and is found far sooner without the totals.
    for group in _neighbourhoods(rows):
        withheld |= {group[at] for at in _suppress_together([rows[at] for at in group], thin, ())}
    left = [at for at in range(len(rows)) if at not in withheld]
    return withheld | {
        left[at] for at in _suppress_together([rows[at] for at in left], thin, settled)
    }


def _neighbourhoods(rows: Sequence[_Row]) -> list[list[int]]:
    """Groups of small rows that are linked by shared cells. None where all rows are few."""
    if len(rows) < _MANY:
        return []
    small = [at for at, row in enumerate(rows) if sum(map(len, row.sums)) < _MANY]
    cells = {at: [cell for each in rows[at].sums for cell in each] for at in small}
    return [group for group in _linked(cells) if len(group) > 1]


def _linked(cells: Mapping[int, Iterable[int]]) -> list[list[int]]:
    """The keys, in groups that share no cell with each other."""
    count = max(cells, default=0) + 1
    links = [(at, count + cell) for at, own in cells.items() for cell in own]
    if not links:
        return []
    ends, nodes = np.unique(links, return_inverse=True)
    graph = coo_array((np.ones(len(links)), nodes.reshape(-1, 2).T), shape=(len(ends),) * 2)
    groups = defaultdict(list)
    labels = connected_components(graph, directed=False)[1]
    for end, label in zip(ends.tolist(), labels, strict=True):
        if end < count:
            groups[label].append(end)
    return list(groups.values())


def _suppress_together(rows: Sequence[_Row], thin: _Thin, settled: Sequence[_Row]) -> set[int]:
    everything, withheld = [*rows, *settled], set[int]()

    def disclosures(without: set[int]) -> Iterator[set[int]]:
        shown = [
            (at, s) for at, row in enumerate(everything) if at not in without for s in row.sums
        ]
        for sums in _disclosures([vector for _, vector in shown], thin):
            involved = {shown[number][0] for number in sums}
            if min(involved) < len(rows):
                yield involved

    while found := list(disclosures(withheld)):
        for involved in found:
            if withheld.isdisjoint(involved):
                free = (at for at in involved if at < len(rows))
                withheld.add(min(free, key=lambda at: (rows[at].value, at)))
    # A later choice can make an earlier one needless.
    for at in sorted(withheld, key=lambda at: (rows[at].value, at), reverse=True)[:_MOST_RETRIED]:
        if len(withheld) > 1 and next(disclosures(withheld - {at}), None) is None:
            withheld.remove(at)
    return withheld


def _disclosures(sums: Sequence[_Vector], thin: _Thin) -> Iterator[set[int]]:
    """Some sets of sums that disclose, and at least one if there is any."""
    combinations = _on_thin_cells(sums, thin)
    direct = [each for each in combinations if len(_vessels(each.cells, thin)) < 3]
    if direct:
        yield from (set(each.sums) for each in direct)
        return
    combinations = _without_covered(combinations, thin)
    for group in _linked({at: each.cells for at, each in enumerate(combinations)}):
        tangle = [combinations[at] for at in group]
        if len(tangle) <= _LARGEST_TANGLE:
            yield from _of_vessel_pairs(tangle, thin)
        else:
            for start in range(0, len(tangle), _THINNED):
                yield {at for each in tangle[start : start + _THINNED] for at in each.sums}


def _vessels(cells: Iterable[int], thin: _Thin) -> frozenset[int]:
    return frozenset().union(*(thin[cell] for cell in cells))


def _on_thin_cells(sums: Sequence[_Vector], thin: _Thin) -> list[_Combination]:
    """Combinations that span all those which are zero in every cell of three vessels or more."""
    live = {at: _Combination(dict(cells), {at: 1.0}) for at, cells in enumerate(sums)}
    holders = _holders(live)
    for cell in sorted(holders.keys() - thin.keys(), key=lambda cell: (len(holders[cell]), cell)):
        if not (holding := sorted(at for at in holders[cell] if _holds(live, at, cell))):
            continue
        # The shortest is the pivot, so a total is never copied into its parts.
        pivot = live.pop(min(holding, key=lambda at: len(live[at].cells)))
        for at in filter(live.__contains__, holding):
            live[at].subtract(pivot, live[at].cells[cell] / pivot.cells[cell])
            for other in pivot.cells:
                holders[other].add(at)
    return [each for each in live.values() if each.cells]


def _holds(live: Mapping[int, _Combination], at: int, cell: int) -> bool:
    return at in live and cell in live[at].cells


def _holders(live: Mapping[int, _Combination]) -> dict[int, set[int]]:
    holders = defaultdict(set)
    for at, combination in live.items():
        for cell in combination.cells:
            holders[cell].add(at)
    return holders


def _without_covered(combinations: list[_Combination], thin: _Thin) -> list[_Combination]:
    """One with three vessels in cells that no other can cancel is part of no disclosure."""
    while True:
        holders = _holders(dict(enumerate(combinations)))
        left = [
            each
            for each in combinations
            if len(_vessels((cell for cell in each.cells if len(holders[cell]) == 1), thin)) < 3
        ]
        if len(left) == len(combinations):
            return left
        combinations = left


def _of_vessel_pairs(combinations: list[_Combination], thin: _Thin) -> Iterator[set[int]]:
    """With Q an orthonormal basis of the combinations, one of them lies wholly in a set of cells
    just when those rows of Q have a singular value of 1. Their squares then sum to 1 or more,
    which rules out most pairs of vessels unseen."""
    cells = sorted({cell for each in combinations for cell in each.cells})
    place = {cell: at for at, cell in enumerate(cells)}
    matrix = np.zeros((len(cells), len(combinations)))
    for column, each in enumerate(combinations):
        matrix[[place[cell] for cell in each.cells], column] = list(each.cells.values())
    left, scales, right = np.linalg.svd(matrix, full_matrices=False)
    spanning = scales > _ZERO * scales[0]
    basis, coefficients = left[:, spanning], right[spanning].T / scales[spanning]
    leverage = (basis**2).sum(axis=1)
    owned: dict[frozenset[int], list[int]] = defaultdict(list)
    touching: dict[int, float] = defaultdict(float)
    for at, cell in enumerate(cells):
        owned[thin[cell]].append(at)
        for vessel in thin[cell]:
            touching[vessel] += leverage[at]
    for first in sorted(vessel for vessel, total in touching.items() if total > 0.5 - _ZERO):
        for second in sorted(touching):
            groups = {frozenset(each) for each in ([first], [second], [first, second])}
            chosen = sorted(at for group in groups for at in owned.get(group, ()))
            if leverage[chosen].sum() < 1 - _ZERO:
                continue
            _, singular, directions = np.linalg.svd(basis[chosen], full_matrices=False)
            if singular[0] > 1 - _ZERO**1.5:
                yield _sums_in(combinations, coefficients @ directions[0])
                break


def _sums_in(combinations: list[_Combination], weights: np.ndarray) -> set[int]:
    total = _Combination({}, {})
    for each, weight in zip(combinations, weights / np.abs(weights).max(), strict=True):
        if abs(weight) > _ZERO:
            total.subtract(_Combination({}, each.sums), weight)
    return set(total.sums)
