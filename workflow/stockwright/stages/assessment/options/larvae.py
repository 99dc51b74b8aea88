"""Partial larval indices: each follows one spawning component, in each of several periods."""

from typing import TYPE_CHECKING

import casadi as ca
import numpy as np

from stockwright.errors import InputError
from stockwright.laplace.terms import UNUSED, Floats, Term
from stockwright.results.notes import Note
from stockwright.stages.assessment import correlation
from stockwright.stages.assessment.blocks import Block
from stockwright.stages.assessment.observing import fleet_terms
from stockwright.stages.assessment.options.option import Additions, Latent, Option, Where

if TYPE_CHECKING:
    from stockwright.stages.assessment.model import StockModel

_REMEDY = "let the larval components share an sd (`larval_sd`, keyVarLogP)"
SPREAD = Block(
    "logSdLogP", "half the log sd of the change in a component's share", _REMEDY,
    -0.35, 5, (-2, np.inf),
)  # fmt: skip
CORRELATION = Block("rhop", "correlation of the changes in those shares", _REMEDY, 0.5, 0.9999)
PERIOD = Block("logAlphaSCB", "log larvae of a period, over the first", "drop that survey period")
SHARES = "larval shares"


class LarvalIndices(Option):
    """log index = power × (log SSB + log q + log share of the component + log share of the period).

    The components' shares are exp(p) / Σ exp(p), where p is 0 for the first and a random walk for
    the others. As in SAM, p has as many years as the larval data span, and ends with the model.
    """

    @property
    def is_on(self) -> bool:
        return bool(self.fleets("larvae"))

    @property
    def _length(self) -> int:
        years = np.concatenate(
            [f.years[f.present.any(axis=1)] for f in self.fleets("larvae").values()]
        )
        return int(np.ptp(years)) + 1 if len(years) else 0

    def check(self, where: Where, notes: list[Note]) -> None:
        if UNUSED in self.structure.larval_sd:
            raise InputError(
                f"{where('larval_sd')} needs a key for each larval index but the first."
            )
        last = max(f.years[f.present.any(axis=1)][-1] for f in self.fleets("larvae").values())
        if (gap := self.data.years[-1] - last) and self.structure.larval_sd:
            message = (
                f"The larval data end {gap} year(s) before the model. As in SAM, their first "
                f"{gap + 1} years then have the same shares of the spawning components."
            )
            notes.append(Note("info", message))

    def blocks(self) -> dict[Block, list[str]]:
        fleets, keys = list(self.fleets("larvae").values()), self.structure.larval_sd
        return {
            SPREAD: [
                "; ".join(
                    fleet.name for fleet, own in zip(fleets[1:], keys, strict=True) if own == key
                )
                for key in range(1 + max(keys, default=UNUSED))
            ],
            CORRELATION: ["larval components"],
            PERIOD: [f"{fleet.name} period {n}" for fleet in fleets for n in fleet.ages[1:]],
        }

    def latent(self) -> dict[str, Latent]:
        rows = np.arange(len(self.data.years) - self._length, len(self.data.years))
        return {SHARES: Latent(np.repeat(rows[:, None], len(self.structure.larval_sd), axis=1))}

    def add_terms(self, model: "StockModel", added: Additions) -> None:
        index, layout, fleets = model.latent[SHARES], model.parameters, self.fleets("larvae")
        if len(index) > 1 and index.size:
            term = Term(len(index) - 1)
            log_sd = 2 * term.parameters(layout.index(SPREAD.name, self.structure.larval_sd))
            z = (term.states(index[1:]) - term.states(index[:-1])) * ca.exp(-log_sd)
            rho = term.parameters(layout.index(CORRELATION.name, [0]))
            residuals, narrowing = correlation.equal(z, rho)
            term.normal(residuals, log_sd + narrowing)
            added.process.append((term, self.data.years[-term.count :]))
        first_keys = np.cumsum([0, *(len(fleet.ages) - 1 for fleet in fleets.values())])
        for each in fleet_terms(model, "larvae"):
            component = list(fleets).index(each.number)
            steps = np.maximum(each.rows - (len(self.data.years) - len(index)), 0)
            p = each.term.states(np.insert(index[steps], 0, UNUSED, axis=1))
            keys = [UNUSED, *range(first_keys[component], first_keys[component + 1])]
            periods = each.term.parameters(layout.index(PERIOD.name, keys))
            shares = _log_shares(p)[component] + _log_shares(periods)
            larvae = ca.log(each.stock.ssb) + each.parameters("catchability") + shares
            added.observed.append(each.lognormal(ca.exp(each.parameters("power")) * larvae))

    def start_states(self, model: "StockModel", states: Floats) -> None:
        if (index := model.latent[SHARES]).size:
            seen = [fleet.values[fleet.present] for fleet in self.fleets("larvae").values()]
            levels = np.array([np.log(own).mean() if own.size else 0 for own in seen])
            states[index] = levels[1:] - levels[0]


def _log_shares(logits: ca.SX) -> ca.SX:
    return logits - ca.log(ca.sum1(ca.exp(logits)))
