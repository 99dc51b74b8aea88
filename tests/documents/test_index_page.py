"""The index page, as a browser shows it."""

import pytest
from matplotlib.figure import Figure

from stockwright.documents.index_page import write_index_page
from stockwright.locations import ROOT
from stockwright.results.findings import FINDINGS, Finding, Findings, write_findings
from stockwright.results.storage import write_json

TITLE = "Cod <b>and</b> *saithe* of a very long " + "name" * 20
SAID = {
    "headline": ("advice", "Catches should be no more than 100 t."),
    "abstract": ("status", "SSB is below Blim."),
    "box": ("dependence", "Without the survey, SSB doubles."),
    "body": ("warning", "One haul has no effort."),
}


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    root = tmp_path_factory.mktemp("results")
    contents = {"title": "Old", "simulated": False, "summary": ["It fell."], "failed": 0}
    for stock in ("cod", "old"):
        write_json(contents | {"warnings": 2}, root / stock / "report/contents.json")
        (root / stock / "report.html").touch()
    found = (Finding(kind=k, step="assessment", text=t, place=p) for p, (k, t) in SAID.items())
    about = {"title": TITLE, "simulated": True, "main_figure": "main.png"}
    write_findings(Findings(tuple(found)), root / "cod" / FINDINGS, **about)
    Figure((6.5, 3)).savefig(root / "cod/main.png", dpi=170)
    write_json({"logs": ["logs/ray/cpue/a.log"]}, root / "ray/failed.json")
    files = {"cod": ["report.html"], "old": ["report.html"], "ray": ["report.html"]}
    write_index_page(files, ROOT / "reports", root / "index.html")
    return root / "index.html"


def test_it_gives_each_stocks_status_and_says_what_its_warnings_are(page, text_of):
    text = text_of(page)
    for sentence in (TITLE, *(sentence for _, sentence in SAID.values())):
        assert text_of(sentence) in text
    assert text_of("It fell. 2 warnings: see the first page") in text


def test_a_failed_stock_comes_first(page, text_of):
    assert text_of(page).startswith(text_of("Stocks ray: failed"))
    assert text_of("has no current documents. See logs/ray/cpue/a.log") in text_of(page)


@pytest.mark.parametrize("width", [360, 1280])
def test_it_shows_the_main_figure_and_fits_the_screen(page, browser, width):
    screen = {"width": width, "height": 700, "deviceScaleFactor": 1, "mobile": width < 500}
    browser.call("Emulation.setDeviceMetricsOverride", **screen)
    try:
        assert browser.inspect(page) == (1, [])
        measure = "[document.documentElement.scrollWidth, document.images[0].width]"
        found = browser.call("Runtime.evaluate", expression=measure, returnByValue=True)
    finally:
        browser.call("Emulation.clearDeviceMetricsOverride")
    whole, figure = found["result"]["value"]
    assert 300 <= figure <= whole <= width
