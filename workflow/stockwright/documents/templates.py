"""Filling the templates of reports/. Every value is escaped unless it is `Markdown`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from jinja2.ext import Extension

from stockwright.plan.stock import Stock
from stockwright.presentation.text import numbers, wording
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.markdown import Markdown, attribute, escape, markdown
from stockwright.presentation.text.tables import Table, cell, pairs, table_markdown, table_of
from stockwright.results import Results, slug

_FORMATS: tuple[Callable[..., str], ...] = (
    *(numbers.number, numbers.significant, numbers.amount, numbers.ices, numbers.ices_percent),
    *(numbers.percent, numbers.p_value, numbers.year, numbers.interval),
    *(wording.position, wording.compared, wording.trend),
    *(wording.listed, wording.counted, wording.years, markdown),
)


@dataclass(frozen=True)
class WrittenSection:
    """A section's Markdown, by the name of its template's block."""

    name: str
    title: str
    parts: Mapping[str, Markdown]
    quotes: Mapping[str, str]


@dataclass(frozen=True)
class Floats:
    """Numbered figures and tables, and references to them, as one section's template has them."""

    section: str

    def figure(
        self, name: str, *, alt: str, section: str | None = None, caller: Callable[[], str]
    ) -> Markdown:
        """The figure that the stage's figures.py yields under this name."""
        path = f"figures/{section or self.section}/{slug(name)}.png"
        label = self._label("fig", name, section)
        attributes = f'#{label} width=90% fig-alt="{attribute(alt)}"'
        return Markdown(f"\n\n![{_caption(caller)}]({path}){{{attributes}}}\n\n")

    def table(self, name: str, table: Table, *, caller: Callable[[], str]) -> Markdown:
        return table_markdown(table, _caption(caller), self._label("tbl", name, None))

    def plain_table(self, table: Table) -> Markdown:
        """A table without a number or a caption, for a summary."""
        return table_markdown(table, "", None)

    def see_figure(self, name: str, section: str | None = None) -> Markdown:
        return Markdown(f"@{self._label('fig', name, section)}")

    def see_table(self, name: str, section: str | None = None) -> Markdown:
        return Markdown(f"@{self._label('tbl', name, section)}")

    def _label(self, kind: str, name: str, section: str | None) -> str:
        return f"{kind}-{(section or self.section).replace('_', '-')}-{slug(name)}"

    @property
    def functions(self) -> dict[str, Any]:
        names = ("figure", "table", "plain_table", "see_figure", "see_table")
        return {name: getattr(self, name) for name in names}


def _caption(caller: Callable[[], str]) -> str:
    return re.sub(r"[ \n]+", " ", caller()).strip()


class _TagLines(Extension):
    """A line that holds only a tag leaves no blank line, which would end the paragraph."""

    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        # The line break moves inside the tag, so that errors keep their line numbers.
        return re.sub(r"(?m)^([ \t]*\{%(?:(?!%\}).)*?)(-?%\})[ \t]*\n", "\\1\n\\2", source)


@cache
def environment(reports: Path) -> Environment:
    jinja = Environment(
        loader=FileSystemLoader(reports),
        undefined=StrictUndefined,
        finalize=escape,
        # Quarto's labels begin with Jinja's usual comment mark.
        comment_start_string="{##",
        comment_end_string="##}",
        keep_trailing_newline=True,
        lstrip_blocks=True,
        extensions=[_TagLines],
    )
    formats = {function.__name__: function for function in _FORMATS}
    jinja.filters.update(formats, cell=cell, promoted=promoted)
    jinja.globals.update(formats, table_of=table_of, pairs=pairs, Table=Table)
    return jinja


def fill_blocks(
    reports: Path, template_name: str, section: str, values: Mapping[str, Any]
) -> dict[str, Markdown]:
    """Each block of a template that is not empty once filled."""
    template = environment(reports).get_template(template_name)
    context = template.new_context({**Floats(section).functions, **values})
    # Running the whole template first defines its top-level macros and variables.
    for _ in template.root_render_func(context):
        pass
    filled = {name: tidy("".join(block(context))) for name, block in template.blocks.items()}
    return {name: text for name, text in filled.items() if text}


def write_section(section: str, results: Results, stock: Stock, reports: Path) -> WrittenSection:
    module = import_module(f"stockwright.stages.{section}.section")
    content: Content = module.content(results, stock.offers())
    parts = fill_blocks(reports, f"sections/{section}.qmd", section, content.values)
    return WrittenSection(section, content.title, parts, content.quotes)


def promoted(text: Markdown) -> Markdown:
    """A section's `###` headings one level up, for where its title is a `#` heading."""
    return Markdown(re.sub(r"(?m)^#(##+ )", r"\1", text))


def tidy(text: str) -> Markdown:
    """Without trailing spaces, which would break lines, and without runs of blank lines."""
    return Markdown(re.sub(r"\n{3,}", "\n\n", re.sub(r"[ \t]+\n", "\n", text)).strip())
