"""Stopping, or warning, when too many of a table's rows are rejected."""

from typing import TYPE_CHECKING

import numpy as np

from stockwright.errors import InputError
from stockwright.inputs.schema import ADDING
from stockwright.results.notes import Note

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

FURTHER_ROW = "a further row of the same "
_SOUND = ("other species", "duplicate")
"""Rows that are left out only after they have passed the rules, and so count as examined."""


def stop_if_too_many(rows: "Rows", limit: float, few: int = 0) -> None:
    """Raise if no row is left, or if more than the share `limit` of those wanted are faulty."""
    faulty, wanted = _faulty_and_wanted(rows)
    is_empty = rows.grain.kind == "event" and not rows.usable.any()
    if not is_empty and faulty <= max(limit * wanted, few):
        return
    if is_empty:
        heading, advice = f"no row is left of the {rows.name}", []
    else:
        heading = f"{faulty:,} of {wanted:,} rows of the {rows.name} cannot be used"
        advice = [
            f"That is more than max_rejected ({limit:g}). Correct the rows, leave them out with "
            "`keep`, or raise max_rejected."
        ]
    main = [f"  {reason}" for reason in _main_reasons(rows, is_empty, rows.table.examples)]
    causes = [note.message for note in rows.remarks if note.level != "info"]
    after = " ".join([*advice, *_ways_out(rows), *causes])
    raise InputError(
        "\n".join([f"{rows.files}: {heading}. The main reasons:", *main, after]).strip()
    )


def loss_notes(rows: "Rows") -> list[Note]:
    faulty, wanted = _faulty_and_wanted(rows)
    if not faulty:
        return []
    reasons = "; ".join(_main_reasons(rows, False, {}))
    message = f"{faulty:,} of {wanted:,} rows of the {rows.name} cannot be used: {reasons}."
    ways_out = _ways_out(rows)
    serious = faulty > rows.grain.tolerated * wanted or any("empty_is_zero" in w for w in ways_out)
    if not serious and rows.schema.is_restricted(rows.spec.access):
        return []
    message = " ".join([message, *ways_out])
    return [Note("warning", message, years=_years_hit(rows)) if serious else Note("info", message)]


def _years_hit(rows: "Rows") -> tuple[int, ...]:
    """The years that lose more than the tolerated share of their rows, if the losses are of no
    concern elsewhere."""
    if "year" not in rows or not rows.grain.tolerated:
        return ()
    faulty = rows.ledger.faulty
    years = np.nan_to_num(rows.floats("year")).clip(0, 2201).astype(int)
    lost, wanted = (np.bincount(years, each, 2202) for each in (faulty, faulty | rows.usable))
    hit = lost > rows.grain.tolerated * wanted
    # A row with an impossible year could belong to any.
    hit[:1800] = hit[2201:] = False
    if lost[~hit].sum() > rows.grain.tolerated * wanted[~hit].sum():
        return ()
    return tuple(np.flatnonzero(hit).tolist())


def empty_advice(rows: "Rows", name: str) -> str:
    """A left join or a pivot writes no zeros, so an amount without any may have them as gaps."""
    if name not in rows or name in rows.blanked or rows.schema.role(name) not in ADDING:
        return ""
    values = rows.floats(name)
    if (values == 0).any() or np.isnan(values).mean() < 0.02:
        return ""
    return f"No {name} is 0: if an empty cell means zero, set `empty_is_zero: [{name}]`."


def _faulty_and_wanted(rows: "Rows") -> tuple[int, int]:
    counts = rows.ledger.counts()
    faulty = sum(count for _, outcome, count in counts if outcome == "rejected")
    sound = sum(n for reason, outcome, n in counts if outcome == "kept" or reason in _SOUND)
    return faulty, faulty + sound


def _main_reasons(rows: "Rows", left_out_too: bool, examples: dict[str, str]) -> list[str]:
    outcomes = ("rejected", "left out") if left_out_too else ("rejected",)
    counts = sorted(
        (-n, reason) for reason, outcome, n in rows.ledger.counts() if outcome in outcomes
    )
    first = {why: examples.get(why) or rows.place(rows.ledger.having(why)) for _, why in counts[:5]}
    return [f"{-n:,} {why} (first at {first[why]})" for n, why in counts[:5]]


def _ways_out(rows: "Rows") -> list[str]:
    reasons = [reason for reason, outcome, _ in rows.ledger.counts() if outcome == "rejected"]
    lacking = (r.removeprefix("missing ") for r in reasons if r.startswith("missing "))
    advice = [empty_advice(rows, name) for name in lacking]
    return [*filter(None, advice), *(rows.advice[r] for r in reasons if r in rows.advice)]
