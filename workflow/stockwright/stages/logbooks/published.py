"""Which hauls the rows of the ledger sum up."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd


def _ledger_rows(
    ledger: pd.DataFrame, hauls: pd.DataFrame, logbook: str, step: Path
) -> Iterator[np.ndarray]:
    """The other rows are of no kept haul, so the gate withholds their catch."""
    yield np.full(len(hauls), np.argmax(ledger["outcome"] == "kept"))
