"""A fit that the R package stockassessment saved: its data, settings and fixed parameters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from stockwright.errors import InputError, in_words
from stockwright.inputs.files.r_objects import RObject, read_r
from stockwright.laplace.terms import Floats
from stockwright.results.notes import Note
from stockwright.stages.assessment.constraints import Placed
from stockwright.stages.assessment.data import Fleet
from stockwright.stages.assessment.given import Given
from stockwright.stages.assessment.lowestoft import Line
from stockwright.stages.assessment.model_entries import Entry
from stockwright.stages.assessment.model_file import ModelFile
from stockwright.stages.assessment.option_entries import TABLE_ENTRIES
from stockwright.stages.assessment.sam_data import saved_fleets, saved_tables
from stockwright.stages.assessment.structure import Constraint

_TABLE_STATES = {
    "stock_weight": "logSW",
    "catch_weight": "logCW",
    "maturity": "logitMO",
    "m": "logNM",
}
_STATES = ("logN", "logF", "logP", "missing", *_TABLE_STATES.values())
_NEVER_FITTED = ("logFScaleMSY", "logScaleF", "implicitFunctionDelta", "splinePenalty")
"""Of SAM's forecasts and reference points. A fit that was saved without its map has them too."""
_BY_FLEET = (
    "maxAgePlusGroup", "obsCorStruct", "keyBiomassTreat", "obsLikelihoodFlag", "fixVarToWeight",
    "fracMixObs",
)  # fmt: skip
_OLD_NAMES = {"rec_loga_0": "rec_pars_0", "rec_logb_0": "rec_pars_1"}
_MOST_VALUES = 100_000


@dataclass(frozen=True)
class SamEstimates:
    parameters: dict[str, float]
    states: Floats
    """By year: log N by age, then the log F states."""


@dataclass(frozen=True)
class SamFit:
    path: Path
    given: Given
    nll: float | None
    estimated: tuple[str, ...]
    """The names of the parameters that SAM estimated."""
    estimates: SamEstimates | None = None

    def constraints_on(self, names: Sequence[str]) -> Placed:
        """SAM also holds fixed the parameters of its forecasts, and of options that are off."""
        return {name: own for name, own in self.given.constraints.items() if name in names}

    def require_within(self, names: Sequence[str]) -> None:
        """A parameter that our model lacks belongs to an option that it would ignore."""
        for name in (name for name in self.estimated if name not in names):
            raise InputError(
                f"{self.path}: the fit estimates {name[:60]}, which is not supported, or which "
                "its settings do not ask for."
            )


def read_sam_fit(path: Path) -> SamFit:
    fits = read_r(path).find("sam")
    if len(fits) > 1 and "fit" in fits:
        fits = {"fit": fits["fit"]}
    if len(fits) != 1:
        held = f"{len(fits)} SAM fits ({in_words(list(fits), 5)})" if fits else "no SAM fit"
        raise InputError(
            f"{path}: it holds {held}. Save the one result of sam.fit() with "
            'save(fit, file = "model.RData").'
        )
    return sam_fit(next(iter(fits.values())), path)


def sam_fit(fit: RObject, path: Path) -> SamFit:
    notes: list[Note] = []
    fleets = saved_fleets(fit["data"])
    values = _parameter_values(fit["pl"])
    constraints = dict(_mapped(fit, values, notes))
    estimated = tuple(n for n in values if n not in constraints and not n.startswith(_NEVER_FITTED))
    constraints |= _bounds(fit, estimated)
    given = Given(
        fleets,
        saved_tables(fit["data"], path, notes),
        ModelFile(path, list(_entries(fit, fleets, path, notes))),
        {name: (own, f"{path}: {name}") for name, own in constraints.items()},
        notes,
    )
    optimum = fit.get("opt")
    stated = optimum.get("objective") if optimum else None
    nll = stated.numbers().item() if stated and stated.size == 1 else np.nan
    return SamFit(
        path, given, nll if np.isfinite(nll) else None, estimated, _estimates(fit["pl"], values)
    )


def _estimates(saved: RObject, values: dict[str, float]) -> SamEstimates | None:
    n, f = (saved[name].numbers() if name in saved else np.zeros(0) for name in ("logN", "logF"))
    if n.ndim != 2 or f.ndim != 2 or n.shape[1] != f.shape[1]:
        return None
    states = np.vstack([n, f]).T
    is_finite = np.isfinite(states).all() and np.isfinite(list(values.values())).all()
    return SamEstimates(values, states) if is_finite else None


def _entries(fit: RObject, fleets: list[Fleet], path: Path, notes: list[Note]) -> Iterator[Entry]:
    """The settings as the lines that a model.cfg would have."""
    states = {names[0]: _TABLE_STATES[table] for table, names in TABLE_ENTRIES.items()}
    for name, value in fit["conf"].items():
        if value.size > _MOST_VALUES or len(value.shape) > 2:
            raise value.error("is not a setting of SAM")
        words = np.array(["NA" if each is None else each for each in value.strings()], dtype=object)
        is_matrix = len(value.shape) == 2
        rows = words.reshape(value.shape, order="F") if is_matrix else [_read(name, words, fleets)]
        lines = [Line(path, 0, " ".join(row)) for row in rows if len(row)]
        entry = Entry(name[:60], Line(path, 0, ""), [line for line in lines if line.fields])
        fitted = fit["pl"].get(states[name]) if name in states else None
        if name in states and any(entry.values()) and not (fitted and fitted.size):
            message = f"{path.name} has {name} turned on, but was fitted without it, as it is here."
            notes.append(Note("warning", message))
            entry = replace(entry, rows=[])
        yield entry


def _read(name: str, words: np.ndarray, fleets: list[Fleet]) -> np.ndarray:
    """What SAM read of a setting by fleet. Its runwithout() drops a fleet but keeps its value."""
    if name in _BY_FLEET:
        words = words[: len(fleets)]
    if name == "keyBiomassTreat":
        words[[fleet.kind != "biomass" for fleet in fleets[: len(words)]]] = "-1"
    return words


def _names(block: str, count: int) -> list[str]:
    return [_OLD_NAMES.get(f"{block}_{key}", f"{block}_{key}") for key in range(count)]


def _parameter_values(saved: RObject) -> dict[str, float]:
    values: dict[str, float] = {}
    for block, own in saved.items():
        if block not in _STATES and own.size <= _MOST_VALUES:
            flat = own.numbers().ravel(order="F").tolist()
            values |= zip(_names(block, own.size), flat, strict=True)
    return values


def _mapped(
    fit: RObject, values: dict[str, float], notes: list[Note]
) -> Iterator[tuple[str, Constraint]]:
    """TMB's map has a factor for a block: NA is fixed, and equal levels are tied."""
    program = fit.get("obj")
    if program is None or "env" not in program:
        message = "The saved fit lacks obj$env, so any fixed or tied parameters in it are unknown."
        notes.append(Note("warning", message))
        return
    for block, factor in found.items() if (found := program["env"].get("map")) else ():
        if not factor.size:
            continue
        levels = factor.numbers().ravel(order="F")
        if block in _STATES:
            if np.isnan(levels).any() or len(set(levels)) < len(levels):
                raise factor.error("fixes or ties latent states, which is not supported")
            continue
        first: dict[float, str] = {}
        for name, level in zip(_names(block, factor.size), levels.tolist(), strict=True):
            if name not in values:
                continue
            if not np.isfinite(values[name]):
                raise factor.error(f"names {name[:60]}, which has no value in the fit")
            if np.isnan(level):
                yield name, Constraint(value=values[name])
            elif first.setdefault(level, name) != name:
                yield name, Constraint(same_as=first[level])


def _bounds(fit: RObject, estimated: tuple[str, ...]) -> dict[str, Constraint]:
    limits: dict[str, dict[str, float]] = {}
    for element, side in (("low", "lower"), ("hig", "upper")):
        for name, limit in _limits(saved, estimated) if (saved := fit.get(element)) else ():
            is_usual = name.startswith("sigmaObsParUS") and abs(limit) == 10
            if np.isfinite(limit) and not is_usual:
                limits.setdefault(name, {})[side] = limit
    return {
        name: Constraint(lower=own.get("lower"), upper=own.get("upper"))
        for name, own in limits.items()
    }


def _limits(saved: RObject, estimated: tuple[str, ...]) -> Iterator[tuple[str, float]]:
    """A list by block, over the estimated elements. Early versions have one vector for them all."""
    if saved.kind == "double":
        given = saved.numbers().ravel().tolist()
        if np.isfinite(given).any() and len(given) != len(estimated):
            raise saved.error(f"has {len(given)} bounds for {len(estimated)} parameters")
        yield from zip(estimated, given, strict=False)
        return
    for block, own in saved.items():
        names = [name for name in estimated if name.rpartition("_")[0] == block]
        yield from zip(names, own.numbers().ravel(order="F").tolist() * len(names), strict=False)
