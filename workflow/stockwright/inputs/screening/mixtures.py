"""Tables that hold more than one thing: several species, or several surveys."""

import re
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stockwright.errors import InputError, in_words
from stockwright.inputs.header_words import header_rank
from stockwright.inputs.schema import ADDING
from stockwright.inputs.screening.duplicates import row_digests
from stockwright.inputs.screening.grain import describing, has_id, unread_like
from stockwright.inputs.unread import looks_like

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

_SEASON = re.compile(
    r"(?i)(?<![^\W\d_])(spring|summer|autumn|fall|winter|frühjahr|sommer|herbst|vår|forår|høst|höst"
    r"|efterår|vinter|printemps|été|automne|hiver|primavera|verano|otoño|invierno)(?![^\W\d_])"
)


def refuse_several_species(rows: "Rows") -> None:
    """A list under `keep` says that the species are meant to be taken together."""
    if not rows.grain.one_species or "species" not in rows or "species" in rows.spec.keep:
        return
    found = sorted(rows.frame["species"][~rows.left_out].dropna().unique())
    if len(found) > 1:
        raise InputError(
            f"{rows.files}: the {rows.name} must be of one species, and there are {len(found)} "
            f"({in_words(found)}). Choose, as in `keep: {{species: {found[0]}}}`."
        )


def doubt_lost_zeros(rows: "Rows") -> None:
    """`keep` on a species drops the records that caught only others, which are its zeros."""
    if rows.grain.kind != "event" or not (amounts := rows.with_role(*ADDING)):
        return
    for name in (name for name in rows.spec.keep if looks_like(name) == "a species"):
        # A stage that can choose a species itself says how.
        if name == "species" and not rows.grain.one_species:
            continue
        record = row_digests(rows.frame, [each for each in describing(rows) if each != name])
        dropped = rows.ledger.having(f"left out by keep: {name}")
        lost = dropped & ~pd.Series(record).isin(record[~dropped]).to_numpy()
        # Without an id, a lost record may look just like one that is kept.
        is_unsure = name != "species" and bool(rows.grain.key) and not has_id(rows)
        has_zeros = (rows.floats(amounts[0])[rows.usable] == 0).any()
        if (dropped if is_unsure else lost).any() and not has_zeros:
            advice = (
                f"To have zeros filled in, set `columns: {{species: {name}}}` and choose the "
                "species with `target` or `species`."
            )
            advice = "Give each a row of 0." if rows.grain.one_species else advice
            rows.note(
                "warning",
                f"`keep` chooses a species by {name}, and none of its catches is zero. Any "
                f"{rows.grain.row} that caught only other species is missing, so the index may be "
                f"too high. {advice}",
            )


def doubt_seasons(rows: "Rows") -> None:
    """A survey keeps to its season. Another season in the same table is another survey."""
    years, kept = rows.years(), rows.usable
    if not rows.grain.seasonal or years is None:
        return
    for header in dict.fromkeys([*unread_like(rows, "a survey"), *_naming_seasons(rows)]):
        labels = pd.Series(rows.table.unread[header])[kept]
        pooled = labels.groupby(years[kept]).nunique() > 1
        if pooled.any() and ("month" not in rows or "quarter" not in header.casefold()):
            rows.note(
                "warning",
                f"The unread column {header} has several values in "
                f"{in_words(pooled.index[pooled])}, so the {rows.name} may be of several surveys. "
                "They are pooled. Choose with `keep`.",
            )
    source, month = _months(rows)
    kept = kept & (month >= 1) & (month <= 12)
    if {"month", "quarter"} & {*rows.spec.keep} or not kept.any():
        return
    counts = pd.crosstab(years[kept], month[kept]).reindex(columns=range(1, 13), fill_value=0)
    fished = (counts >= 0.05 * counts.sum(axis=1).to_numpy()[:, None]) & (counts > 0)
    # The season is the month that most years share, and all within reach of it without a gap.
    season = np.arange(12) == (fished.sum() + counts.sum() / (counts.to_numpy().sum() + 1)).argmax()
    common = (fished.mean() >= 0.25).to_numpy()
    for _ in range(6):
        season |= _widened(season) & common
    apart = counts.loc[:, ~_widened(season)].sum(axis=1)
    odd = apart.index[(apart >= 3) & (apart > 0.15 * counts.sum(axis=1))]
    if len(odd):
        usual = [int(each) for each in np.flatnonzero(season) + 1]
        choice = f"set `keep: {{{source}: {usual}}}`" if source else "choose with `keep`"
        rows.warn(
            kept & np.isin(years, odd) & ~np.isin(month, np.flatnonzero(_widened(season)) + 1),
            f"{rows.grain.row.capitalize()}s of {in_words(odd)} in months far from the survey's "
            "usual ones",
            f"They are used. If they are of another survey, {choice}.",
        )


def _naming_seasons(rows: "Rows") -> list[str]:
    unread = rows.table.unread
    return [
        header
        for header, labels in unread.items()
        if labels is not None and all(map(_SEASON.search, labels.categories))
    ]


def _months(rows: "Rows") -> tuple[str | None, np.ndarray]:
    """The name by which `keep` chooses months, and each row's, if need be from an unread column."""
    if "month" in rows:
        return "month", rows.floats("month")
    if "date" in rows:
        return "month", rows.frame["date"].dt.month.to_numpy(float)
    for header, labels in rows.table.unread.items():
        for name, form in (("month", r"^(\d\d?)$"), ("date", r"^\d{4}-(\d\d)-\d\d")):
            if labels is not None and header_rank(name, header, ()) is not None:
                months = pd.Series(labels.categories, dtype=str).str.extract(form)[0].astype(float)
                return header if name == "month" else None, np.append(months, np.nan)[labels.codes]
    return None, np.full(len(rows.frame), np.nan)


def _widened(months: np.ndarray) -> np.ndarray:
    return np.any([np.roll(months, shift) for shift in range(-2, 3)], axis=0)
