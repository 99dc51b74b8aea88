"""Numbered figures and tables: writing them, citing them, and moving them within a document."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from stockwright.presentation.text.markdown import Markdown, attribute
from stockwright.presentation.text.point_tables import with_subscripts
from stockwright.presentation.text.tables import Table, table_markdown
from stockwright.results import _plain_slug, slug
from stockwright.results.findings import Finding


@dataclass(frozen=True)
class Floats:
    """Numbered figures and tables, and references to them, as one section's template has them."""

    section: str
    written: dict[str, Markdown] = field(default_factory=dict, compare=False)
    """Each figure and table so far, by its full label, which no other name can have."""
    short: dict[str, str] = field(default_factory=dict, compare=False)
    """The label that an author would guess, by the full one."""

    def figure(
        self,
        name: str,
        *,
        alt: str,
        section: str | None = None,
        caller: Callable[[], str],
        page: int | None = None,
    ) -> Markdown:
        """The figure that the stage's figures.py yields as `name`, or as `name page`."""
        full = name if page is None else f"{name} {page}"
        path = f"figures/{section or self.section}/{slug(full)}.png"
        label = _label("fig", section or self.section, full)
        attributes = f'#{label} width=90% fig-alt="{attribute(alt)}"'
        text = Markdown(f"\n\n![{_caption(caller)}]({path}){{{attributes}}}\n\n")
        return self._kept(label, _plain("fig", section or self.section, name, page), text)

    def table(self, name: str, table: Table, *, caller: Callable[[], str]) -> Markdown:
        label = _label("tbl", self.section, name)
        text = table_markdown(table, _caption(caller), label)
        return self._kept(label, _plain("tbl", self.section, name), text)

    def plain_table(self, table: Table) -> Markdown:
        """A table without a number or a caption, for a summary."""
        return table_markdown(table, "", None)

    def see_figure(self, name: str, section: str | None = None) -> Markdown:
        return Markdown(f"@{_label('fig', section or self.section, name)}")

    def see_table(self, name: str, section: str | None = None) -> Markdown:
        return Markdown(f"@{_label('tbl', section or self.section, name)}")

    def _kept(self, label: str, short: str, text: Markdown) -> Markdown:
        self.written[label], self.short[label] = text, short
        return text

    @property
    def functions(self) -> dict[str, Any]:
        names = ("figure", "table", "plain_table", "see_figure", "see_table")
        return {name: getattr(self, name) for name in names}


def _caption(caller: Callable[[], str]) -> str:
    return re.sub(r"[ \n]+", " ", caller()).strip()


def _label(kind: str, section: str, name: str) -> str:
    return f"{kind}-{section.replace('_', '-')}-{slug(name)}"


def _plain(kind: str, section: str, name: str, page: int | None = None) -> str:
    plain = _plain_slug(name if page in (None, 1) else f"{name} {page}").strip("-")
    return _label(kind, section, plain or name)


def _label_of(kind: str, name: str) -> str:
    """Of a finding's table or figure, which it names as `<section>/<name>`."""
    return _label(kind, *name.split("/", 1))


def _stated(finding: Finding, cited: Iterable[str] = (), brief: bool = False) -> Markdown:
    """A finding's sentences, followed by references to these labels."""
    text: str = with_subscripts((brief and finding.brief) or finding.text)
    if finding.stress:
        stress = with_subscripts(finding.stress)
        text = text.replace(stress, f"**{stress}**", 1)
    if references := ", ".join(f"@{label}" for label in dict.fromkeys(cited)):
        opened = f"{text[:-2]}; " if text.endswith(").") else f"{text.removesuffix('.')} ("
        text = f"{opened}{references})."
    return Markdown(text)


def _short_labels(short: Mapping[str, str], taken: Collection[str]) -> dict[str, str]:
    """The new label of each that can be shortened. After a clash both keep their full ones."""
    count = Counter(short.values())
    return {full: new for full, new in short.items() if count[new] == 1 and new not in taken}
