"""results/index.html: every stock, its state in a few sentences, and links to its files."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

from stockwright.config.documents import KIND_NAMES
from stockwright.documents.rendering import render
from stockwright.documents.templates import environment, tidy
from stockwright.presentation.text.markdown import Markdown
from stockwright.results.storage import read_json

_FORMATS = {"html": "HTML", "pdf": "PDF", "docx": "Word"}
_EXPORTS = {"tables.xlsx": "Workbook", "standard_graphs.xml": "Standard Graphs XML"}


def write_index_page(files: dict[str, list[str]], reports: Path, page: Path) -> None:
    """`files` names the documents and exports of each stock of this run.

    Stocks that only an earlier run made are linked too, and said to be so.
    """
    root = page.parent
    earlier = sorted(
        {each.parent.parent.name for each in root.glob("*/*/contents.json")} - {*files}
    )
    stocks = [
        *(_entry(root / stock, names, False) for stock, names in files.items()),
        *(_entry(root / s, [file.name for file in (root / s).iterdir()], True) for s in earlier),
    ]
    text = environment(reports).get_template("index.qmd").render(stocks=list(filter(None, stocks)))
    with tempfile.TemporaryDirectory(prefix="stockwright-") as folder:
        (Path(folder) / "style").mkdir()
        for file in (reports / "style").iterdir():
            shutil.copyfile(file, Path(folder) / "style" / file.name)
        source = Path(folder) / "index.qmd"
        source.write_text(tidy(text), encoding="utf-8")
        render(source, page, "embedded")


def _entry(folder: Path, names: list[str], earlier: bool) -> dict[str, Any] | None:
    kinds = [kind for kind in KIND_NAMES if any(name.startswith(f"{kind}.") for name in names)]
    if not kinds or not (folder / kinds[0] / "contents.json").is_file():
        return None
    contents = read_json(folder / kinds[0] / "contents.json")
    return contents | {
        "name": folder.name,
        "earlier": earlier,
        "summary": [Markdown(paragraph) for paragraph in contents["summary"]],
        "links": list(_links(folder.name, names)),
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
