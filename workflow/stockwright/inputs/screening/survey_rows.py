"""The tables of a trawl survey: their account side by side, and the tow of each row."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from stockwright.errors import InputError
from stockwright.inputs.rows import Rows
from stockwright.inputs.screening.joins import match_codes

USED = "used"


def ledger(tables: Iterable[Rows]) -> pd.DataFrame:
    """Rows by table and reason. They add up to the rows read."""
    lines = [
        (rows.name, USED if outcome == "kept" else reason, count)
        for rows in tables
        for reason, outcome, count in sorted(
            rows.ledger.counts(), key=lambda c: (c[1] != "kept", c[0])
        )
    ]
    return pd.DataFrame(lines, columns=["table", "reason", "rows"])


def rejected(tables: Iterable[Rows]) -> pd.DataFrame:
    """The place and reason of each faulty row."""
    parts = [
        rows.ledger.listing(rows.frame, only_faults=True).assign(table=rows.name) for rows in tables
    ]
    listed = pd.concat(parts, ignore_index=True)[["table", "file", "line", "reason"]]
    return listed.astype({"reason": object})


def folded(codes: pd.Series) -> pd.Series:
    """Codes as text that compares across tables, whatever their case. A missing one is ''."""
    position, distinct = pd.factorize(codes)
    texts = np.array([*(str(code).casefold() for code in distinct), ""], dtype=object)
    return pd.Series(texts[position], index=codes.index, dtype=object)


def keys_of(frame: pd.DataFrame, columns: Sequence[str]) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([folded(frame[column]) for column in columns])


def match_tows(
    rows: Rows, tows: pd.DataFrame, tow_id: Sequence[str], usable: ArrayLike | None = None
) -> NDArray[np.intp]:
    """The position in `tows` of each row's tow, or -1.

    The match is on `tow_id`, and on the year where the table has one. Where `usable` marks the
    tows in use, those come first: a tow that was repeated after a failure may share its number.
    """
    for frame, name in ((tows, "tows"), (rows.frame, rows.name)):
        for column in tow_id:
            if column not in frame:
                raise InputError(
                    f"{rows.files}: the {rows.name} cannot be tied to tows, because the {name} "
                    f"have no column '{column}'. Name it under `columns`."
                )
    columns = list(dict.fromkeys([*tow_id, *(["year"] if "year" in rows else [])]))
    in_use = np.ones(len(tows), dtype=bool) if usable is None else np.asarray(usable, dtype=bool)
    named = tows[list(tow_id)].notna().any(axis=1).to_numpy()
    # Tows that lack a part of the key are not thereby one tow.
    partial = tows[list(tow_id)].isna().any(axis=1).to_numpy()
    named = named & ~(partial & keys_of(tows, columns).duplicated(keep=False))
    order = np.concatenate([np.flatnonzero(named & in_use), np.flatnonzero(named & ~in_use)])
    keys = keys_of(tows, columns)[order]
    repeated = keys.duplicated()
    if (repeated & in_use[order]).any():
        tow = tows.iloc[order[np.argmax(repeated & in_use[order])]]
        raise InputError(
            f"{tow['file']}, line {tow['line']}: {_described(tow, columns)} names more than one "
            f"tow, so the {rows.name} would be counted twice. Remove the repeated tow, give the "
            f"{rows.name} a year column, or name all the columns that tell tows apart."
        )
    respelt = {each: match_codes(rows.frame[each], tows[each].dropna().unique()) for each in tow_id}
    found = keys[~repeated].get_indexer(keys_of(rows.frame.assign(**respelt), columns))
    return np.append(order[~repeated], -1)[found]


def _described(row: Mapping[str, Any], columns: Sequence[str]) -> str:
    return ", ".join(f"{column} {row[column]}" for column in columns)
