import pandas as pd

from stockwright.provenance.changes import _moved
from stockwright.results.headlines import COLUMNS, movements


def test_a_change_across_two_runs_and_two_years_says_which_run_each_year_is_of():
    def run(**by_year):
        rows = [("model", "SSB", int(y[1:]), v, v, v, "t") for y, v in by_year.items()]
        return pd.DataFrame(rows, columns=COLUMNS)

    revision, onwards = _moved(movements(run(y2024=406), run(y2024=385, y2025=391)))
    assert revision[2:6] == ("2024", "406", "385", "−5.2%")
    assert onwards[2:6] == ("old 2024 to new 2025", "406", "391", "−3.7%")
