"""Errors that are a mixture of the normal and a t distribution with 3 degrees of freedom."""

import math
from collections.abc import Sequence
from dataclasses import replace

import casadi as ca
import numpy as np

from stockwright.laplace.terms import HALF_LOG_2PI, Floats, Term
from stockwright.results.notes import Note
from stockwright.stages.assessment.data import Fleet
from stockwright.stages.assessment.options.option import Option, Where
from stockwright.stages.assessment.structure import FleetStructure, Structure

_T_AT_ZERO = 2 / (math.pi * math.sqrt(3))


def tail_share(fleet: Fleet, own: FleetStructure) -> float:
    return own.heavy_tails if fleet.kind in ("catch", "index") else 0.0


def add_errors(
    term: Term,
    residuals: ca.SX,
    log_sd: ca.SX,
    shares: float | Sequence[float],
    present: ca.SX | float = 1.0,
) -> None:
    """Add Σ log sd - log((1 - c) φ(z) + c t₃(z)), where t₃(z) = 2 / (π √3 (1 + z²/3)²)."""
    if not np.any(shares):
        term.normal(residuals, log_sd, present)
        return
    z, densities = term.roughly_normal(residuals, log_sd, present), []
    for i, share in enumerate(np.broadcast_to(shares, z.numel()).tolist()):
        normal = z[i] ** 2 / 2 + HALF_LOG_2PI
        mixed = (1 - share) * ca.exp(-normal) + share * _T_AT_ZERO / (1 + z[i] ** 2 / 3) ** 2
        densities.append(-ca.log(mixed) if share else normal)
    term.add(ca.sum1(present * (ca.vertcat(*densities) + log_sd)))


def draw_errors(random: np.random.Generator, shape: tuple[int, ...], share: float) -> Floats:
    normal = random.standard_normal(shape)
    if not share:
        return normal
    return np.where(random.random(shape) < share, random.standard_t(3, shape), normal)


class HeavyTailed(Option):
    has_many_modes = True

    @property
    def is_on(self) -> bool:
        own = self.structure
        return any((own.f_heavy_tails, *own.n_heavy_tails, *(f.heavy_tails for f in own.fleets)))

    def check(self, where: Where, notes: list[Note]) -> None:
        for fleet, own in zip(self.data.fleets, self.structure.fleets, strict=True):
            if own.heavy_tails != tail_share(fleet, own):
                message = f"As in SAM, fracMixObs has no effect on '{fleet.name}'."
                notes.append(Note("info", message))

    def heavier(self, factor: float) -> Structure:
        """The same model with each share multiplied by `factor`, up to 1."""
        own = self.structure
        return replace(
            own,
            f_heavy_tails=min(factor * own.f_heavy_tails, 1),
            n_heavy_tails=tuple(min(factor * share, 1) for share in own.n_heavy_tails),
            fleets=tuple(
                replace(f, heavy_tails=min(factor * f.heavy_tails, 1)) for f in own.fleets
            ),
        )

    def residual_notes(self) -> list[Note]:
        message = (
            "The residuals are those of the normal part of the errors, so a value that the heavy "
            "tails allow for still shows as large."
        )
        return [Note("info", message)]
