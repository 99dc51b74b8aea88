"""Numbers as people write them: decimal commas, thousands marks, hh:mm, degrees and minutes."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stockwright.inputs.cells.codes import _converted, as_text, distinct, tidy

NO_VALUE = frozenset(
    ["", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "\\n", ".", "-", "--", "–", "—"]
)
"""What R, SAS, databases and spreadsheets write for a missing number or date."""

_PLAIN = r"^-?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?$"
_EITHER = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_SPACED = re.compile(r"[-+]?[1-9]\d{0,2}([ '’]\d{3})+([.,]\d*)?")
_WRITTEN = {
    ".": re.compile(r"[-+]?(([1-9]\d{0,2}(,\d{3})+|\d+)(\.\d*)?|\.\d+)([eE][-+]?\d{1,3})?"),
    ",": re.compile(r"[-+]?(([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d*)?|,\d+)([eE][-+]?\d{1,3})?"),
}
_SHOWS = {
    mark: rf"^[-+]?((\d*[{mark}](\d{{1,2}}|\d{{4,}}))|((0|\d{{4,}})?[{mark}]\d{{3}})"
    rf"|\d{{1,3}}([{other} '’]\d{{3}})+[{mark}]\d+|[1-9]\d{{0,2}}([{other}]\d{{3}}){{2,}})$"
    for mark, other in (".,", ",.")
}
_CLOCK = re.compile(r"(\d{1,4})\s?[:h]\s?([0-5]\d)(?::([0-5]\d(?:\.\d+)?)|\s?m(?:in)?)?")
_ANGLE = re.compile(
    r"([NSEW]?) ?([-+]?)(\d{1,3}(?:\.\d+)?) ?[°º˚D:]? ?"
    r"(?:(?<=[°º˚D: ])(\d{1,2}(?:\.\d+)?) ?['′’´:]? ?"
    r"(?:(?<=['′’´: ])(\d{1,2}(?:\.\d+)?) ?(?:[\"″”]|'')?)?)? ?([NSEW]?)"
)


class AmbiguousError(Exception):
    """A cell that can be read in two ways. Whoever knows the file adds its name and the line."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(cause)
        self.row = row


@dataclass(frozen=True)
class Decimal:
    """What is known of a file's decimal mark."""

    mark: str | None
    stated: bool = False
    """Whether a setting gives it, so that no value can overrule it."""
    comma_separated: bool = False


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these texts prove: `12,5` proves the comma, and `1,250` nothing."""
    texts = pa.array([cell.strip() for cell in cells], pa.string())
    return {mark for mark, count in _proofs(texts).items() if count}


def read_numbers(
    cells: pa.ChunkedArray,
    decimal: Decimal,
    missing: Collection[str] = (),
    otherwise: Callable[[str], float | None] | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The values, NaN where there is none, and the mask of cells that cannot be read.

    `otherwise` reads a text that is no number, or returns None.
    """
    values = _read_regular(cells, decimal)
    if values is None:
        values = _read_distinct(cells, decimal, missing, otherwise)
    unreadable = np.isinf(values)
    codes = [float(code.replace(",", ".")) for code in missing if _is_number(code)]
    absent = unreadable | np.isin(values, codes) if codes else unreadable
    return np.where(absent, np.nan, values) if absent.any() else values, unreadable


def clock_hours(text: str) -> float | None:
    """The hours of `3:45` or `3:45:30`."""
    clock = _CLOCK.fullmatch(text)
    return int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600 if clock else None


def degrees(text: str, hemispheres: str) -> float | None:
    """The decimal degrees of `58 19.66`, `58°19'40"N` or `W 149.84`. `hemispheres` is NS or EW."""
    angle = _ANGLE.fullmatch(text[:60].upper().replace(",", ".").replace("−", "-"))
    if not angle:
        return None
    before, sign, whole, minutes, seconds, after = angle.groups()
    side = before + after
    if side not in ("", *hemispheres) or (sign == "-" and side == hemispheres[0]):
        return None
    if (minutes and "." in whole) or (seconds and "." in minutes):
        return None
    if float(minutes or 0) > 60 or float(seconds or 0) > 60:
        return None
    size = float(whole) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if sign == "-" or side == hemispheres[1] else size


def _is_number(text: str) -> bool:
    return bool(re.match(_PLAIN, text.replace(",", ".")))


def _read_regular(cells: pa.ChunkedArray, decimal: Decimal) -> np.ndarray | None:
    """The fast path: every cell is a plain number with the file's decimal mark."""
    if cells.type == pa.float32():
        # Through text, 0.1 stays 0.1 and does not become 0.10000000149.
        return as_text(cells).cast(pa.float64()).to_numpy()
    if (
        pa.types.is_decimal(cells.type)
        or pa.types.is_integer(cells.type)
        or pa.types.is_floating(cells.type)
    ):
        return cells.cast(pa.float64(), safe=False).to_numpy()
    text = as_text(cells)
    if decimal.mark != ".":
        if pc.any(pc.match_substring(text, ".")).as_py():
            return None
        if decimal.mark == ",":
            text = pc.replace_substring(text, ",", ".")
    try:
        return _converted(text, pa.float64(), "float64")
    except pa.ArrowInvalid:
        return None


def _read_distinct(
    cells: pa.ChunkedArray,
    decimal: Decimal,
    missing: Collection[str],
    otherwise: Callable[[str], float | None] | None,
) -> np.ndarray:
    """The values, with infinity for a cell that cannot be read."""
    texts, positions = distinct(cells)
    texts = pc.utf8_trim_whitespace(texts)
    proofs = _proofs(texts)
    either = pc.match_substring_regex(texts, _EITHER).to_numpy(zero_copy_only=False)
    mark = decimal.mark
    if not decimal.stated and any(proofs.values()):
        mark = max(proofs, key=lambda each: proofs[each])
    if mark is None and either.any():
        mark = _unproven_mark(texts, either, positions, decimal)
    mark = mark or "."
    other = "," if mark == "." else "."
    plain = pc.match_substring_regex(texts, _PLAIN).to_numpy(zero_copy_only=False)
    if mark == ",":
        plain &= ~either
    values = np.full(len(texts) + 1, np.nan)
    values[:-1][plain] = texts.filter(plain).cast(pa.float64()).to_numpy()
    absent = NO_VALUE | {code.casefold() for code in missing}
    for at, written in zip(np.flatnonzero(~plain), texts.filter(~plain).to_pylist(), strict=True):
        text = tidy(written).replace("−", "-")
        if text.casefold() in absent:
            continue
        if either[at] and other in text and proofs[other] and not decimal.stated:
            value = None  # The column uses this mark for decimals too.
        else:
            value = _written_number(text, mark)
            value = _written_number(text, other) if value is None else value
        if value is None and otherwise:
            value = otherwise(text)
        values[at] = np.inf if value is None else value
    return values[positions]


def _proofs(texts: pa.Array) -> dict[str, int]:
    return {
        mark: pc.sum(pc.match_substring_regex(texts, pattern)).as_py() or 0
        for mark, pattern in _SHOWS.items()
    }


def _unproven_mark(
    texts: pa.Array, either: np.ndarray, positions: np.ndarray, decimal: Decimal
) -> str:
    doubtful = texts.filter(either).to_pylist()
    small = pc.any(pc.match_substring_regex(texts, r"^[1-9]\d{1,2}$")).as_py()
    if decimal.comma_separated and (small or all("." in text for text in doubtful)):
        return "."
    row = int(np.flatnonzero(np.append(either, False)[positions])[0])
    text = texts[positions[row]].as_py()
    raise AmbiguousError(
        row,
        f"'{text}' may be {re.sub('[.,]', '', text)} or a number with three decimals, and nothing "
        "in the file tells. Set `decimal: '.'` or `decimal: ','`.",
    )


def _written_number(text: str, mark: str) -> float | None:
    if len(text) > 400:
        return None
    if _SPACED.fullmatch(text):
        text = re.sub(r"[ '’]", "", text)
    if not _WRITTEN[mark].fullmatch(text):
        return None
    return float(text.replace("," if mark == "." else ".", "").replace(",", "."))
