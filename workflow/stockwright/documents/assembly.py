"""Putting a document together: the frame of its kind, the sections, and the authors' prose."""

import os
import re
import shutil
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from stockwright.config.documents import KIND_NAMES
from stockwright.config.stage import Stage
from stockwright.documents.annex import _annex_values
from stockwright.documents.arrangement import _lifted, _with_cited_diagnostics
from stockwright.documents.findings import _advising_stages, _labelled, stock_findings
from stockwright.documents.first_page import _FirstPage
from stockwright.documents.floats import Floats, _label_of, _short_labels
from stockwright.documents.prose import Prose
from stockwright.documents.provenance import Provenance, commit
from stockwright.documents.quotes import Quotes
from stockwright.documents.references import (
    _cited,
    _labels,
    _relabelled,
    bibliography,
    cited_entries,
    reference_problems,
    referred_onwards,
)
from stockwright.documents.stage_sheets import _stage_sheet
from stockwright.documents.templates import (
    WrittenSection,
    _filled,
    environment,
    fill_blocks,
    tidy,
    write_section,
)
from stockwright.documents.word import write_reference_document
from stockwright.errors import InputError
from stockwright.plan.stock import Stock
from stockwright.presentation.text.markdown import Markdown, escape, one_line, sheltered
from stockwright.presentation.text.tables import Table
from stockwright.results import Results
from stockwright.results.findings import Findings
from stockwright.results.storage import write_json
from stockwright.stages import all_stages


@dataclass(frozen=True)
class Sources:
    """Everything that a stock's documents are made from."""

    results: Results
    stock: Stock
    reports: Path
    """The folder of templates."""
    figures: Mapping[str, Path]
    """The folder of each section's figures."""
    prose_folder: Path
    prose_files: Sequence[Path] = ()
    seed: int = 1


def assemble(kind: str, sources: Sources, folder: Path) -> Path:
    """Write <kind>.qmd to the folder, with all that it needs to be rendered anywhere."""
    sources = replace(sources, results=_labelled(sources.results, sources.stock))
    results, stock, reports = sources.results, sources.stock, sources.reports
    sections = [
        write_section(name, results, stock, reports)
        for name in results.sections
        if find_spec(f"stockwright.stages.{name}")
        and find_spec(f"stockwright.stages.{name}.section")
    ]
    named = {f"{s.name}.{key}": text for s in sections for key, text in s.quotes.items()}
    prose = Prose(sources.prose_folder, sources.prose_files, Quotes(results, named))
    prose.check_names(results.sections)
    entries = bibliography([*prose.bibliographies, *sorted(reports.rglob("*.bib"))])
    findings = stock_findings(results, stock)
    document = _written(kind, sources, sections, findings, prose, entries)
    cited = cited_entries(document, entries)

    folder.mkdir(parents=True, exist_ok=True)
    _copy_figures(document, sources.figures, prose.images, folder)
    shutil.copytree(
        reports / "style", folder / "style", copy_function=shutil.copyfile, dirs_exist_ok=True
    )
    (folder / "style").chmod(0o755)
    write_reference_document(reports / "word", folder / "style" / "reference.docx")
    (folder / "references.bib").write_text(
        "\n\n".join(cited) + "\n", encoding="utf-8", newline="\n"
    )
    write_json(_contents(sources, sections, findings, named), folder / "contents.json")
    source = folder / f"{kind}.qmd"
    source.write_text(document + "\n", encoding="utf-8", newline="\n")
    return source


def _written(
    kind: str,
    sources: Sources,
    sections: Sequence[WrittenSection],
    findings: Findings,
    prose: Prose,
    entries: Mapping[str, str],
) -> str:
    """A draft shows what is cited and which tables there are, on which the rest depends."""
    template, floats = environment(sources.reports).get_template(f"{kind}.qmd"), Floats("stock")
    main_figure = Markdown()
    if kind == "report" and findings.main_figure:
        sections, main_figure = _lifted(sections, _label_of("fig", findings.main_figure))
    sheet = _advice_sheet(sources, prose) if kind == "advice" else {}
    sheet = _annex_parts(sources) if kind == "annex" else sheet

    def render(values: Mapping[str, Any], labels: Collection[str] = (), **choices: bool) -> str:
        page = _FirstPage(findings, sources.results, values["titles"], labels)
        own = {"page": page, "main_figure": main_figure, "sheet": sheet, **floats.functions}
        choices = {"with_diagnostics": True, "has_references": False, **choices}
        return tidy(template.render(values, **own, **choices))

    values = _frame_values(kind, sources, sections, prose)
    draft = render(values)
    cited = _cited(render(values, _labels(draft), with_diagnostics=False))
    sections = [_with_cited_diagnostics(each, cited) for each in sections]
    values = _frame_values(kind, sources, sections, prose)
    document = render(values, _labels(draft), has_references=bool(cited_entries(draft, entries)))

    short = {
        k: v for each in (floats, *(s.floats for s in sections)) for k, v in each.short.items()
    }
    labels = _labels(document)
    new = {k: v for k, v in _short_labels(short, labels).items() if k in labels}
    document = _relabelled(document, new)
    if problems := reference_problems(document, entries, prose.used, new):
        raise InputError("\n".join(problems))
    if kind != "report":
        document = referred_onwards(document)
    if problems := reference_problems(document, entries, {Path(f"{kind}.qmd"): document}):
        raise ValueError(f"a template of reports/ is wrong: {problems[0]}")
    return document


def _frame_values(
    kind: str, sources: Sources, sections: Sequence[WrittenSection], prose: Prose
) -> dict[str, Any]:
    results, stock = sources.results, sources.stock
    provenance = Provenance(results, stock.documents.acknowledged)
    stock_file = stock.model_dump(mode="json", by_alias=True)
    variants = {key: stock_file.pop(key) for key in ("variants", "variant_grid")}
    stock_file |= {stage.key: variants for stage in all_stages() if stage.compares}
    titles = {name: name.replace("_", " ").capitalize() for name in results.sections}
    titles |= {section.name: section.title for section in sections}

    def settings(section: str) -> Table:
        rows = provenance.settings(stock_file.get(section), section)
        # The colophon names the files that were downloaded, with their checksums.
        own = [(k.removeprefix(f"{section}."), v) for k, v in rows if not k.endswith(".url")]
        return Table(("Key", "Value"), own)

    def part(block: str, slot: str | None = None) -> dict[str, Markdown]:
        """A block of each section that has it, followed by the authors' <section><slot>.md."""
        generated = {section.name: section.parts.get(block, "") for section in sections}
        texts = {
            name: tidy(generated.get(name, "") + ("" if slot is None else prose(name + slot)))
            for name in titles
        }
        return {name: text for name, text in texts.items() if text}

    ranked = _by_precedence(sections)
    return {
        "name": results.stock,
        "title": stock.title or results.stock,
        "kind": kind,
        "kind_name": KIND_NAMES[kind],
        "simulated": stock.simulated,
        "front": stock.documents,
        "sections": sections,
        "titles": titles,
        "part": part,
        "leading": [section.name for section in ranked[:2]],
        "summaries": [s.parts["summary"] for s in ranked if "summary" in s.parts],
        "prose": prose,
        "provenance": provenance,
        "settings": settings,
        "today": _today(),
        "annex": partial(_annex_values, results, stock),
        "seed": sources.seed,
        "project_commit": commit(Path.cwd(), "config"),
        "code_commit": commit(sources.reports),
        "yaml_text": _yaml_text,
    }


def _by_precedence(sections: Sequence[WrittenSection]) -> list[WrittenSection]:
    rank = {stage.key: stage.summary_rank for stage in all_stages()}
    return sorted(sections, key=lambda section: rank.get(section.name, Stage.summary_rank))


def _advice_sheet(sources: Sources, prose: Prose) -> Mapping[str, Markdown]:
    # Imported by name, so that only the advice sheet's code digest holds it.
    sheet = import_module("stockwright.documents.advice_sheet")
    if not (sheet.applies(sources.results) or _advising_stages(sources.results, sources.stock)):
        return {}
    content = sheet.build(sources.results, sources.stock)
    values = {**content.values, "prose": lambda slot: prose(f"advice-{slot}")}
    return fill_blocks(sources.reports, "advice_sheet.qmd", "advice", values)


def _annex_parts(sources: Sources) -> Mapping[str, Markdown]:
    """Sections D and G, if they are those of a method without ages."""
    if (own := _stage_sheet(sources.results, sources.stock)) is None:
        return {}
    template = environment(sources.reports).get_template(f"advice/{own.section}.qmd")
    context = template.new_context({**Floats("stock").functions, **own.sheet.values})
    return _filled(template, context, ("annex_projection", "annex_points"))


def _today() -> str:
    """SOURCE_DATE_EPOCH fixes it, as for any reproducible build."""
    fixed = os.environ.get("SOURCE_DATE_EPOCH", "")
    day = datetime.fromtimestamp(int(fixed), UTC) if fixed.isdigit() else datetime.now()
    return f"{day.day} {day:%B %Y}"


def _yaml_text(text: str) -> Markdown:
    """A value of the front matter, which Pandoc reads as YAML and then as Markdown."""
    return Markdown("'" + sheltered(escape(text)).replace("'", "''") + "'")


def _copy_figures(
    document: str, figures: Mapping[str, Path], images: Mapping[str, Path], folder: Path
) -> None:
    (folder / "figures").mkdir(exist_ok=True)
    for path, section, name in re.findall(r"(?<!\\)\]\((figures/(\w+)/([\w.-]+))", document):
        (folder / path).parent.mkdir(exist_ok=True)
        source = images.get(path) or figures.get(section, Path(section)) / name
        if not source.is_file():
            raise ValueError(f"a template shows {path}, which its stage's figures.py did not draw")
        shutil.copyfile(source, folder / path)


def _contents(
    sources: Sources,
    sections: Sequence[WrittenSection],
    findings: Findings,
    quotes: Mapping[str, str],
) -> dict[str, Any]:
    """For the index page, and for authors who look for a name to quote."""
    kinds = [each.kind for each in findings.cautions]
    own = [each.parts["summary"] for each in _by_precedence(sections) if "summary" in each.parts]
    return {
        "title": one_line(sources.stock.title or sources.results.stock),
        "simulated": sources.stock.simulated,
        "summary": [*_FirstPage(findings, sources.results).abstract, *own][:2],
        "failed": kinds.count("failed_check"),
        "warnings": len(kinds) - kinds.count("failed_check"),
        "quotes": quotes,
    }
