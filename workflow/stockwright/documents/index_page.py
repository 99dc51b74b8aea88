"""results/index.html: every stock, its main figure, status and warnings, and links to its files."""

import json
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

from stockwright.config.documents import KIND_NAMES
from stockwright.documents.first_page import _FirstPage
from stockwright.documents.rendering import render
from stockwright.documents.templates import environment, tidy
from stockwright.errors import InputError
from stockwright.locations import ROOT
from stockwright.plan.failures import _FAILED
from stockwright.plan.products import _INDEX, _INDEX_PAGE
from stockwright.plan.receipts import _checksums, _Receipt
from stockwright.presentation.text.markdown import Markdown, one_line
from stockwright.results import Results, slug
from stockwright.results.findings import FINDINGS, read_findings
from stockwright.results.storage import read_json

_FORMATS = {"html": "HTML", "pdf": "PDF", "docx": "Word"}
_EXPORTS = {
    "tables.xlsx": "Workbook",
    "standard_graphs.xml": "Standard Graphs XML",
    "findings.json": "Findings (JSON)",
}


def write_index_page(files: dict[str, list[str]], reports: Path, page: Path) -> None:
    """`files` names the documents and exports of each stock of this run.

    Stocks that only an earlier run made are linked too, and said to be so.
    """
    root = page.parent
    earlier = {each.parent.parent.name for each in root.glob("*/*/contents.json")}
    earlier |= {each.parent.name for each in root.glob(f"*/{_FAILED}")}
    stocks = [
        *(_entry(root / stock, names, False) for stock, names in files.items()),
        *(
            _entry(root / stock, [file.name for file in (root / stock).iterdir()], True)
            for stock in sorted(earlier - {*files})
        ),
    ]
    stocks.sort(key=lambda stock: not stock["logs"])
    text = environment(reports).get_template("index.qmd").render(stocks=stocks)
    with tempfile.TemporaryDirectory(prefix="stockwright-") as folder:
        (Path(folder) / "style").mkdir()
        for file in (reports / "style").iterdir():
            shutil.copyfile(file, Path(folder) / "style" / file.name)
        for stock in (each for each in stocks if each["figure"]):
            shutil.copyfile(stock["figure"], Path(folder) / f"{stock['id']}.png")
        source = Path(folder) / "index.qmd"
        source.write_text(tidy(text), encoding="utf-8", newline="\n")
        render(source, page, "embedded")


def _entry(folder: Path, names: list[str], earlier: bool) -> dict[str, Any]:
    """Of a failure it gives the logs alone, since a message may quote restricted data."""
    names = [name for name in names if (folder / name).is_file()]
    kinds = (kind for kind in KIND_NAMES if any(f"{kind}.{each}" in names for each in _FORMATS))
    sources = (folder / kind / "contents.json" for kind in kinds)
    contents = next((read_json(source) for source in sources if source.is_file()), None)
    blank = {"title": folder.name, "simulated": False, "failed": 0, "warnings": 0}
    return (contents or blank) | {
        "name": folder.name,
        "id": Markdown(f"stock-{slug(folder.name)}"),
        "earlier": earlier,
        "has_documents": contents is not None,
        "logs": read_json(folder / _FAILED)["logs"] if (folder / _FAILED).is_file() else [],
        "summary": [Markdown(paragraph) for paragraph in (contents or {}).get("summary", [])],
        "links": list(_links(folder.name, names)),
        **_found(folder),
    }


def _found(folder: Path) -> dict[str, Any]:
    """An earlier release's results have no findings, and show their summary in place of them."""
    try:
        findings, stored = read_findings(folder / FINDINGS), read_json(folder / FINDINGS)
    except (OSError, InputError):
        return {"figure": None, "findings": None, "cautions": []}
    page = _FirstPage(findings, Results(folder.name, {}))
    figure = folder / (stored.get("main_figure") or FINDINGS)
    is_drawn = figure.suffix == ".png" and figure.is_file()
    return {
        "title": one_line(stored["title"]),
        "simulated": stored["simulated"],
        "findings": findings,
        "figure": figure if is_drawn else None,
        "headline": page.headline,
        "status": page.told(f for f in findings.placed("abstract") if f.kind == "status"),
        "cautions": [page.caution(each) for each in findings.cautions],
        "lesser": [page.told([each], brief=False) for each in findings.lesser_cautions],
    }


def _links(stock: str, names: list[str]) -> Iterator[tuple[str, Markdown]]:
    documents = {
        f"{kind}.{suffix}": f"{title} ({label})"
        for kind, title in KIND_NAMES.items()
        for suffix, label in _FORMATS.items()
    }
    for name, text in (documents | _EXPORTS).items():
        if name in names:
            yield text, Markdown(quote(f"{stock}/{name}"))


if __name__ == "__main__":
    # At the end of a run that did not reach the page's own job. An empty recipe matches no plan.
    write_index_page(json.load(sys.stdin), ROOT / "reports", Path(_INDEX_PAGE))
    _Receipt({}, {}, _checksums([_INDEX_PAGE])).write(Path(_INDEX.receipt))
