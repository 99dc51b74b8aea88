"""Tag returns: the more fish a year class had at release, the fewer tags each scan finds."""

from dataclasses import replace
from typing import TYPE_CHECKING

import casadi as ca
import numpy as np
from scipy import special

from stockwright.laplace.special import log_gamma_ratio
from stockwright.laplace.terms import Floats, Integers, Term
from stockwright.results.notes import Note
from stockwright.stages.assessment.blocks import Block
from stockwright.stages.assessment.data import StockData, TagReturns
from stockwright.stages.assessment.options.option import Additions, Option

if TYPE_CHECKING:
    from stockwright.stages.assessment.model import StockModel

_REMEDY = "tie the kinds of tag together under `parameters`"
SURVIVAL = Block("logitReleaseSurvival", "logit of surviving the tagging", _REMEDY, 0, 20, (-4, 4))
DISPERSION = Block(
    "logitRecapturePhi", "logit of mean / variance of the tags found", _REMEDY, 0, 16, (-4, 4)
)
_FISH_PER_N = 1000
"""SAM takes N to be in thousands, and the number scanned to be in fish."""


class Tags(Option):
    """The number found is negative binomial, with variance μ / q about

    μ = survival × released × scanned / (1000 N), N at the year and age of release.
    """

    @property
    def is_on(self) -> bool:
        return bool(self.fleets("tags"))

    @property
    def returns(self) -> TagReturns:
        (fleet,) = self.fleets("tags").values()
        assert fleet.tags is not None
        return fleet.tags

    def blocks(self) -> dict[Block, list[str]]:
        types = [f"tags of type {n + 1}" for n in range(self.returns.types)]
        return {SURVIVAL: types, DISPERSION: types}

    def _log_n(self, model: "StockModel") -> Integers:
        tags, ages = self.returns, self.data.ages
        age = np.minimum(tags.release_year - tags.year_class, ages[-1])
        return model.states[tags.release_year - self.data.years[0], age - ages[0]]

    @property
    def _effort(self) -> Floats:
        return self.returns.released * self.returns.scanned / _FISH_PER_N

    def add_terms(self, model: "StockModel", added: Additions) -> None:
        tags, layout = self.returns, model.parameters
        # Most scans find a few tags or none, for which the density is a short product.
        groups = np.where((tags.found % 1 == 0) & (tags.found <= 8), np.ceil(tags.found / 4), -1)
        for rows in (groups == group for group in np.unique(groups)):
            term, types, found = Term(int(rows.sum())), tags.tag_type[rows, None], tags.found[rows]
            survival = term.parameters(layout.index(SURVIVAL.name, types))
            logit_q = term.parameters(layout.index(DISPERSION.name, types))
            log_mean = term.data(np.log(self._effort[rows, None])) - ca.log1p(ca.exp(-survival))
            log_mean -= term.states(self._log_n(model)[rows, None])
            size, log_q = ca.exp(log_mean + logit_q), -ca.log1p(ca.exp(-logit_q))
            r, constant = term.data(found[:, None]), term.data(special.gammaln(found + 1)[:, None])
            rising = log_gamma_ratio(term, size, found)
            term.add(constant - rising - size * log_q - r * (log_q - logit_q))
            # The square root steadies the variance of a count.
            term.roughly_normal(
                2 * (ca.sqrt(r) - ca.exp(log_mean / 2)) * ca.exp(log_q / 2), -log_q / 2
            )
            added.others.append(term)

    def start_parameters(self, model: "StockModel", states: Floats, parameters: Floats) -> None:
        tags = self.returns
        expected = self._effort * np.exp(-states[self._log_n(model)])
        totals = [np.bincount(tags.tag_type, own, tags.types) + 1 for own in (tags.found, expected)]
        survival = np.clip(totals[0] / totals[1], 1e-6, 0.8)
        parameters[model.parameters.blocks == SURVIVAL.name] = special.logit(survival)

    def distribution(
        self, model: "StockModel", states: Floats, parameters: Floats
    ) -> tuple[Floats, Floats]:
        """μ and q of each row."""
        survival, q = (
            special.expit(parameters[model.parameters.index(block.name, self.returns.tag_type)])
            for block in (SURVIVAL, DISPERSION)
        )
        return survival * self._effort * np.exp(-states[self._log_n(model)]), q

    def simulate(
        self, model: "StockModel", states: Floats, parameters: Floats, data: StockData,
        random: np.random.Generator,
    ) -> StockData:  # fmt: skip
        mean, q = self.distribution(model, states, parameters)
        found = np.asarray(random.negative_binomial(mean * q / (1 - q), q), dtype=float)
        tags = replace(self.returns, found=found)
        return replace(data, fleets=tuple(replace(f, tags=f.tags and tags) for f in data.fleets))

    def residual_notes(self) -> list[Note]:
        message = (
            "Tag returns are small counts, and have no one-step-ahead residuals. The other "
            "residuals are given the earlier catches and indices only."
        )
        return [Note("info", message)]
