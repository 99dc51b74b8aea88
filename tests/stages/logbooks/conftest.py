"""A small sound logbook to spoil, and a way to clean it from a file."""

import itertools

import numpy as np
import pandas as pd
import pytest

from stockwright.stages.logbooks.cleaning import clean_logbook
from stockwright.stages.logbooks.settings import Logbook


@pytest.fixture
def hauls():
    """Row i is line i + 2 of its file."""
    rng = np.random.default_rng(5)
    days = np.datetime64("2001-01-01") + np.sort(rng.choice(1095, 240, replace=False))
    return pd.DataFrame(
        {
            "vessel": rng.choice(["Ran", "Havbris", "Nanoq", "Sisimiut", "Tasermiut"], 240),
            "date": days.astype(str),
            "lat": rng.uniform(64, 65.9, 240).round(3),
            "lon": rng.uniform(-33, -29, 240).round(3),
            "catch": rng.lognormal(5.5, 0.5, 240).round(),
            "effort": rng.uniform(2, 6, 240).round(2),
        }
    )


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """`clean(frame or text, ..., **settings)`. It also checks that the ledger balances."""
    folder, numbers = tmp_path_factory.mktemp("logbooks"), itertools.count()

    def clean(*tables, further=None, **settings):
        paths, rows = [folder / f"hauls-{next(numbers)}.csv" for _ in tables], 0
        for table, path in zip(tables, paths, strict=True):
            text = table if isinstance(table, str) else table.to_csv(index=False)
            path.write_text(text, encoding="utf-8")
            rows += len(text.splitlines()) - 1
        settings = {"files": list(map(str, paths)), "access": "public", **settings}
        cleaned = clean_logbook(Logbook(**settings), further)
        account = cleaned.ledger.set_index("reason")
        assert account["rows"].sum() == rows == account.at["kept", "rows"] + len(cleaned.rejected)
        reported = cleaned.hauls.get("reported_catch", cleaned.hauls["catch"])
        assert account.at["kept", "catch"] == pytest.approx(reported.sum())
        return cleaned

    return clean


@pytest.fixture(scope="session")
def warnings():
    return lambda result: " ".join(n.message for n in result.notes if n.level == "warning")
