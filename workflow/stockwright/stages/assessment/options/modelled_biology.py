"""Weights, maturity and M as noisy observations of values that are smooth in year and cohort."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import casadi as ca
import numpy as np
from scipy import special

from stockwright.errors import InputError
from stockwright.laplace.field import Field
from stockwright.laplace.special import log_gamma
from stockwright.laplace.terms import Floats, Integers, Normaliser, Term
from stockwright.results.modelled_tables import from_scale, neighbours
from stockwright.results.notes import Note
from stockwright.stages.assessment.blocks import Block, in_spans, log_sd_block
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.options.option import Additions, Latent, Option, Where
from stockwright.stages.assessment.structure import Keys

if TYPE_CHECKING:
    from stockwright.stages.assessment.model import StockModel

YEARS_BEYOND = 10
"""SAM's tables run this far past their data, which moves the edge of the field."""
_MOST_PRECISION = 1000
_LINKS = ("the next year", "the cohort's next year", "the plus group's next year")


@dataclass(frozen=True)
class TableBlocks:
    what: str
    links: Block
    spread: Block
    mean: Block
    error: Block


def _blocks(what: str, scale: str, code: str) -> TableBlocks:
    remedy = f"take the {what} as known"
    name = f"{scale.capitalize()}{code}"
    error = log_sd_block(f"logSd{name}", f"the observed log {what}", remedy, 0)
    if scale == "logit":
        at_most = "fix it at 20 under `parameters`, which is the highest precision"
        meaning = f"logit of the observed {what}'s precision, over {_MOST_PRECISION}"
        error = Block(f"logSd{code}", meaning, at_most, inside=(-np.inf, 4))
    return TableBlocks(
        what,
        Block(f"logPhi{code}", f"log strength of a link in the {what}", remedy, 1, 25, (-4, 12)),
        log_sd_block(f"logSdProc{name}", f"the modelled {scale} {what}", remedy, 0),
        Block(f"mean{name}", f"mean {scale} {what}", remedy),
        error,
    )


TABLE_BLOCKS = {
    "stock_weight": _blocks("stock weight", "log", "SW"),
    "catch_weight": _blocks("catch weight", "log", "CW"),
    "maturity": _blocks("maturity", "logit", "MO"),
    "m": _blocks("natural mortality", "log", "NM"),
}


def without_gaps(table: Floats) -> Floats:
    """Each gap filled from its age's nearest years, for starting values."""
    filled, years = table.copy(), np.arange(len(table))
    for column in filled.T:
        if (known := ~np.isnan(column)).any():
            column[:] = np.interp(years, years[known], column[known])
    return np.where(np.isnan(filled), np.nanmean(table), filled)


def with_estimates(model: "StockModel", states: Floats) -> StockData:
    """The model's data, with the estimates of each modelled table that `states` reaches."""
    data = model.data
    for name, index in model.tables.items():
        if index.max() < len(states):
            data = _with_tables(data, name, from_scale(name, states[index[:, : len(data.years)]]))
    return data


def _with_tables(data: StockData, name: str, tables: Floats) -> StockData:
    by_fleet = data.fleet_biology | ({name: tables} if len(tables) > 1 else {})
    return replace(data, biology=replace(data.biology, **{name: tables[0]}), fleet_biology=by_fleet)


def _inwards(maturity: Floats) -> Floats:
    return 0.5 + (1 - 1e-6) * (maturity - 0.5)


class ModelledBiology(Option):
    """A table x, on the log or logit scale, is a Gaussian field about a mean for each age.

    The log of an observed weight or M is normal about x. An observed maturity has the beta
    distribution with shapes κp and κ(1 - p), where p = logistic(x).
    """

    @property
    def is_on(self) -> bool:
        return bool(self.structure.modelled)

    def observations(self, name: str) -> Floats:
        """By fishing fleet for catch weights, then by year and age. Gaps are NaN."""
        return self.data.by_fleet(name)[: len(self.structure.modelled[name].mean)]

    def check(self, where: Where, notes: list[Note]) -> None:
        for name in self.structure.modelled:
            seen, what = self.observations(name), TABLE_BLOCKS[name].what
            start = f"{where(f'modelled.{name}')}: the {what} is modelled"
            own = self.structure.modelled[name]
            if min(map(min, own.mean + own.sd)) < 0:
                raise InputError(f"{start}, and needs a mean and an sd at every age.")
            wrong = seen > 1 if name == "maturity" else seen == 0
            for _, row, column in np.argwhere(wrong)[:1]:
                raise InputError(
                    f"{start}, so it cannot be {seen[wrong][0]:g}, as it is at age "
                    f"{self.data.ages[column]} in {self.data.years[row]}. Write NA if unknown."
                )
            varies = np.fmax.reduce(seen, axis=1) > np.fmin.reduce(seen, axis=1)
            if not varies.any(axis=1).all():
                raise InputError(f"{start}, but it is the same in all years. Take it as known.")
            if self._rows(name) < len(self.data.years):
                raise InputError(f"{start}, but ends over {YEARS_BEYOND} years before the data.")

    def blocks(self) -> dict[Block, list[str]]:
        blocks: dict[Block, list[str]] = {}
        for name, own in self.structure.modelled.items():
            kinds = TABLE_BLOCKS[name]
            owners = [f"{f.name} " for f in self.data.catch_fleets] if own.mean[1:] else [""]
            links = _LINKS[: 2 + own.plus_group_link]
            blocks[kinds.links] = [f"{owner}to {link}" for link in links for owner in owners]
            blocks[kinds.spread] = [f"{owner}all ages" for owner in owners]
            blocks[kinds.mean] = self._uses(owners, own.mean)
            blocks[kinds.error] = self._uses(owners, own.sd) if own.sd else ["all ages"]
        return blocks

    def _uses(self, owners: list[str], rows: tuple[Keys, ...]) -> list[str]:
        return [
            "; ".join(
                owner + in_spans(self.data.ages[np.array(keys) == key], "age")
                for owner, keys in zip(owners, rows, strict=True)
                if key in keys
            )
            for key in range(1 + max(map(max, rows)))
        ]

    def _rows(self, name: str) -> int:
        last = self.data.table_ends.get(name, self.data.years[-1])
        return int(last - self.data.years[0] + 1 + YEARS_BEYOND)

    def _is_apart(self, name: str) -> bool:
        """Whether no prediction depends on a table, and none of its parameters is tied."""
        structure, blocks = self.structure, vars(TABLE_BLOCKS[name]).values()
        measures = {own.measures for own in structure.fleets}
        spawns = structure.recruitment not in ("random_walk", "constant")
        spawns = spawns or "ssb" in measures or bool(self.fleets("larvae"))
        needed = {
            "stock_weight": spawns or "total_biomass" in measures,
            "catch_weight": bool(measures & {"catch", "exploitable_biomass"}),
            "maturity": spawns,
            "m": True,
        }
        own = {block.name for block in blocks if isinstance(block, Block)}
        ties = [(name, c.same_as) for name, c in structure.constraints.items() if c.same_as]
        is_tied = any(len({end.rpartition("_")[0] in own for end in tie}) > 1 for tie in ties)
        return not (needed[name] or is_tied)

    def latent(self) -> dict[str, Latent]:
        return {
            name: Latent(
                np.indices((len(own.mean), self._rows(name), len(self.data.ages)))[1],
                self._is_apart(name),
            )
            for name, own in self.structure.modelled.items()
        }

    def field_parameters(
        self, model: "StockModel", name: str, table: int
    ) -> tuple[Integers, Integers, int]:
        """The parameters of one table: its means by age, its links' log φ, and its log sd."""
        own, kinds, layout = self.structure.modelled[name], TABLE_BLOCKS[name], model.parameters
        links = table + len(own.mean) * np.arange(2 + own.plus_group_link)
        return (
            layout.index(kinds.mean.name, own.mean[table]),
            layout.index(kinds.links.name, links),
            int(layout.index(kinds.spread.name, [table])[0]),
        )

    def _error_parameters(self, model: "StockModel", name: str) -> Integers:
        """In the shape of `observations`."""
        keys = np.array(self.structure.modelled[name].sd or [(0,)])[:, None]
        index = model.parameters.index(TABLE_BLOCKS[name].error.name, keys)
        return np.broadcast_to(index, self.observations(name).shape)

    def add_terms(self, model: "StockModel", added: Additions) -> None:
        for name, numbers in model.tables.items():
            is_apart = self._is_apart(name)
            index, terms = numbers - numbers.min() * is_apart, list[Term]()
            fields: list[Normaliser] = []
            for table, cells in enumerate(index):
                means, strengths, log_sd = self.field_parameters(model, name, table)
                links = zip(strengths.tolist(), neighbours(*cells.shape), strict=False)
                field = Field(cells.ravel(), np.tile(means, len(cells)), log_sd, list(links))
                terms += field.terms()
                fields.append(field)
            seen = self.observations(name)
            known = ~np.isnan(seen)
            term = Term(int(known.sum()))
            x = term.states(index[:, : len(self.data.years)][known][:, None])
            error = term.parameters(self._error_parameters(model, name)[known][:, None])
            if name == "maturity":
                _add_beta(term, x, error, _inwards(seen[known])[:, None])
            else:
                term.normal((term.data(np.log(seen[known])[:, None]) - x) * ca.exp(-error), error)
            if is_apart:
                own = slice(int(numbers.min()), int(numbers.max()) + 1)
                added.apart.append(([*terms, term], fields, own))
            else:
                added.others += [*terms, term]
                added.normalisers += fields

    def _on_scale(self, name: str) -> Floats:
        filled = np.array([without_gaps(table) for table in self.observations(name)])
        return special.logit(filled.clip(0.002, 0.998)) if name == "maturity" else np.log(filled)

    def start_states(self, model: "StockModel", states: Floats) -> None:
        for name, index in model.tables.items():
            beyond = (0, self._rows(name) - len(self.data.years))
            states[index] = np.pad(self._on_scale(name), ((0, 0), beyond, (0, 0)), mode="edge")

    def start_parameters(self, model: "StockModel", states: Floats, parameters: Floats) -> None:
        for name in self.structure.modelled:
            for table, x in enumerate(self._on_scale(name)):
                means, strengths, log_sd = self.field_parameters(model, name, table)
                spread, steps = np.sqrt(x.var(axis=0).mean()), np.diff(x, axis=0).std()
                parameters[means], parameters[log_sd] = x.mean(axis=0), np.log(3 * spread)
                parameters[strengths] = 2 * np.log(3 * spread / steps) - 1
                if name != "maturity":
                    parameters[self._error_parameters(model, name)[table]] = np.log(steps / 2)

    def simulate(
        self, model: "StockModel", states: Floats, parameters: Floats, data: StockData,
        random: np.random.Generator,
    ) -> StockData:  # fmt: skip
        for name, index in model.tables.items():
            true = from_scale(name, states[index[:, : len(data.years)]])
            error = parameters[self._error_parameters(model, name)]
            if name == "maturity":
                precision = _MOST_PRECISION * special.expit(error)
                drawn = random.beta(precision * true, precision * (1 - true))
            else:
                drawn = true * np.exp(random.normal(0, np.exp(error)))
            data = _with_tables(
                data, name, np.where(np.isnan(self.observations(name)), np.nan, drawn)
            )
        return data

    def residual_notes(self) -> list[Note]:
        return [Note("info", "The residuals take the modelled biology as known, at its estimates.")]


def _add_beta(term: Term, x: ca.SX, logit_precision: ca.SX, seen: Floats) -> None:
    precision = _MOST_PRECISION / (1 + ca.exp(-logit_precision))
    a, b = precision / (1 + ca.exp(-x)), precision / (1 + ca.exp(x))
    log_v, log_rest = term.data(np.log(seen)), term.data(np.log1p(-seen))
    term.add(
        log_gamma(a) + log_gamma(b) - log_gamma(precision) - (a - 1) * log_v - (b - 1) * log_rest
    )
    # The logit has mean ψ(a) - ψ(b) and variance ψ'(a) + ψ'(b), here to a few percent.
    mean = ca.log((a + 0.5) / (b + 0.5)) - 1 / a + 1 / b
    sd = ca.sqrt(1 / (a + 0.5) + 1 / (b + 0.5) + 1 / a**2 + 1 / b**2)
    term.roughly_normal((log_v - log_rest - mean) / sd, ca.log(sd))
