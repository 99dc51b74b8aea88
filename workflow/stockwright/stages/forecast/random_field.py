"""The future of a table that the assessment models.

With e the field less its level, minus twice the log density is, over sd²,

    Σ e[y,a]² + φ₁ Σ (e[y+1,a] − e[y,a])² + φ₂ Σ (e[y+1,a+1] − e[y,a])² + φ₃ Σ (e[y+1,A] − e[y,A])²

Only neighbouring years meet in it, so the last model year carries all that the data say.
"""

import numpy as np

from stockwright.results.projected_biology import ModelledTable


def field_ahead(table: ModelledTable, years: range) -> tuple[np.ndarray, np.ndarray]:
    """The mean (years by ages) and covariance in these years, given the assessment's parameters.

    As in SAM, the field is lengthened by the number of years, which moves its edge away.
    """
    ages, known = len(table.level), table.mean.size
    fitted = table.edge - table.years[-1]
    # Trade what the fitted future said about the last year for what the longer one says.
    shorter, longer = (_precision(table, count) for count in (fitted, fitted + len(years)))
    now, later = slice(ages), slice(ages, None)
    through_future = shorter[now, later] @ np.linalg.solve(
        shorter[later, later], shorter[later, now]
    )
    longer[now, now] -= shorter[now, now] - through_future
    precision = np.pad(longer, (known - ages, 0))
    from_fit = np.linalg.inv(table.covariance)
    precision[:known, :known] += from_fit
    covariance = np.linalg.inv(precision)
    departure = covariance[:, :known] @ from_fit @ (table.mean - table.level).ravel()
    first = (years[0] - table.years[0]) * ages
    wanted = slice(first, first + len(years) * ages)
    return table.level + departure[wanted].reshape(-1, ages), covariance[wanted, wanted]


def _precision(table: ModelledTable, years_ahead: int) -> np.ndarray:
    """Of the last model year and these further ones."""
    cells = np.arange((years_ahead + 1) * len(table.level)).reshape(years_ahead + 1, -1)
    neighbours = (
        (cells[:-1], cells[1:]),
        (cells[:-1, :-1], cells[1:, 1:]),
        (cells[:-1, -1], cells[1:, -1]),
    )
    precision = np.eye(cells.size)
    for phi, (one, other) in zip(table.phi, neighbours, strict=False):
        for rows, columns, sign in (
            (one, one, 1),
            (other, other, 1),
            (one, other, -1),
            (other, one, -1),
        ):
            precision[rows, columns] += sign * phi
    return precision / table.sd**2
