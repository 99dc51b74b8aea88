"""Which maximum to report, where the likelihood has several or SAM ended at another point."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from stockwright.errors import ModelError, in_words
from stockwright.results.notes import Note
from stockwright.stages.assessment.data import StockData
from stockwright.stages.assessment.fitting import Fit, Start, fit_stock
from stockwright.stages.assessment.options.heavy_tails import HeavyTailed
from stockwright.stages.assessment.reading import Inputs
from stockwright.stages.assessment.reference import AGREEMENT, Reference
from stockwright.stages.assessment.starting import spawning_biomass, starting_states
from stockwright.stages.assessment.structure import Constraint, Structure


def _nll(fit: Fit) -> float:
    return fit.estimate.point.value


def chosen_fit(inputs: Inputs, highest: bool = False) -> tuple[Fit, list[Note]]:
    """The fit from the default start, or a saved fit's own maximum, or the `highest` one found.

    The notes say how it compares with SAM's, and whether a higher maximum is known.
    """
    data, structure, reference = inputs.data, inputs.structure, inputs.reference
    fit = fit_stock(data, structure)
    found = [fit, *_with_other_tails(fit)]
    if reference and (start := _saved_start(reference, fit)) and not reference.agrees(_nll(fit)):
        found += _attempt(data, structure, start)
        if reference.agrees(_nll(found[-1])):
            fit = found[-1]
    best = min(found, key=lambda each: (not each.estimate.converged, _nll(each)))
    notes = []
    if highest or not fit.estimate.converged:
        fit = best
    elif _nll(best) < _nll(fit) - AGREEMENT:
        gain, ratio = _nll(fit) - _nll(best), _last_ssb(best) / _last_ssb(fit)
        message = (
            f"The likelihood has several maxima. At another, its log is {gain:.2f} higher and the "
            f"last SSB differs by {ratio - 1:+.1%}. `maximum: highest` reports that one."
        )
        notes.append(Note("warning", message))
    return fit, notes + (_explained(reference, fit).notes(_nll(fit)) if reference else [])


def _last_ssb(fit: Fit) -> float:
    return float(spawning_biomass(fit.data, fit.model.structure, fit.states)[-1])


def _attempt(data: StockData, structure: Structure, start: Start) -> list[Fit]:
    with suppress(ModelError):
        if (fit := fit_stock(data, structure, start)).estimate.converged:
            return [fit]
    return []


def _with_other_tails(fit: Fit) -> Iterator[Fit]:
    """With heavy tails, each choice of outliers has a maximum. Heavier tails lead to others."""
    data, structure = fit.model.data, fit.model.structure
    if not (tails := HeavyTailed(data, structure)).is_on:
        return
    rough = Start(fit.parameters, starting_states(data, structure), int(data.years[0]))
    for factor in (1, 3, 10, 30, 1000):
        for heavier in _attempt(data, tails.heavier(factor), rough):
            start = replace(rough, parameters=heavier.parameters, states=heavier.states)
            yield from _attempt(data, structure, start)


def _saved_start(reference: Reference, fit: Fit) -> Start | None:
    saved, layout = reference.estimates, fit.model.parameters
    if saved is None or saved.states.shape != fit.states.shape:
        return None
    values = fit.parameters.copy()
    for place, name in enumerate(layout.names):
        values[place] = saved.parameters.get(name, values[place])
    return Start(values, saved.states, int(fit.model.data.years[0]), is_maximum=True)


def _explained(reference: Reference, fit: Fit) -> Reference:
    """If our likelihood at SAM's estimates is SAM's, only the searches differ."""
    start, model = _saved_start(reference, fit), fit.model
    if start is None or reference.agrees(_nll(fit)):
        return reference
    layout = model.parameters
    values = dict(zip(layout.names, start.parameters.tolist(), strict=True))
    held = replace(model.structure, constraints={n: Constraint(v) for n, v in values.items()})
    if not any(reference.agrees(_nll(there)) for there in _attempt(model.data, held, start)):
        return reference
    advice = "The model is the same, since both agree at SAM's estimates, but the searches differ."
    free = zip(layout.names, layout.kinds, fit.estimate.space.free, fit.parameters, strict=True)
    stalled = [n for n, kind, on, ours in free if on and kind.is_log_sd and values[n] < -5 < ours]
    if stalled and _nll(fit) < reference.nll:
        given = ", ".join(f"{name}: {values[name]:.2f}" for name in stalled)
        advice += (
            f" SAM stopped with {in_words(stalled)} near a variance of zero, and this fit is the "
            f"better one. `parameters: {{{given}}}` reproduces SAM's."
        )
    return replace(reference, advice=advice)
