"""What a stage has found, and a stock's findings in the order of their bearing: findings.json."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import Any, Literal, get_args

from stockwright.errors import InputError
from stockwright.results.storage import read_json, write_json

FINDINGS = "findings.json"
FINDINGS_FORMAT = 1

ResultKind = Literal["advice", "status", "change", "level", "trend", "basis"]
"""What should be caught; a position against reference points; the course of a series; a single
estimate; the last few years; and what a result was worked out from."""
CautionKind = Literal[
    "failed_check", "risk", "dependence", "wide_interval", "thin_data", "conflict", "warning"
]
"""Reasons to doubt a result, or to beware of acting on it, the gravest first."""
Place = Literal["headline", "abstract", "box", "body"]


class Bearing(IntEnum):
    """How much a finding bears on the conclusion."""

    LOW = 1
    """It belongs in the body of a document."""
    MEDIUM = 2
    """It supports the conclusion, or could change it."""
    HIGH = 3
    """It is the conclusion, or contradicts it."""


@dataclass(frozen=True, kw_only=True)
class Finding:
    kind: ResultKind | CautionKind
    step: str
    """The folder of the results that it is about: `cpue/greenland`."""
    text: str
    """Plain text, in whole sentences that can stand alone."""
    bearing: Bearing = Bearing.MEDIUM
    subject: str = ""
    """The series or quantity: `greenland.north`, `ssb`."""
    numbers: Mapping[str, float] = field(default_factory=dict)
    """What the text rounds, at full precision."""
    adverse: bool = False
    """Whether it is bad news for the stock, beside which no all-clear may stand."""
    brief: str = ""
    """A shorter text, for an abstract."""
    comparison: str = ""
    """Of advice: the text to use if another of the stock's methods gives the advice."""
    stress: str = ""
    """Words of the text that a document sets in bold."""
    tables: tuple[str, ...] = ()
    """Where a reader finds its numbers, each as `<section>/<name in the template>`."""
    figure: str = ""
    """The figure that shows it, named likewise."""
    inputs: Mapping[str, float] = field(default_factory=dict)
    """The series or steps that it sums up, each with its weight, or 1 if it has none. Their own
    results then stay out of the abstract."""
    years: tuple[int, ...] = ()
    """Of a result: the only years of its inputs that it uses. Of a caution: those that it is
    about. Empty for all."""
    hint: str = ""
    """What the person who runs the analysis can do about it. No document prints it."""
    place: Place = "body"
    """Set by the ranking."""

    @property
    def is_caution(self) -> bool:
        return self.kind in get_args(CautionKind)

    @property
    def section(self) -> str:
        return self.step.partition("/")[0]


@dataclass(frozen=True)
class Findings:
    """All of one stock's, ranked: results, then cautions, each with the weightiest first."""

    ranked: tuple[Finding, ...] = ()

    def placed(self, *places: Place) -> list[Finding]:
        return [finding for finding in self.ranked if finding.place in places]

    @property
    def headline(self) -> str:
        return " ".join(finding.brief or finding.text for finding in self.placed("headline"))

    @property
    def cautions(self) -> list[Finding]:
        """Those that could change the conclusion, which a first page shows in a box."""
        return self.placed("box")

    @property
    def lesser_cautions(self) -> list[Finding]:
        return [finding for finding in self.placed("body") if finding.is_caution]

    @property
    def all_clear(self) -> bool:
        """Bad news forbids it even if the abstract had no room for it."""
        return not any(
            each.is_caution or (each.adverse and each.bearing > Bearing.LOW) for each in self.ranked
        )

    @property
    def main_figure(self) -> str:
        return next((f.figure for f in self.placed("headline", "abstract") if f.figure), "")


def write_findings(findings: Findings, path: Path, **about: Any) -> None:
    """The headline and the all-clear follow from the rest, and are there for other programs."""
    ranked = [asdict(each) | {"bearing": each.bearing.name.lower()} for each in findings.ranked]
    summary = {"headline": findings.headline, "all_clear": findings.all_clear}
    write_json({"format": FINDINGS_FORMAT, **about, **summary, "findings": ranked}, path)


def read_findings(path: Path) -> Findings:
    def finding(stored: dict[str, Any]) -> Finding:
        typed: dict[str, Any] = {name: tuple(stored[name]) for name in ("tables", "years")}
        typed["bearing"] = Bearing[stored["bearing"].upper()]
        return Finding(**stored | typed)

    try:
        content = read_json(path)
        if content["format"] > FINDINGS_FORMAT:
            raise InputError(f"{path} is from a later release. Upgrade Stockwright to read it.")
        return Findings(tuple(map(finding, content["findings"])))
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(f"{path} is damaged. Delete it, and run the stock again.") from None
