"""Rendering an assembled .qmd, by Quarto or by the embedded Pandoc and Typst."""

import base64
import logging
import re
import shutil
import tempfile
from pathlib import Path

from stockwright.documents.pandoc import pandoc_path, run_program
from stockwright.errors import StockwrightError
from stockwright.results.storage import replacing

log = logging.getLogger("stockwright")

_TARGETS = {"html": "html", "pdf": "typst", "docx": "docx"}
_PANDOC_OPTIONS = {
    "html": ("--template=style/page.html", "--embed-resources", "--mathml", "--toc-depth=2"),
    "pdf": ("--template=style/embedded.typ",),
    "docx": ("--reference-doc=style/reference.docx",),
}
_MARKED_FIGURE = re.compile(rb'(<img [^>]*?)src="(figures/[\w/-]+\.png)"([^>]*?) data-external="1"')


def render(source: Path, output: Path, renderer: str) -> None:
    """Make the format of the output's suffix. `renderer` is `quarto` or `embedded`.

    It works on a private copy of the source's folder, since both renderers leave files beside it.
    """
    file_format = output.suffix.removeprefix(".")
    with tempfile.TemporaryDirectory(prefix="stockwright-") as private:
        copy = Path(shutil.copytree(source.parent, Path(private) / "document")) / source.name
        (_quarto if renderer == "quarto" else _embedded)(copy, file_format)
        with replacing(output) as partial:
            shutil.copyfile(copy.with_suffix(output.suffix), partial)


def _quarto(source: Path, file_format: str) -> None:
    if not shutil.which("quarto"):
        raise StockwrightError(
            "quarto is not on the PATH. Install it, or use the embedded renderer."
        )
    log.info("Rendering with Quarto %s.", run_program(["quarto", "--version"]).decode().strip())
    command = ["quarto", "render", source.name, "--to", _TARGETS[file_format], "--no-execute"]
    run_program(command, source.parent)


def _embedded(source: Path, file_format: str) -> None:
    log.info("Rendering with the embedded Pandoc%s.", " and Typst" if file_format == "pdf" else "")
    written = source.with_suffix(".typ" if file_format == "pdf" else f".{file_format}")
    command = [
        *(pandoc_path(), source.name, "--from=markdown", f"--output={written.name}"),
        *(f"--to={_TARGETS[file_format]}{'-citations' if file_format == 'pdf' else ''}",),
        *("--standalone", "--wrap=none", "--toc" if file_format == "html" else "--toc=false"),
        *("--lua-filter=style/crossref.lua", "--citeproc", "--lua-filter=style/layout.lua"),
        *_PANDOC_OPTIONS[file_format],
    ]
    run_program(command, source.parent)
    if file_format == "html":
        _embed_figures(written)
    elif file_format == "pdf":
        import typst

        try:
            typst.compile(str(written), output=str(source.with_suffix(".pdf")))
        except RuntimeError as error:
            raise StockwrightError(f"Typst could not render: {error}") from None


def _embed_figures(page: Path) -> None:
    """Pandoc takes longer over this than over all the text, so crossref.lua marks them for us."""

    def embedded(found: re.Match[bytes]) -> bytes:
        picture = base64.b64encode((page.parent / found[2].decode()).read_bytes())
        return b'%ssrc="data:image/png;base64,%s"%s' % (found[1], picture, found[3])

    page.write_bytes(_MARKED_FIGURE.sub(embedded, page.read_bytes()))
