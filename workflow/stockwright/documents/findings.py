"""Gathering a stock's findings: those of each stage's findings.py, and the steps' warnings."""

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from stockwright.config.stage import Stage
from stockwright.documents.provenance import Provenance
from stockwright.documents.ranking import rank
from stockwright.plan.stock import Stock
from stockwright.results import Results, slug
from stockwright.results.findings import Bearing, Finding, Findings, write_findings
from stockwright.stages import all_stages


def stock_findings(results: Results, stock: Stock) -> Findings:
    results = _labelled(results, stock)
    provenance = Provenance(results, stock.documents.acknowledged)
    found = [
        _acknowledged(finding, provenance)
        for section in results.sections
        for finding in _section_findings(section, results, stock)
    ]
    order = {stage.key: stage.summary_rank for stage in all_stages()}
    return rank([*found, *_warnings(provenance)], order, _needs(results))


def _store_findings(results: Results, stock: Stock, path: Path) -> None:
    findings = stock_findings(results, stock)
    section, _, name = findings.main_figure.partition("/")
    write_findings(
        findings,
        path,
        title=stock.title or results.stock,
        simulated=stock.simulated,
        main_figure=f"figures/{section}/{slug(name)}.png" if name else None,
    )


def _labelled(results: Results, stock: Stock) -> Results:
    return replace(results, labels=stock._labels())


def _section_findings(section: str, results: Results, stock: Stock) -> list[Finding]:
    """A stock has one advice. That of another method is told only for comparison."""
    found = _own_findings(section, results, stock)
    if all(each.kind != "advice" for each in found) or _adviser(results, stock, section) == section:
        return found
    return [
        replace(each, text=each.comparison or each.text, brief="", stress="", bearing=Bearing.LOW)
        if each.kind in ("advice", "risk")
        else each
        for each in found
    ]


def _advising_stages(results: Results, stock: Stock) -> list[Stage]:
    """Those of the stock that can give advice: any of the stated category, then the lowest."""
    stages = (each for each in all_stages() if each.category and results.has(each.key))
    return sorted(stages, key=lambda s: (s.category != stock.documents.category, s.category))


def _adviser(results: Results, stock: Stock, known: str = "") -> str:
    """The section whose advice the documents give, if any. `known` is one that has advice."""
    for stage in _advising_stages(results, stock):
        if stage.key == known or any(
            each.kind == "advice" for each in _own_findings(stage.key, results, stock)
        ):
            return stage.key
    return known


def _own_findings(section: str, results: Results, stock: Stock) -> list[Finding]:
    package = f"stockwright.stages.{section}"
    # Tests and notebooks may lend a stage that is no package.
    spec = find_spec(package)
    if not (spec and spec.submodule_search_locations and find_spec(f"{package}.findings")):
        return []
    return list(import_module(f"{package}.findings").findings(results, stock.offers()))


def _acknowledged(finding: Finding, provenance: Provenance) -> Finding:
    doubt = finding.is_caution and finding.kind != "failed_check"
    if doubt and (reason := provenance._reason(finding.step, finding.text)):
        return replace(finding, text=reason.noted(finding.text), bearing=Bearing.LOW)
    return finding


def _warnings(provenance: Provenance) -> Iterator[Finding]:
    for note in provenance.notes:
        if note.level != "info" or note.acknowledged:
            failed, minor = note.level == "failed", note.minor or note.acknowledged
            yield Finding(
                kind="failed_check" if failed else "warning",
                step=note.folder,
                text=note.statement,
                hint=note.hint,
                bearing=Bearing.HIGH if failed else Bearing.LOW if minor else Bearing.MEDIUM,
                years=note.years,
            )


def _needs(results: Results) -> dict[str, list[str]]:
    """A record names what it read as results/<stock>/<step>/<file>."""
    return {
        step: [
            path.split("/", 2)[-1].rpartition("/")[0]
            for path in results.record(step).get("needs", {})
        ]
        for step in results.steps
    }
