"""The last lines of a run: each stock's headline, warnings and errors, and the page to open."""

import re
import shutil
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

from stockwright.cli.progress import _Progress
from stockwright.config.documents import _ACKNOWLEDGED
from stockwright.config.step import RECORD
from stockwright.errors import InputError
from stockwright.plan.failures import _FAILED, _cause
from stockwright.plan.products import _INDEX_PAGE
from stockwright.results.findings import FINDINGS, read_findings
from stockwright.results.storage import read_json

_MOST_WARNINGS = 6
_MOST_LINES = 25


def _outcome(run: _Progress, status: int, project: Path, log: Path) -> Iterator[str]:
    """Files are read from the working directory, and named from where the user stands."""
    failed = {stock: _failed_logs(stock) for stock in run.stocks if not run.interrupted}
    failed = {stock: logs for stock, logs in failed.items() if logs}
    # What went wrong comes last, where it is seen.
    for stock in sorted(run.stocks, key=failed.__contains__) if run.done or not status else failed:
        lines = [*_findings(Path("results", stock)), *_errors(failed.get(stock, []), project)]
        yield ""
        yield f"{stock}: FAILED" if stock in failed else f"{stock}:"
        yield from map(_indented, lines or ["No warnings."])
    yield ""
    full_log = f"The full log is {project / log}."
    if run.interrupted:
        yield f"Stopped after {run.done} of {run.total} steps. Run again to go on from there."
    elif failed:
        yield f"Correct what is named above and run again; finished steps are kept. {full_log}"
    elif status:
        cause = "\n".join(run.other_lines[-_MOST_LINES:]) or "the workflow was ended from outside."
        yield f"Error: {cause}"
        yield f"Correct that, and run again. {full_log}"
    else:
        steps = "1 step" if run.done == 1 else f"{run.done} steps"
        made = f"Finished {steps}." if run.done else "Everything is up to date."
        page = f" Open {project / _INDEX_PAGE}" if Path(_INDEX_PAGE).is_file() else ""
        yield made + page


def _failed_logs(stock: str) -> list[Path]:
    record = Path("results", stock, _FAILED)
    return list(map(Path, read_json(record)["logs"])) if record.is_file() else []


def _findings(folder: Path) -> list[str]:
    try:
        findings = read_findings(folder / FINDINGS)
    except (OSError, InputError):
        return _limited(list(_step_warnings(folder)))
    warnings = [
        f"{word}: {each.step.replace('/', '.')}: {each.text} {each.hint}".rstrip()
        for word, found in (
            ("warning", findings.cautions),
            ("lesser warning", findings.lesser_cautions),
        )
        for each in found
        if not each.text.startswith(_ACKNOWLEDGED)
    ]
    return [*filter(None, [findings.headline]), *_limited(warnings)]


def _step_warnings(folder: Path) -> Iterator[str]:
    """Of a run that did not reach the findings. Whatever it left in the folder is current."""
    for file in sorted(folder.rglob(RECORD)):
        try:
            record = read_json(file)
            step, notes = record["step"], record["notes"]
        except (ValueError, LookupError, TypeError):
            continue
        if file.parent == folder / step:
            found = (note["message"] for note in notes if note["level"] != "info")
            yield from (f"warning: {step.replace('/', '.')}: {message}" for message in found)


def _limited(warnings: list[str]) -> list[str]:
    if (more := len(warnings) - _MOST_WARNINGS) < 2:
        return warnings
    return [*warnings[:_MOST_WARNINGS], f"{more} more warnings are in the document and the logs."]


def _errors(logs: list[Path], project: Path) -> Iterator[str]:
    steps: dict[str, list[Path]] = {}
    for log in logs:
        steps.setdefault(_cause(log), []).append(log)
    for cause, (first, *others) in steps.items():
        step = re.sub(r"^logs/[^/]+/|\.log$", "", first.as_posix()).replace("/", ".")
        also = f" and {len(others)} more" if others else ""
        yield f"error: {step}{also}: {cause}"
        yield f"  (log: {project / first})"


def _indented(text: str) -> str:
    if not sys.stdout.isatty():
        return "  " + text.replace("\n", "\n    ")
    width = min(shutil.get_terminal_size().columns, 110) - 1
    return "\n".join(
        textwrap.fill(
            line,
            width,
            initial_indent="    " if number else "  ",
            subsequent_indent="    ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        for number, line in enumerate(text.splitlines())
    )
