"""Dense linear algebra on several cores."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
from scipy.linalg import lapack
from threadpoolctl import threadpool_limits

from stockwright.cores import _cores, _spread

# Handing a panel to another thread pays from about this many multiplications.
_PANEL_WORK = 1e7
# BLAS slows down on narrower panels.
_PANEL_WIDTH = 96


@contextmanager
def arithmetic(threads: int) -> Iterator[None]:
    """BLAS keeps to one thread, as its own would reorder sums. Trial steps may overflow, which the
    search notices, so numpy does not warn of it."""
    with threadpool_limits(1), np.errstate(all="ignore"), _cores(threads):
        yield


def in_panels(function: Callable[[slice], object], columns: int, work: float) -> None:
    """Call `function` on slices that cover the columns, if `work` multiplications are worth it."""
    count = 1
    while count < 4 and min(columns / _PANEL_WIDTH, work / _PANEL_WORK) >= 2 * count:
        count *= 2
    if count == 1:
        function(slice(None))
        return
    edges = [columns * number // count for number in range(count + 1)]
    list(_spread(function, [slice(*each) for each in pairwise(edges)]))


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    result = np.empty((len(left), right.shape[1]))

    def panel(rows: slice) -> None:
        np.matmul(left[rows], right, out=result[rows])

    in_panels(panel, len(left), len(left) * right.size)
    return result


def invert(matrix: np.ndarray) -> tuple[np.ndarray, float]:
    """The inverse and log determinant of a positive definite matrix, which is overwritten."""
    if not len(matrix):
        return matrix, 0.0
    root, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)
    if failed or not np.isfinite(root.diagonal()).all():
        raise np.linalg.LinAlgError("The matrix is not positive definite.")
    log_determinant = 2 * float(np.log(root.diagonal()).sum())
    half = lapack.dpotri(root, lower=True, overwrite_c=True)[0]
    inverse = np.add(half, half.T, order="C")
    inverse.reshape(-1)[:: len(half) + 1] /= 2
    return inverse, log_determinant
