from types import SimpleNamespace

import pandas as pd
import pytest

from stockwright.stages.catches.findings import findings


def told(catches, tacs=(), official=True):
    by_area = pd.DataFrame({"year": range(2015, 2021), "catch_t": catches})
    tac = pd.DataFrame(tacs, columns=["kind", "tac_t"]).assign(year=2020)
    tables = {"by_area.csv": by_area.assign(area="total", part_year=False), "tac.csv": tac}
    results = SimpleNamespace(
        table=lambda path, **_: tables[path.removeprefix("catches/")],
        json=lambda _: {"official": official},
    )
    return next(findings(results, None)).text


@pytest.mark.parametrize(
    ("tacs", "words"),
    [
        ([(None, 1200)], "the TAC was 1,200 t."),
        ([("advised", 1200), ("set", 1200)], "the advised and the set TAC were each 1,200 t."),
        ([("advised", 1200), ("set", 1500)], "TAC was 1,200 t and the set TAC was 1,500 t."),
    ],
)
def test_equal_tacs_are_given_once(tacs, words):
    assert told([900, 800, 700, 600, 500, 400], tacs).endswith(words)


def test_the_lowest_catch_is_that_of_the_years_that_are_not_withheld():
    text = told([900, 800, None, 600, 500, 400], official=False)
    assert text.startswith("The catch in the logbooks, in the years that can be shown, fell")
