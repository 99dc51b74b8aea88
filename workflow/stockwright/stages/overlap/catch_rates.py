"""The hauls that a surface is made of, and their catch rates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockwright.errors import InputError, ModelError
from stockwright.results.notes import Note
from stockwright.stages.overlap.settings import Overlap

HAUL_COLUMNS = ("year", "month", "vessel", "lat", "lon", "on_land", "catch", "effort", "hauls")
MAX_LEVELS = 2000


def catch_rates(
    name: str, logbook: pd.DataFrame, settings: Overlap
) -> tuple[pd.DataFrame, list[Note]]:
    """The logbook's hauls in the chosen season and years, with `catch_rate`."""
    factors = settings.standardise.get(name, [])
    for column in ("lat", "lon", *factors, *(["month"] if settings.months else [])):
        if column not in logbook:
            raise InputError(
                f"overlap: logbook '{name}' has no column '{column}'. Name it under "
                f"logbooks.{name}.columns."
            )
    reasons = {
        "without a position": logbook["lat"].isna() | logbook["lon"].isna(),
        "on land": logbook.get("on_land", False),
        "in other months": bool(settings.months) and ~logbook["month"].isin(settings.months),
        "in other years": settings.years is not None and ~logbook["year"].between(*settings.years),
        "without a factor's level": logbook[factors].isna().any(axis=1),
    }
    used, counts = np.ones(len(logbook), dtype=bool), []
    for reason, unwanted in reasons.items():
        lost = used & np.asarray(unwanted, dtype=bool)
        counts += [f"{lost.sum():,} {reason}"] * bool(lost.any())
        used &= ~lost
    left_out = f" Left out: {', '.join(counts)}." if counts else ""
    if not used.any():
        raise InputError(f"overlap: no haul of '{name}' is left to map.{left_out}")
    hauls = logbook[used].assign(catch_rate=lambda rows: rows["catch"] / rows["effort"])
    if factors:
        hauls["catch_rate"] /= fishing_power(name, hauls, factors)
    message = f"The surfaces of “{name}” use {used.sum():,} of {len(used):,} records.{left_out}"
    return hauls, [Note("info", message)]


def fishing_power(name: str, hauls: pd.DataFrame, factors: Sequence[str]) -> np.ndarray:
    """Each haul's power relative to the average haul's, by Gavaris's (1980) multiplicative model.

    ln catch rate = year + Σ factors is fitted to the hauls with a catch, weighted by hauls. The
    year stays in the surface. A level that never caught anything takes the average effect.
    """
    from scipy import sparse

    fitted = (hauls["catch_rate"] > 0).to_numpy()
    if not fitted.any():
        return np.ones(len(hauls))
    weight = hauls["hauls"].to_numpy(float)[fitted]
    codes = [pd.factorize(hauls[term][fitted]) for term in dict.fromkeys(["year", *factors])]
    sizes = [len(levels) for _, levels in codes]
    if sum(sizes) > MAX_LEVELS:
        raise InputError(f"overlap.standardise.{name}: the factors have over {MAX_LEVELS} levels.")
    rows = np.arange(len(weight))
    design = sparse.hstack(
        [sparse.csr_array((np.sqrt(weight), (rows, code))) for code, _ in codes], format="csr"
    )
    response = np.sqrt(weight) * np.log(hauls["catch_rate"].to_numpy(float)[fitted])
    normal = (design.T @ design).toarray()
    effects, _, rank, _ = np.linalg.lstsq(normal, design.T @ response, rcond=1e-11)
    # Only the factors' sum is removed: they may be confounded with each other, but not with year.
    rank_of_factors = np.linalg.matrix_rank(normal[sizes[0] :, sizes[0] :], rtol=1e-11)
    if rank < rank_of_factors + sizes[0] - 1:
        raise ModelError(
            f"overlap.standardise.{name}: the effects of {', '.join(factors)} cannot be told from "
            "those of the years, because some levels share no year with the rest. Group the "
            "levels, or leave the factor out."
        )
    power = np.zeros(len(hauls))
    terms = zip(
        dict.fromkeys(["year", *factors]),
        codes,
        np.split(effects, np.cumsum(sizes)[:-1]),
        strict=True,
    )
    for term, (code, levels), effect in list(terms)[1:]:
        centred = effect - np.average(effect[code], weights=weight)
        power += np.append(centred, 0)[pd.Index(levels).get_indexer(hauls[term])]
    return np.exp(power)
