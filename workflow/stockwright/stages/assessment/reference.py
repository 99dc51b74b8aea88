"""How the fit compares with SAM's own, where a saved fit or a stated likelihood is at hand."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, in_words
from stockwright.inputs.schema import Column, Schema
from stockwright.results.notes import Note
from stockwright.stages.assessment.given import Given, only_path
from stockwright.stages.assessment.sam_fit import SamEstimates, SamFit
from stockwright.stages.assessment.settings import Sources

STATED = Schema("stated likelihood", {"nll": Column("number", role="covariate")})
AGREEMENT = 1e-3
"""Two searches for one optimum end closer than this, even where a variance vanishes."""
_EXPORT_LOSES = (
    "SAM's export to text leaves out observation weights and fixed parameters. Start from the "
    "saved fit with `fit`, or give them in weights.csv and fixed.csv."
)
_OR_ANOTHER_END = "The two searches may also have ended at different points."


@dataclass(frozen=True)
class Reference:
    nll: float
    source: str
    """Such as "the saved fit model.RData"."""
    advice: str
    """What may lie behind a difference."""
    lost: tuple[str, ...] = ()
    """What the saved fit has and the files lack."""
    is_earlier: bool = False
    """Whether the files have later years than the saved fit, so that the two must differ."""
    estimates: SamEstimates | None = None
    """SAM's, if the model is the saved fit's own."""

    def agrees(self, nll: float) -> bool:
        return abs(nll - self.nll) <= AGREEMENT

    def record(self, nll: float) -> dict[str, Any]:
        difference = None if self.is_earlier else nll - self.nll
        return {"source": self.source, "nll": self.nll, "difference": difference}

    def notes(self, nll: float) -> list[Note]:
        lost = f"The files lack its {in_words(self.lost)}. " if self.lost else ""
        if self.is_earlier:
            message = f"The data have later years than {self.source}, so the fits are not compared."
            advice = f" {lost}{self.advice}" if lost else ""
            return [Note("warning" if lost else "info", message + advice)]
        difference = nll - self.nll
        if self.agrees(nll):
            message = f"The fit reproduces {self.source}: the negative log-likelihoods differ by"
            return [Note("info", f"{message} {abs(difference):.1e}.")]
        message = (
            f"The fit does not reproduce {self.source}. That negative log-likelihood is "
            f"{self.nll:.4f} and this fit's is {nll:.4f}, a difference of {difference:+.4f}."
        )
        return [Note("warning", f"{message} {lost}{self.advice}")]


def reference_for(
    sources: Sources, saved: SamFit | None, given: Given, names: list[str]
) -> Reference | None:
    if sources.nll is not None:
        advice = (
            f"{_EXPORT_LOSES} {_OR_ANOTHER_END} If the data or model have changed, remove `nll`."
        )
        return Reference(sources.nll, "the likelihood stated in `nll`", advice)
    if sources.nll_file:
        return _stated(sources)
    if saved is None or saved.nll is None:
        return None
    source = f"the saved fit {saved.path.name}"
    if not sources.files:
        changes = ("model_file", "model_is_named", "tuning", "discards", "parameters")
        is_changed = any(getattr(sources, key) for key in changes) or any(
            value is not None for _, value in sources.biology
        )
        advice = (
            "The stock file changes its data or its model."
            if is_changed
            else "Its data or settings may have been edited after it was fitted. Compare the "
            "two before using either."
        )
        return Reference(
            saved.nll, source, advice, estimates=None if is_changed else saved.estimates
        )
    theirs = saved.given
    lost = {
        "observation weights": _weighted(theirs) > _weighted(given),
        "given correlations": _correlated(theirs) > _correlated(given),
        "fixed or tied parameters": bool(
            saved.constraints_on(names) and not (given.constraints or sources.parameters)
        ),
    }
    advice = _EXPORT_LOSES if any(lost.values()) else "The files or the model differ from its own."
    is_earlier = _last_year(theirs) < _last_year(given)
    return Reference(saved.nll, source, advice, tuple(k for k in lost if lost[k]), is_earlier)


def _stated(sources: Sources) -> Reference:
    from stockwright.inputs.reader import read_strict

    assert sources.nll_file
    path = only_path(sources.nll_file, "fit.csv")
    values = read_strict(TableSpec(files=sources.nll_file.files), STATED).frame["nll"]
    if len(values) != 1:
        raise InputError(f"{path}: it must state one nll, but has {len(values)} rows.")
    source = f"the likelihood stated in {path.parent.name}/{path.name}"
    return Reference(float(values.iloc[0]), source, f"{_EXPORT_LOSES} {_OR_ANOTHER_END}")


def _weighted(given: Given) -> int:
    return sum(int((np.isfinite(f.weights) & f.present).sum()) for f in given.fleets)


def _correlated(given: Given) -> int:
    return sum(fleet.correlations is not None for fleet in given.fleets)


def _last_year(given: Given) -> int:
    return max(int(fleet.years[-1]) for fleet in given.fleets)
