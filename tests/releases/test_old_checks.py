"""The ledgers and checks that logbooks and setline sets had at 64dcab1 still answer."""

from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from stockwright.errors import InputError
from stockwright.stages.logbooks.layout import read_logbook
from stockwright.stages.logbooks.settings import Logbook


def released(name):
    return import_module(f"stockwright.{name}")


def test_the_logbooks_own_checks(tmp_path):
    catch = [10, 20, 30, 9999, 12_000, 22_000, 14, 25]
    table = pd.DataFrame({"vessel": ["A", "B", "Total", "C", *"ABAB"], "catch": catch})
    table = table.assign(year=[2001] * 3 + [2002] * 3 + [2003] * 2, effort=[2] * 7 + [0])
    table.to_csv(tmp_path / "a.csv", index=False)
    logbook = Logbook(files=str(tmp_path / "a.csv"), max_rejected=0.1)
    read = read_logbook(logbook, {})
    rows, ledger = read.frame, released("logbooks.ledger").Ledger(8)
    plausibility, faults = released("logbooks.plausibility"), released("logbooks.faults")
    plausibility.leave_out_subtotals(rows, ledger)
    scales = {"catch": 1, "effort": 1}
    released("logbooks.amounts").screen_amounts(rows, ledger, logbook, "h", scales)
    assert ledger.listing(rows)["line"].tolist() == [4, 5, 9]
    assert (
        "In 2002, catch" in plausibility.unit_mistakes(rows, ledger.kept, logbook, "h")[0].message
    )
    assert "25% of the rows" in faults.many_rejected(ledger.account(np.zeros(8)))[0].message
    with pytest.raises(InputError, match="2 of 7 rows"):
        faults.stop_if_faulty(ledger, read, logbook, "a.csv", [])


def test_the_ledger_of_sets():
    old = released("setline.ledger")
    sets = pd.DataFrame({"year": 2001, "area": ["A"] * 11 + ["B"], "file": "s", "line": range(12)})
    sets = sets.assign(catch=[*range(1, 11), 5000.0, 7], effort=1.0, reason=[""] * 11 + ["bad"])
    assert old.ledger_of(sets, sets["reason"]).to_numpy().tolist() == [
        ["kept", 11, 5055],
        ["bad", 1, 7],
    ]
    lost = old.losses(sets, sets["reason"] == "", sets["reason"] != "")
    assert "no WPUE, in B (2001)" in list(lost)[-1].message
    assert "line 10" in next(old.suspicious(sets.assign(wpue=sets["catch"]))).message
