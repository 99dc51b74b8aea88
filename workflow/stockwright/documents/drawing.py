"""Saving the figures of one section.

A stage's figures.py has `draw(results)`, which yields each figure with its name. It reads
its own section, all that this derives from, and the stage's `figures_read`.
"""

import textwrap
from importlib import import_module
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogFormatter, NullFormatter

from stockwright.results import Results, slug

DPI = 170
_TITLE_CHARACTERS_PER_INCH = 12.5
_MARGIN_IN = 0.35


def draw_section(section: str, results: Results, folder: Path) -> list[Path]:
    """Write each figure of a section to the folder as PNG, which all three formats take."""
    folder.mkdir(parents=True, exist_ok=True)
    paths: list[Path] = []
    for name, figure in import_module(f"stockwright.stages.{section}.figures").draw(results):
        path = folder / f"{slug(name)}.png"
        if path in paths:
            raise ValueError(f"{section} draws two figures named {name}")
        _plain_log_ticks(figure)
        _wrap_titles(figure)
        _lay_out(figure)
        figure.savefig(path, dpi=DPI, metadata={"Software": None})
        paths.append(path)
    return paths


def _lay_out(figure: Figure) -> None:
    """Given a layout engine, `savefig` would draw the whole figure twice."""
    if engine := figure.get_layout_engine():
        figure.set_dpi(DPI)
        engine.execute(figure)
        figure.set_layout_engine(None)


def _plain_log_ticks(figure: Figure) -> None:
    """The default labels of a logarithmic axis are mathematics, which the style turns off."""
    plain = FuncFormatter(lambda value, _: f"{value:,.10g}")
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if isinstance(axis.get_major_formatter(), LogFormatter):
            axis.set_major_formatter(plain)
        if isinstance(axis.get_minor_formatter(), LogFormatter):
            low, high = sorted(axis.get_view_interval())
            axis.set_minor_formatter(plain if 0 < high < 10 * low else NullFormatter())


def _wrap_titles(figure: Figure) -> None:
    """A long name from the data would run into the title of the next panel."""
    for axes in figure.axes:
        if (place := axes.get_subplotspec()) and (title := axes.get_title("left")):
            inches = figure.get_figwidth() * len(place.colspan) / place.get_gridspec().ncols
            width = max(12, int((inches - _MARGIN_IN) * _TITLE_CHARACTERS_PER_INCH))
            if max(map(len, title.splitlines())) > width:
                lines = (
                    textwrap.fill(line, width, max_lines=2, placeholder="…")
                    for line in title.splitlines()
                )
                axes.set_title("\n".join(lines), loc="left")
