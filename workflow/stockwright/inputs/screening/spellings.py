"""Labels that are one and the same, or nearly so."""

import re
import unicodedata
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, in_words
from stockwright.inputs.cells.codes import in_one_case, recoded, tidy, without_padding
from stockwright.results.notes import Note

_MANGLED = re.compile(r"\d[.,]\d+E\+\d\d")
_MOST_CODES = 100_000
_SEPARATORS = re.compile(r"[\s\-–_.,'’/*]+")
_SHIP = re.compile(r"(?i)^(f\W?r|[mfr])\W?(v|s|b|t|tr)\.?[\s.]+(?=[^\W\d_]{3})")
"""M/V, F.V. and their like, before a name."""


def spelling_key(code: str) -> str:
    """What `SEA STAR` shares with `M/V Sea-Star`, and `007` with `7.0`; not `1-11` with `11-1`."""
    text = without_padding(_SHIP.sub("", code).rstrip(".,"))
    if not text.isascii():
        text = "".join(
            c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c)
        )

    def kept(mark: re.Match[str]) -> str:
        before, after = text[: mark.start()][-1:], text[mark.end() :][:1]
        return mark[0] if after.isdigit() and (before.isdigit() or not before) else ""

    return _SEPARATORS.sub(kept, text) or text


def unify_labels(
    frame: pd.DataFrame, names: Collection[str], spec: TableSpec, secret: Collection[str]
) -> list[Note]:
    """Rename and merge labels in place. The notes quote none of the `secret` columns."""
    notes = []
    for name in names:
        if name in spec.rename:
            notes += _rename(frame, name, spec.rename[name], name in secret)
        if not spec.case_sensitive:
            frame[name], merged = in_one_case(frame[name].array)
            if merged:
                message = (
                    f"{merged:,} code(s) of {name} differ from another only in case, and are read "
                    "as the same. Set `case_sensitive: true` if they are not."
                )
                notes.append(Note("warning", message))
        notes += _without_decimals(frame, name)
        codes = frame[name].cat.categories.tolist()
        if len(codes) < _MOST_CODES or name in spec.merge_spellings:
            notes += _alike(frame, name, spec, name in secret)
        if any(_MANGLED.fullmatch(code) for code in codes[:_MOST_CODES]):
            message = (
                f"Some codes of {name} look like 7.4E+10, which a spreadsheet makes of 74E9 or of "
                "a long number. Export the file again with that column as text."
            )
            notes.append(Note("warning", message))
        if "NA" in codes and spec.missing is None:
            message = (
                f"NA in {name} is read as a code, as for Namibia. Set `missing: [NA]` if it means "
                "a missing value, or `missing: []` if it does not."
            )
            notes.append(Note("warning", message))
    return notes


def _rename(frame: pd.DataFrame, name: str, names: Mapping[str, str], secret: bool) -> list[Note]:
    if secret:
        # The old name would be in no key of codes, so nothing could keep it out of an archive.
        raise InputError(
            f"rename.{name}: these labels may name vessels, and the stock file goes into archives. "
            "Use `merge_spellings`, correct the file, or set `access: public`."
        )
    column, new = frame[name].array, {tidy(old).casefold(): tidy(to) for old, to in names.items()}
    frame[name] = recoded(column.codes, [new.get(c.casefold(), c) for c in column.categories])
    present = {code.casefold() for code in column.categories}
    absent = [old for old in names if tidy(old).casefold() not in present]
    message = f"`rename` lists {in_words(absent)} for {name}, which no row has."
    return [Note("warning", message)] if absent else []


def _without_decimals(frame: pd.DataFrame, name: str) -> list[Note]:
    """A program that holds codes as numbers writes 101 as 101.0, but not in every file."""
    column = frame[name].array
    codes = column.categories
    floated = codes.str.fullmatch(r"\d+\.0") & codes.str[:-2].isin(codes)
    if not floated.any():
        return []
    frame[name] = recoded(column.codes, list(codes.where(~floated, codes.str[:-2])))
    return [Note("info", f"{floated.sum():,} code(s) of {name} are read without their final .0.")]


def _alike(frame: pd.DataFrame, name: str, spec: TableSpec, secret: bool) -> list[Note]:
    column = frame[name].array
    codes = column.categories.tolist()
    keys = [spelling_key(code if spec.case_sensitive else code.casefold()) for code in codes]
    if len(set(keys)) == len(keys):
        return []
    counts = np.bincount(column.codes[column.codes >= 0], minlength=len(codes))
    usual: dict[str, str] = {}
    for at in np.argsort(-counts, kind="stable"):
        usual.setdefault(keys[at], codes[at])
    odd = [at for at, code in enumerate(codes) if usual[keys[at]] != code]
    if name in spec.merge_spellings:
        frame[name] = recoded(column.codes, [usual[key] for key in keys])
        return [Note("info", f"{len(odd):,} code(s) of {name} are read in their usual spelling.")]
    pairs = in_words((f"'{codes[at]}' and '{usual[keys[at]]}'" for at in odd), 3)
    line = frame["line"].iloc[int(np.isin(column.codes, odd).argmax())]
    pairs = "007 and 7, or A-B and AB" if secret else pairs
    message = (
        f"Some codes of {name} differ only in zeros, spaces, punctuation or a prefix, like "
        f"{pairs}, first on line {line}. They are read as different. "
        f"If they are the same, set `merge_spellings: [{name}]`."
    )
    return [Note("warning", message)]
