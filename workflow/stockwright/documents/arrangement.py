"""Moving a section's figures and tables to where a document needs them."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from stockwright.documents.templates import WrittenSection, tidy
from stockwright.presentation.text.markdown import Markdown


def _lifted(
    sections: Sequence[WrittenSection], label: str
) -> tuple[list[WrittenSection], Markdown]:
    """The sections without this figure, and the figure, if one of them has it."""
    for at, section in enumerate(sections):
        if text := tidy(section.floats.written.get(label, "")):
            parts = {name: tidy(part.replace(text, "")) for name, part in section.parts.items()}
            return [*sections[:at], replace(section, parts=parts), *sections[at + 1 :]], text
    return list(sections), Markdown()


def _with_cited_diagnostics(section: WrittenSection, cited: Collection[str]) -> WrittenSection:
    """What the text cites must be in every format, so it moves to the section's appendix."""
    appendix, diagnostics = (section.parts.get(name, "") for name in ("appendix", "diagnostics"))
    for label, written in section.floats.written.items():
        text = tidy(written)
        if (label in cited or section.floats.short[label] in cited) and text in diagnostics:
            appendix, diagnostics = f"{appendix}\n\n{text}", diagnostics.replace(text, "")
    moved = {"appendix": tidy(appendix), "diagnostics": tidy(diagnostics)}
    return replace(section, parts={**section.parts, **moved})
