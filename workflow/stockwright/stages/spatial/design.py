"""The fixed effects: one matrix for the sets, and the same columns for the cells."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.errors import InputError, in_words, suggestion
from stockwright.stages.spatial.samples import Samples
from stockwright.stages.spatial.settings import Spatial
from stockwright.stages.spatial.terms import Term

Matrix = NDArray[np.float64]


@dataclass(frozen=True)
class Block:
    """The columns of one term."""

    text: str
    column: str
    names: tuple[str, ...]
    build: Callable[[pd.Series], Matrix]
    usual: Matrix | None = None
    """Its row in a cell that has no value of its own: the mean over the sets."""
    levels: tuple[str, ...] | None = None
    """Those of a factor. The first is the reference, and has no column."""


@dataclass(frozen=True)
class Design:
    blocks: tuple[Block, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for block in self.blocks for name in block.names)

    def of(self, frame: pd.DataFrame, held: Mapping[str, str | None] | None = None) -> Matrix:
        """`held` has the covariates that are alike in all rows: at a value, or None for usual."""
        held, parts = held or {}, []
        for block in self.blocks:
            if block.column not in held:
                parts.append(block.build(frame[block.column]))
            else:
                value = held[block.column]
                row = block.usual if value is None else block.build(pd.Series([value]))
                parts.append(np.broadcast_to(np.asarray(row), (len(frame), len(block.names))))
        return np.hstack(parts)


def labels_of(values: pd.Series) -> pd.Series:
    """A factor's levels as text that compares across tables: month 7 is `7`, and never `7.0`."""
    codes, distinct = pd.factorize(values)
    texts = np.array([*(str(each).removesuffix(".0") for each in distinct), None], dtype=object)
    return pd.Series(texts[codes], index=values.index, name=values.name, dtype=object)


def is_factor(term: Term, sets: pd.DataFrame) -> bool:
    return term.factor or sets[term.column].dtype.kind not in "iuf"


def design_of(samples: Samples, settings: Spatial) -> Design:
    sets = samples.frame
    years = np.unique(sets["year"])
    if settings.year_effects:
        names = tuple(f"year_{year}" for year in years)
        first = Block("year", "year", names, lambda v: 1.0 * (v.to_numpy()[:, None] == years))
    else:
        first = Block("intercept", "year", ("intercept",), lambda v: np.ones((len(v), 1)))
    has_encounter = settings.specification.parts == 2
    blocks = (
        _factor(term, sets, has_encounter) if is_factor(term, sets) else _number(term, samples)
        for term in settings.terms
    )
    return Design((first, *blocks))


def refuse_aliased(design: Design, matrix: Matrix, secret: tuple[str, ...]) -> None:
    """Name the first column that those before it already determine."""
    products = matrix.T @ matrix
    size = np.sqrt(np.where(np.diag(products) > 0, np.diag(products), 1))
    products, factor = products / np.outer(size, size), np.zeros_like(products)
    owners = [block for block in design.blocks for _ in block.names]
    for at, block in enumerate(owners):
        rest = products[at:, at] - factor[at:, :at] @ factor[at, :at]
        if rest[0] > 1e-11:
            factor[at:, at] = rest / np.sqrt(rest[0])
            continue
        weights = np.linalg.solve(factor[:at, :at].T, factor[at, :at])
        others = dict.fromkeys(owners[each].text for each in np.flatnonzero(abs(weights) > 1e-4))
        name = block.text if block.column in secret or block.levels is None else design.names[at]
        others.pop(block.text, None)
        cause = f"follows from {in_words(others)}" if others else "does not vary enough"
        raise InputError(
            f"covariates: {name} {cause} in these sets, so its effect cannot be told apart. "
            f"Remove {block.text}{', or join some of its levels' if block.levels else ''}."
        )


def refuse_unknown_values(
    design: Design, cells: pd.DataFrame, held: Mapping[str, str | None], source: str
) -> None:
    """The model must have an effect for whatever the cells are, or are held at."""
    for block in design.blocks[1:]:
        value, where = held.get(block.column), source
        if block.column in held:
            values, where = pd.Series([value] * (value is not None), dtype=object), "predict_at"
        else:
            values = cells[block.column]
        if block.levels is not None:
            unseen = [each for each in labels_of(values).unique() if each not in block.levels]
            if unseen:
                raise InputError(
                    f"{where}: no set has the {block.column} {in_words(unseen)}, so the model has "
                    f"no effect for it. {suggestion(str(unseen[0]), block.levels)}"
                )
        elif not np.isfinite(rows := block.build(values)).all():
            first = int(np.argmin(np.isfinite(rows).all(axis=1)))
            where += f", line {cells['line'].iloc[first]}" if "line" in cells and not value else ""
            raise InputError(f"{where}: {block.text} has no value for {values.iloc[first]}.")


def _factor(term: Term, sets: pd.DataFrame, has_encounter: bool) -> Block:
    """A level without any catch, or in a delta model without any zero, has no finite effect.

    So it is not the reference, and has no part in the mean.
    """
    caught = (sets["catch"] > 0).groupby(labels_of(sets[term.column])).agg(["mean", "size"])
    if len(caught) == 1:
        raise InputError(f"covariates: every set has the same {term.column}. Remove it.")
    finite = caught["mean"] > 0
    if has_encounter and (finite & (caught["mean"] < 1)).any():
        finite &= caught["mean"] < 1
    weights = caught["size"] * finite
    levels = pd.Index([weights.idxmax(), *weights.index.drop(weights.idxmax())])

    def build(values: pd.Series) -> Matrix:
        at = levels.get_indexer(pd.Index(labels_of(values)))
        return 1.0 * (at[:, None] == np.arange(1, len(levels)))

    names = tuple(f"{term.column}_{level}" for level in levels[1:])
    usual = weights[levels[1:]].to_numpy() / weights.sum()
    return Block(term.text, term.column, names, build, usual, tuple(levels))


def _number(term: Term, samples: Samples) -> Block:
    def transformed(values: pd.Series) -> Matrix:
        x = pd.to_numeric(values, errors="coerce").to_numpy(float)
        return (np.log(np.where(x > 0, x, np.nan)) if term.log else x) ** term.power

    fitted = transformed(samples.frame[term.column])
    if not (finite := np.isfinite(fitted)).all():
        raise InputError(
            f"{samples.place(int(finite.argmin()))}: {term.text} needs a finite {term.column}"
            f"{' above 0' * term.log}. Leave such sets out with `keep`."
        )
    basis = _natural_spline(term, fitted) if term.df else lambda x: x[:, None]
    names = tuple(f"{term.text}_{n + 1}" for n in range(term.df)) if term.df else (term.text,)
    usual = basis(transformed(pd.Series([samples.frame[term.column].mean()])))[0]
    return Block(term.text, term.column, names, lambda v: basis(transformed(v)), usual)


def _natural_spline(term: Term, x: Matrix) -> Callable[[Matrix], Matrix]:
    """Cubic between knots at the quantiles and straight beyond them, as `splines::ns` of R.

    Each column is 1 at one knot and 0 at the others. The first knot has no column.
    """
    from scipy.interpolate import CubicSpline

    knots = np.quantile(x, np.linspace(0, 1, (term.df or 1) + 1))
    if (np.diff(knots) == 0).any():
        raise InputError(
            f"covariates: {term.column} has too few different values for {term.text}. "
            "Give the spline fewer degrees of freedom, or make it a factor."
        )
    spline = CubicSpline(knots, np.eye(len(knots))[:, 1:], bc_type="natural")

    def basis(values: Matrix) -> Matrix:
        inside = values.clip(knots[0], knots[-1])
        return spline(inside) + (values - inside)[:, None] * spline(inside, 1)

    return basis


def ranges(design: Design, sets: pd.DataFrame) -> Iterator[tuple[str, float, float]]:
    """The lowest and highest value of each numeric covariate among the sets."""
    for column in dict.fromkeys(each.column for each in design.blocks[1:] if each.levels is None):
        yield column, float(sets[column].min()), float(sets[column].max())
