"""The same model on a coarser and a finer mesh."""

import numpy as np
import pandas as pd

from stockwright.errors import ModelError
from stockwright.results.notes import Note
from stockwright.stages.spatial.estimation import estimate
from stockwright.stages.spatial.preparation import Prepared

_STEP = 1.5
"""This many times the cutoff gives about half the vertices."""
_INDICES = ("mesh", "year", "index", "se_log", "ratio")
_RUNS = ("mesh", "cutoff_km", "vertices", "converged", "nll")


def refit(
    prepared: Prepared, index: pd.DataFrame, threads: int = 1
) -> tuple[pd.DataFrame, pd.DataFrame, list[Note]]:
    """The indices with their ratio to `index`, the model's own; and a row for each refit."""
    ground, own = prepared.ground, len(prepared.mesh.vertices)
    cutoff = prepared.cutoff_km or ground.finest_cutoff(own)
    coarser, finer = (float(f"{km:.2g}") for km in (cutoff * _STEP, cutoff / _STEP))
    if not ground.fits(coarser, int(0.8 * own)):
        # Fixed stations may all be farther apart than both cutoffs.
        coarser = max(coarser, ground.finest_cutoff(own // 2))
    if not ground.fits(finer, ground.limit):
        finer = ground.finest_cutoff(ground.limit)
    reference = index.set_index("year")["index"].where(lambda values: values > 0)
    indices, runs, notes = [], [], []
    for name, km, sign in (("coarser", coarser, -1), ("finer", finer, 1)):
        mesh = ground.mesh(km)
        if sign * (len(mesh.vertices) - own) < 0.05 * own:
            message = f"No {name} mesh was tried: the sets or the limit on its size allow none."
            notes.append(Note("info", message))
            continue
        try:
            found = estimate(prepared, mesh, threads, maps=False)
        except ModelError:
            message = (
                f"The model does not converge on a {name} mesh, with a cutoff of {km:g} km, so the "
                "index may depend on its own mesh more than is shown. Try a simpler model."
            )
            notes.append(Note("warning", message))
            runs.append((name, km, len(mesh.vertices), False, np.nan))
            continue
        rows = found.series(name).rename(columns={"series": "mesh"})
        ratio = rows["index"] / rows["year"].map(reference)
        # Only the course of a relative index matters.
        level = 1 if prepared.unit.is_absolute else np.exp(np.log(ratio).mean())
        indices.append(rows.assign(ratio=ratio / level))
        runs.append((name, km, len(mesh.vertices), True, found.fit.nll))
    table = pd.concat(indices, ignore_index=True) if indices else pd.DataFrame()
    return table.reindex(columns=_INDICES), pd.DataFrame(runs, columns=_RUNS), notes
