"""Labels that mislead: a slip of the pen, a word for unknown, or a species under two codes."""

import re
from itertools import permutations, takewhile
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stockwright.inputs.screening.spellings import spelling_key

if TYPE_CHECKING:
    from stockwright.inputs.rows import Rows

_UNKNOWN = re.compile(
    r"(?i)unknown|unk|ukjent|ukendt|inconnu|desconocido|null|none|nan|n/a|#n/a|missing|\?+|-+|\."
)
_MOST_LABELS = 300


def doubt_placeholders(rows: "Rows") -> None:
    """Many vessels under UNKNOWN pass for one. In a summary, such a row is a rightful part.

    The codes of a known layout are its own.
    """
    is_plain = rows.grain.kind == "summary" or rows.spec.format
    for name in () if is_plain else rows.with_role("identity", "label"):
        if not isinstance(rows.frame[name].dtype, pd.CategoricalDtype):
            continue
        codes = rows.frame[name].cat.categories
        found = [code for code in codes[:100_000] if _UNKNOWN.fullmatch(code)]
        nines = codes[codes.str.fullmatch(r"-9+|-1|9{4,}")]
        for code in nines:
            # Among numbers that run that far, or below zero, it is a number like the others.
            alike = r"-\d+" if code[0] == "-" else rf"9\d{{{len(code) - 1}}}"
            found += [] if codes.difference(nines).str.fullmatch(alike).any() else [code]
        if found:
            listed = ", ".join(f"'{code}'" for code in found)
            rows.warn(
                rows.usable & rows.frame[name].isin(found).to_numpy(),
                f"Rows whose {name} is {listed}",
                f"They count as one {name}. If that means unknown, set "
                f"`missing: {{{name}: [{listed}]}}`.",
            )


def doubt_slips(rows: "Rows") -> None:
    """A label of a single year that is one slip, or some stray text, away from a lasting one."""
    labels = rows.with_role("label")
    for name in labels:
        column = rows.frame[name].astype("category").array
        names = [str(each) for each in column.categories]
        pairs = permutations(names, 2) if len(names) <= _MOST_LABELS else iter(())
        for odd, usual in (pair for pair in pairs if _is_slip(*pair)):
            if (years := rows.years()) is None:
                return
            mine, theirs = (rows.usable & (column == each) for each in (odd, usual))
            own, lasting = set(np.unique(years[mine])), set(np.unique(years[theirs]))
            # A summary that has both in one year means two things by them.
            has_both = rows.grain.kind == "summary" and len(labels) == 1 and own & lasting
            if len(own) == 1 and len(lasting) > 1 and not has_both:
                rows.warn(
                    mine,
                    f"Rows whose {name} is '{odd}' and not '{usual}'",
                    "They are read as different. If they are the same, set "
                    f"`rename: {{{name}: {{'{odd}': '{usual}'}}}}`.",
                )


def _is_slip(odd: str, usual: str) -> bool:
    if odd == usual or odd[0].casefold() != usual[0].casefold():
        return False
    if re.fullmatch(re.escape(usual) + r"\s*(\(.*\)|\[.*\]|[^\w\s.*]+)", odd):
        return True
    one, other = spelling_key(odd.casefold()), spelling_key(usual.casefold())
    if one == other or len(other) < 5 or re.sub(r"\D", "", one) != re.sub(r"\D", "", other):
        return False
    if odd[:-1] == usual[:-1] or re.search(r"[\W_]\w{1,3}$", odd):
        return False  # Area A and Area B, or Zone II and Zone III.
    same = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], zip(one, other, strict=False)))
    one, other = one[same:], other[same:]
    swapped = one[:2] == other[1::-1] and one[2:] == other[2:]
    return swapped or one[1:] == other[1:] or one[1:] == other or one == other[1:]


def doubt_succession(rows: "Rows") -> None:
    """Zeros are filled in wherever the species has no row, also if it then had another code."""
    years = rows.years()
    if rows.wanted is None or years is None or rows.grain.kind == "sample":
        return
    species = rows.frame["species"].array
    among = (
        rows.of_used_tows() & ~np.asarray(rows.table.left_out) & (species.codes >= 0) & (years > 0)
    )
    time = years.astype(float)
    if "month" in rows and not rows.spec.year_starts:
        time += np.nan_to_num(rows.floats("month")).clip(0, 12) / 13
    time, codes, wanted = time[among], species.codes[among], rows.wanted[among]
    if not wanted.any():
        return
    for sign, ends, begins in ((1, "ends", "begins"), (-1, "begins", "ends")):
        last = (sign * time[wanted]).max()
        beyond = sign * time > last
        expected = wanted[~beyond].mean() * beyond.sum()
        counts = np.bincount(codes[beyond], minlength=len(species.categories))
        counts[codes[sign * time < last]] = 0
        own, year = species.categories[codes[wanted][0]], int(abs(last))
        if expected >= 3 and counts.max() >= 0.5 * expected:
            other = species.categories[counts.argmax()]
            found = f"{own} {ends} in {year}, where {other} {begins}"
            advice = f"If they are one species, choose both: `[{own}, {other}]`."
        elif wanted[~beyond].mean() * np.count_nonzero(sign * np.floor(time) > sign * year) >= 20:
            found = f"{own} {ends} in {year}, although it is common up to there"
            advice = (
                "If it was not recorded then, or had another code, leave those years out with "
                "`keep`."
            )
        else:
            continue
        side = "later" if sign > 0 else "earlier"
        rows.note(
            "warning",
            f"In the {rows.name}, the species {found}. All {side} records count as zeros. {advice}",
        )
