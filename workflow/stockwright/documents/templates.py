"""Filling the templates of reports/. Every value is escaped unless it is `Markdown`."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template, pass_context
from jinja2.ext import Extension
from jinja2.runtime import Context

from stockwright.documents.findings import _labelled, _section_findings
from stockwright.documents.floats import Floats, _label_of, _stated
from stockwright.plan.stock import Stock
from stockwright.presentation.text import names, numbers, wording
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.markdown import Markdown, escape, markdown
from stockwright.presentation.text.tables import Table, cell, pairs, table_of
from stockwright.results import Results
from stockwright.results.findings import Finding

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
    floats: Floats = field(default_factory=lambda: Floats(""))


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
    jinja.filters.update(formats, cell=cell, rough_p=numbers._rough_p, promoted=promoted)
    jinja.globals.update(formats, table_of=table_of, pairs=pairs, Table=Table, blocks_of=_blocks_of)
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
    return _filled(template, context, template.blocks)


def _filled(template: Template, context: Context, blocks: Iterable[str]) -> dict[str, Markdown]:
    filled = {name: tidy("".join(template.blocks[name](context))) for name in blocks}
    return {name: text for name, text in filled.items() if text}


@pass_context
def _blocks_of(context: Context, template_name: str) -> dict[str, Markdown]:
    """For a frame: another template's blocks, filled with the same values."""
    template = context.environment.get_template(template_name)
    return _filled(template, template.new_context(context.get_all()), template.blocks)


def write_section(section: str, results: Results, stock: Stock, reports: Path) -> WrittenSection:
    results, floats = _labelled(results, stock), Floats(section)
    module = import_module(f"stockwright.stages.{section}.section")
    content: Content = module.content(results, stock.offers())
    values = {
        **floats.functions,
        "say": partial(_say, _section_findings(section, results, stock)),
        "given": partial(names.given_label, results),
        "named": partial(names.label, results),
        "titled": partial(names.title, results),
        "of_label": partial(names.of_label, results),
        **content.values,
    }
    parts = fill_blocks(reports, f"sections/{section}.qmd", section, values)
    return WrittenSection(section, content.title, parts, content.quotes, floats)


def _say(findings: Sequence[Finding], *kinds: str, **about: str) -> Markdown:
    """The findings of these kinds, perhaps of one `step` or `subject`. Each figure and table is
    cited by the first that has it."""
    sentences, cited = [], set[str]()
    for each in findings:
        if each.kind in kinds and all(getattr(each, key) == about[key] for key in about):
            labels = [_label_of("fig", each.figure)] if each.figure else []
            labels += [_label_of("tbl", table) for table in each.tables]
            sentences.append(_stated(each, [label for label in labels if label not in cited]))
            cited.update(labels)
    return Markdown("\n".join(sentences))


def promoted(text: Markdown) -> Markdown:
    """A section's `###` headings one level up, for where its title is a `#` heading."""
    return Markdown(re.sub(r"(?m)^#(##+ )", r"\1", text))


def tidy(text: str) -> Markdown:
    """Without trailing spaces, which would break lines, and without runs of blank lines."""
    return Markdown(re.sub(r"\n{3,}", "\n\n", re.sub(r"[ \t]+\n", "\n", text)).strip())
