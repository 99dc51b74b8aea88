"""The ranked findings as a first page has them: the abstract, and the box of cautions."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import groupby

from stockwright.documents.floats import _label_of, _stated
from stockwright.documents.provenance import StepNote
from stockwright.presentation.text.markdown import Markdown, markdown
from stockwright.presentation.text.names import label, title
from stockwright.presentation.text.point_tables import with_subscripts
from stockwright.results import Results
from stockwright.results.findings import Finding, Findings


@dataclass(frozen=True)
class _FirstPage:
    findings: Findings
    results: Results
    titles: Mapping[str, str] = field(default_factory=dict)
    labels: Collection[str] = ()
    """Of the document's tables. A sentence cites no other."""

    def told(self, findings: Iterable[Finding], brief: bool = True) -> Markdown:
        """A run of findings from the same tables cites them once, at its end."""
        sentences = []
        for tables, run in groupby(findings, self._tables):
            *first, last = run
            sentences += [
                *(_stated(each, (), brief) for each in first),
                _stated(last, tables, brief),
            ]
        return Markdown("\n".join(sentences))

    @property
    def headline(self) -> Markdown:
        return self.told(self.findings.placed("headline"))

    @property
    def abstract(self) -> list[Markdown]:
        """Any advice first. Then a paragraph for each section, from its basis to its status."""
        shown = self.findings.placed("headline", "abstract")
        advises = bool(shown) and shown[0].kind == "advice"
        rest = [each for each in shown if not (advises and each.place == "headline")]
        steps = list(dict.fromkeys(each.step for each in sorted(rest, key=_is_status)))
        subjects = list(dict.fromkeys(each.subject for each in sorted(rest, key=_is_status)))
        rest.sort(
            key=lambda f: (
                steps.index(f.step),
                f.kind != "basis",
                subjects.index(f.subject),
                f.kind == "trend",
            )
        )
        paragraphs = [self.findings.placed("headline")] if advises else []
        for number, (_, own) in enumerate(groupby(rest, lambda each: each.section)):
            findings = list(own)
            # A sentence or two are no paragraph, unless they start from a basis of their own, or
            # turn from the main result to the others.
            follows = number > (0 if _is_status(findings[0]) else 1)
            if follows and len(findings) < 3 and findings[0].kind != "basis":
                paragraphs[-1] += findings
            else:
                paragraphs.append(findings)
        return [self.told(paragraph) for paragraph in paragraphs]

    @property
    def years(self) -> tuple[int, ...]:
        """The first and the last year of the series whose course is told, if there are any."""
        courses = [f.numbers for f in self.findings.ranked if "first_year" in f.numbers]
        ends = [int(each[end]) for each in courses for end in ("first_year", "last_year")]
        return (min(ends), max(ends)) if ends else ()

    def caution(self, finding: Finding) -> Markdown:
        """A step's own warning does not say what it is about, so its place goes before it."""
        text = self.told([finding], brief=False)
        if finding.kind not in ("warning", "failed_check"):
            return markdown("**{}.** {}", _HEADINGS[finding.kind], text)
        word = "Failed check" if finding.kind == "failed_check" else "Warning"
        entry = self._entry(finding.step)
        place = self.titles.get(finding.section, finding.section)
        place += f", {entry}" * bool(entry and not place.endswith(f" {entry}"))
        return markdown("**{}: {}.** {}", word, place, text)

    def remarks(self, section: str, notes: Iterable[StepNote]) -> list[Markdown]:
        """What stays off the first page: a paragraph for each of a section's steps."""
        sentences: dict[str, list[str]] = {}
        for each in self.findings.lesser_cautions:
            sentences.setdefault(each.step, []).append(self.told([each], brief=False))
        for note in notes:
            sentences.setdefault(note.folder, []).append(with_subscripts(note.statement))
        steps = [step for step in self.results.steps if step.partition("/")[0] == section]
        paragraphs = []
        for step in filter(sentences.__contains__, steps):
            text = Markdown("\n".join(sentences[step]))
            name = step.partition("/")[2].replace("/", ", ") if len(steps) > 1 else ""
            entry = name and title(self.results, name, section)
            paragraphs.append(markdown("*{}.* {}", entry, text) if entry else text)
        return paragraphs

    def _entry(self, step: str) -> str:
        section, _, name = step.partition("/")
        if len(self.results.folders(section)) == 1:
            return ""
        return name and label(self.results, name.replace("/", ", "), section, quoted=False)

    def _tables(self, finding: Finding) -> list[str]:
        """The advice sheet has some of the sections' tables, under the same names."""
        found = []
        for table in finding.tables:
            names = table, f"advice/{table.partition('/')[2]}"
            found += [at for name in names if (at := _label_of("tbl", name)) in self.labels][:1]
        return found


_HEADINGS = {
    "risk": "Risk",
    "dependence": "Sensitive result",
    "wide_interval": "Wide interval",
    "thin_data": "Thin data",
    "conflict": "Disagreement",
}


def _is_status(finding: Finding) -> bool:
    return finding.kind == "status"
