"""Dates written as one run of digits, such as 202003, 14032020 or 200314."""

import numpy as np

from stockwright.inputs.cells.numbers import AmbiguousError

LAST_TWO_DIGIT_YEAR = 2049
PACKINGS = ("yyyymmdd", "ddmmyyyy", "mmddyyyy", "yyyymm", "mmyyyy", "yymmdd", "ddmmyy", "mmddyy")
_FEW_FAULTS = 0.02


def unpacked_dates(numbers: np.ndarray, packing: str) -> np.ndarray:
    """As datetime64[s], and NaT for a number that is no such date. A month is its first day."""
    fits = (numbers > 0) & (numbers < 10 ** len(packing)) & (numbers == np.floor(numbers))
    digits = np.where(fits, numbers, 0).astype(np.int64)

    def part(letter: str) -> np.ndarray:
        following = len(packing) - 1 - packing.rindex(letter)
        return digits // 10**following % 10 ** packing.count(letter)

    year, month, day = part("y"), part("m"), part("d") if "d" in packing else np.ones_like(digits)
    if "yyyy" not in packing:
        year = year + np.where(year > LAST_TWO_DIGIT_YEAR % 100, 1900, 2000)
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    fits &= (year >= 1800) & (year < 2200) & (month >= 1) & (month <= 12)
    fits &= days.astype("datetime64[M]") == months
    return np.where(fits, days.astype("datetime64[s]"), np.datetime64("NaT", "s"))


def read_packed(texts: list[str], order: str | None) -> np.ndarray | None:
    """The dates of these distinct numbers, if one packing alone makes dates of nearly all.

    A spreadsheet drops a first zero, so some may be a digit short. Were all, they could as well
    be its serial numbers.
    """
    numbers = np.array([float(text.replace(",", ".")) for text in texts])
    widths = {len(text) for text in texts}
    readings = {each: unpacked_dates(numbers, each) for each in PACKINGS if len(each) in widths}
    faults = {each: int(np.isnat(dates).sum()) for each, dates in readings.items()}
    allowed = max(_FEW_FAULTS * len(texts), len(texts) >= 10)
    possible = sorted((each for each in faults if faults[each] <= allowed), key=faults.__getitem__)
    ordered = [each for each in possible if "".join(dict.fromkeys(each)) == order]
    if not (possible := ordered or possible):
        return None
    best, *rivals = possible
    for rival in rivals:
        both = ~np.isnat(readings[best]) & ~np.isnat(readings[rival])
        differing = both & (readings[best] != readings[rival])
        if differing.any():
            at = int(differing.argmax())
            one, other = (np.datetime_as_string(readings[each][at], "D") for each in (best, rival))
            raise AmbiguousError(
                at,
                f"'{texts[at]}' may be {one} or {other}, and nothing in the file tells. "
                f"State which under `units`: {' or '.join(possible)}.",
            )
    return readings[best]
