"""What became of each row read, and the account of rows and catch that follows from it."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Outcome = Literal["kept", "left out", "rejected"]
Mask = NDArray[np.bool_]


class Ledger:
    """One reason for each row: the first that applies to it.

    A row is `rejected` for a fault, and `left out` because the settings ask for it.
    """

    def __init__(self, rows: int) -> None:
        self.codes = np.zeros(rows, dtype=np.int16)
        self.entries: list[tuple[str, Outcome]] = [("kept", "kept")]

    @property
    def kept(self) -> Mask:
        return self.codes == 0

    @property
    def faulty(self) -> Mask:
        return np.array([outcome == "rejected" for _, outcome in self.entries])[self.codes]

    @property
    def left_out(self) -> Mask:
        return np.array([outcome == "left out" for _, outcome in self.entries])[self.codes]

    def having(self, reason: str) -> Mask:
        found = np.zeros(len(self.codes), dtype=bool)
        for code in (code for code, entry in enumerate(self.entries) if entry[0] == reason):
            found |= self.codes == code
        return found

    def reason_of(self, row: int | np.integer) -> str:
        return self.entries[self.codes[row]][0]

    def counts(self) -> list[tuple[str, Outcome, int]]:
        """The rows of each reason that has any. They add up to the rows read."""
        gone = self.codes[self.codes != 0]
        counts = np.bincount(gone, minlength=len(self.entries))
        counts[0] = len(self.codes) - len(gone)
        return [(*entry, int(n)) for entry, n in zip(self.entries, counts, strict=True) if n]

    def reinstate(self, rows: Mask) -> None:
        self.codes[rows] = 0

    def reject(self, rows: Mask | NDArray[np.intp], reason: str) -> int:
        """Reject those of the rows (a mask or positions) that are still kept, and count them."""
        return self._enter(rows, (reason, "rejected"))

    def leave_out(self, rows: Mask | NDArray[np.intp], reason: str) -> int:
        return self._enter(rows, (reason, "left out"))

    def account(self, catch: NDArray[np.float64]) -> pd.DataFrame:
        """`reason, outcome, rows, catch`. The sums are the input's; a missing catch counts as 0."""
        table = pd.DataFrame(self.entries, columns=["reason", "outcome"])
        gone = np.flatnonzero(self.codes)
        codes, known = self.codes[gone], np.isfinite(catch)
        table["rows"] = np.bincount(codes, minlength=len(table))
        table["catch"] = np.bincount(
            codes, np.where(known[gone], catch[gone], 0), minlength=len(table)
        ).astype(float)
        table.loc[0, "rows"] = len(catch) - len(gone)
        table.loc[0, "catch"] = catch.sum(where=known & self.kept)
        table = table[(table["rows"] > 0) | (table.index == 0)]
        order = table.sort_values(["outcome", "rows", "reason"], ascending=[True, False, True])
        return order.reset_index(drop=True)

    def count(self, reason: str) -> int:
        return int(np.count_nonzero(self.having(reason)))

    def listing(self, rows: pd.DataFrame, only_faults: bool = False) -> pd.DataFrame:
        """`file, line, reason` of every row that is not kept."""
        gone = np.flatnonzero(self.faulty if only_faults else self.codes)
        reasons = pd.Categorical([reason for reason, _ in self.entries])
        listed = rows[["file", "line"]].iloc[gone].reset_index(drop=True)
        return listed.assign(reason=reasons[self.codes[gone]])

    def _enter(self, rows: Mask | NDArray[np.intp], entry: tuple[str, Outcome]) -> int:
        at = np.flatnonzero(rows) if rows.dtype == bool else rows
        at = at[self.codes[at] == 0]
        if len(at):
            if entry not in self.entries:
                self.entries.append(entry)
            self.codes[at] = self.entries.index(entry)
        return len(at)
