"""From one row per haul and species to one row per haul, with the target's catch.

This is the first step of the commercial index of North Sea saithe (ICES stock annex, B.4).
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.errors import InputError, suggestion
from stockwright.inputs.screening.corrections import has_label
from stockwright.inputs.screening.ledger import Ledger
from stockwright.results.notes import Note
from stockwright.stages.logbooks.settings import Logbook

SPECIES_COLUMNS = ("species", "species_name")
UNREAD, CATEGORY = "unread", "unread category"
"""Digests of each row's unread cells: those that look like a size or a sex, and the others."""

Ids = NDArray[np.intp]


def leave_out_superseded(rows: pd.DataFrame, ledger: Ledger) -> None:
    """A corrected ERS message comes again with a higher version, and replaces the earlier one."""
    message = ["vessel", "message_year", "message_number"]
    if {*message, "message_version"} <= set(rows):
        newest = rows.groupby(message, observed=True)["message_version"].transform("max")
        older = (rows["message_version"] < newest).to_numpy(dtype=bool, na_value=False)
        ledger.leave_out(older, "replaced by a later version of the message")


def complete_rows(rows: pd.DataFrame, logbook: Logbook, described: Sequence[str]) -> None:
    """Fill what such files leave empty.

    A haul that caught nothing has neither species nor catch. Where `haul_key` tells the hauls
    apart, their effort, position and the like may stand on one row only.
    """
    nothing = rows[[name for name in SPECIES_COLUMNS if name in rows]].isna().all(axis=1)
    rows["catch"] = rows["catch"].mask(nothing & rows["catch"].isna(), 0.0)
    if logbook.haul_key:
        key = list(dict.fromkeys(["vessel", *logbook.haul_key]))
        haul = _ids(rows, key)
        for name in (name for name in described if name not in key and rows[name].hasnans):
            first = rows[name].groupby(haul).transform("first")
            rows[name] = rows[name].where(rows[name].notna(), first)


def gather_hauls(
    rows: pd.DataFrame, ledger: Ledger, logbook: Logbook, described: Sequence[str], source: str
) -> tuple[pd.DataFrame, list[Note]]:
    """One row for each haul, whose effort counts once. `described` are the hauls' own columns.

    catch = Σ catch of the target's rows, which is 0 in a haul without any;
    target_share = catch / Σ catch of all rows.
    """
    is_target = is_of_target(rows, logbook, source)
    if logbook.target:
        unnamed = rows["species"].isna().to_numpy() & ~is_target & (rows["catch"].to_numpy() > 0)
        ledger.reject(unnamed, "missing species")
    for name in logbook.haul_key or []:
        ledger.reject(rows[name].isna().to_numpy(), f"missing {name}")

    at = np.flatnonzero(ledger.kept | ledger.faulty)
    rows, is_target, faulty = rows.iloc[at], is_target[at], ledger.faulty[at]
    haul = _haul_ids(rows, ~faulty, logbook, described, source)

    # Without this a haul whose target row is unreadable would pass for one that caught none.
    matters = is_target | rows["species"].isna().to_numpy() | (logbook.min_target_share is not None)
    spoilt = np.bincount(haul, faulty & matters) > 0
    ledger.reject(at[spoilt[haul]], "another row of the haul is faulty")
    if logbook.haul_key:
        good = ledger.kept[at]
        essential = [name for name in ("year", "month", "effort", "hauls") if name in rows]
        variants = rows[essential][good].groupby(haul[good]).transform("nunique").max(axis=1)
        ledger.reject(at[good][variants > 1], "rows of the haul differ in date or effort")

    good = ledger.kept[at]
    at, rows, is_target = at[good], rows[good], is_target[good]
    haul = _separate_copies(rows, haul[good])
    weight = rows["catch"].to_numpy()
    catch, whole = np.bincount(haul, weight * is_target), np.bincount(haul, weight)
    share = np.divide(catch, whole, out=np.zeros(len(catch)), where=whole > 0)
    hauls = rows.iloc[np.unique(haul, return_index=True)[1]].assign(catch=catch, target_share=share)

    chosen = share >= (logbook.min_target_share or 0) - 1e-12
    if logbook.min_target_share:
        reason = f"target below {100 * logbook.min_target_share:g}% of the haul's catch"
        ledger.leave_out(at[~chosen[haul]], reason)
    ledger.leave_out(at[~is_target], "other species")
    filled = np.count_nonzero(chosen & (np.bincount(haul, is_target) == 0))
    if len(hauls) == len(rows) and not filled:
        return hauls[chosen], []
    text = f"{len(rows):,} rows of species make {len(hauls):,} hauls, whose effort counts once."
    if filled:
        text += f" Hauls with no row of the target were given a catch of zero: {filled:,}."
    return hauls[chosen], [Note("info", text)]


def split_by_unread(hauls: pd.DataFrame, described: Sequence[str]) -> list[Note]:
    """Warn where many hauls are told apart only by an unread column that is no id or time."""
    alike = hauls.duplicated(list(described), keep=False)
    by_year = alike.groupby(hauls["year"])
    if not ((by_year.mean() > 0.2) & (by_year.sum() >= 4)).any():
        return []
    first = hauls[alike].iloc[0]
    text = (
        "Hauls that only an unread column tells from another with the same "
        f"{', '.join(described)}: {alike.sum():,}, first at {first['file']}, line "
        f"{first['line']}. Each has the full effort. If they are sizes or products of one haul, "
        "name what identifies a haul in `haul_key`."
    )
    return [Note("warning", text)]


def unchosen_species(rows: pd.DataFrame, ledger: Ledger, logbook: Logbook) -> list[Note]:
    """Warn where species are chosen in a way that mixes them, or loses the zeros."""
    if logbook.target and set(SPECIES_COLUMNS) & set(logbook.keep):
        text = (
            "`keep` leaves species out before hauls are gathered. Hauls that caught only those are "
            "not counted as zeros, and the target's share ignores them."
        )
        return [Note("warning", text)]
    if logbook.target or "species" not in rows:
        return []
    species = rows["species"][ledger.kept]
    if (count := species.nunique()) > 1:
        summed = logbook.format == "ers" or logbook.haul_key
        effect = "A haul's catch is their sum" if summed else "Each row is taken as a haul"
        return [Note("warning", f"The rows are of {count} species. {effect}. Set `target` to one.")]
    if rows["species"].nunique() > 1 and not (rows["catch"][ledger.kept] == 0).any():
        text = (
            "One species was selected, and none of its catches is zero. Hauls that "
            "caught only other species are thus missing. In place of `keep`, `target` "
            "would count them as zeros."
        )
        return [Note("warning", text)]
    return []


def is_of_target(rows: pd.DataFrame, logbook: Logbook, source: str) -> NDArray[np.bool_]:
    if not logbook.target:
        return np.ones(len(rows), dtype=bool)
    columns = [name for name in SPECIES_COLUMNS if name in rows]
    found = np.zeros(len(rows), dtype=bool)
    for target in logbook.target:
        matches = np.any([has_label(rows[name], [target]) for name in columns], axis=0)
        if not matches.any():
            known = sorted({each for name in columns for each in rows[name].dropna().unique()})
            hint = suggestion(target, known)
            raise InputError(f"{source}: no row is of the target species '{target}'. {hint}")
        found |= matches
    return found


def _haul_ids(
    rows: pd.DataFrame,
    good: NDArray[np.bool_],
    logbook: Logbook,
    described: Sequence[str],
    source: str,
) -> Ids:
    if logbook.haul_key:
        return _ids(rows, list(dict.fromkeys(["vessel", *logbook.haul_key])))
    haul = _ids(rows, described)
    if logbook.format == "ers":
        return haul
    if UNREAD in rows:
        # The unread columns may describe the haul (its number) or the species (its price).
        # If they describe the species, they split every haul into its rows.
        finer = _ids(rows, [*described, UNREAD])
        species = rows["species"].groupby(finer).nunique()
        if (species > 1).sum() >= 0.5 * (rows["species"].groupby(haul).nunique() > 1).sum():
            haul = finer
    part = ["species", *([CATEGORY] if CATEGORY in rows else [])]
    listed = rows[[*part, "catch", "file", "line"]].assign(haul=haul)[good]
    listed = listed.drop_duplicates(["haul", *part, "catch"])
    twice = listed[listed.duplicated(["haul", *part])]
    if len(twice):
        raise InputError(
            f"{twice['file'].iloc[0]}, line {twice['line'].iloc[0]}: this species has already "
            f"appeared in a haul with the same {', '.join(described)} ({len(twice):,} such rows "
            f"in {source}). They may be two hauls, or two sizes from one. Name the columns that "
            "identify a haul, as in `haul_key: [trip, tow]`."
        )
    return haul


def _separate_copies(rows: pd.DataFrame, haul: Ids) -> Ids:
    """Number a haul that was given twice as two, so that its catch is not doubled on one effort."""
    cells = [name for name in (*SPECIES_COLUMNS, "catch", UNREAD, CATEGORY) if name in rows]
    same = pd.Series(haul).groupby(_ids(rows[cells].assign(haul=haul), ["haul", *cells]))
    copies = same.transform("size").groupby(haul).transform("min")
    copy = (same.cumcount() % copies).to_numpy()
    return pd.factorize(haul * (copy.max(initial=0) + 1) + copy)[0]


def _ids(rows: pd.DataFrame, columns: Sequence[str]) -> Ids:
    groups = rows.groupby(list(columns), observed=True, sort=False, dropna=False)
    return groups.ngroup().to_numpy()
