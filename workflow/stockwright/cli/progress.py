"""Following Snakemake's messages: a bar on a terminal, and elsewhere a line for each step."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from stockwright.plan.folder_names import _UNPORTABLE
from stockwright.plan.upkeep import _PLANNING, _RENAMED

_BOILERPLATE = re.compile(
    r"(Using|Assuming|Building DAG|Provided|Rules claiming|Conda environments|Select jobs|Execute"
    r"|Complete log|Elapsed time|Shutting down|Exiting because|host:|SNAKEMAKE|=+$|\[\w{3} \w{3} )"
    r"|  (Date|Workflow ID|Platform|Host|User|Command|Snakefile):"
    r"|  (\w+ version|\w+ directory|Config MD5|Config file\(s\)):"
)


@dataclass
class _Progress:
    say: Callable[[str], None]
    show: Callable[["_Progress", str], None]
    """Called at each change, with the name of the step that has just finished, if any."""
    stocks: list[str] = field(default_factory=list)
    done: int = 0
    total: int = 0
    running: dict[str, str] = field(default_factory=dict)
    """The name of each job that has started, by its number."""
    interrupted: bool = False
    other_lines: list[str] = field(default_factory=list)
    """What Snakemake has said of its own since the last job began or ended."""
    _name: str = ""
    _is_error: bool = False

    @property
    def is_complete(self) -> bool:
        return 0 < self.total == self.done

    def read(self, line: str) -> None:
        if line.startswith(_PLANNING):
            self.stocks.append(line.removeprefix(_PLANNING))
        elif (
            _RENAMED in line
            or line.startswith(_UNPORTABLE)
            or re.match(r"\[[\w-]+\] Cleared, as", line)
        ):
            self.say(line)
        elif found := re.fullmatch(r"total +(\d+)", line):
            self.total = int(found[1])
        elif found := re.fullmatch(r" *(Error in |local)?rule (\w+):", line):
            self._name, self._is_error = found[2], found[1] == "Error in "
            self.other_lines.clear()
        elif found := re.fullmatch(r" +log: logs/([^/]+?)(?:/(.+))?\.log", line):
            self._name = ": ".join(filter(None, found.groups()))
        elif found := re.fullmatch(r" +jobid: (\d+)", line):
            if self._is_error:
                self.running.pop(found[1], None)
            else:
                self.running[found[1]] = self._name
            self.show(self, "")
        elif found := re.match(r"Finished jobid: (\d+)", line):
            self.done += 1
            self.other_lines.clear()
            self.show(self, self.running.pop(found[1], ""))
        elif line.strip() and not _BOILERPLATE.match(line):
            self.other_lines.append(line)


@contextmanager
def _progress() -> Iterator[_Progress]:
    if not (sys.stdout.isatty() and sys.stderr.isatty()):
        yield _Progress(lambda text: print(text, file=sys.stderr, flush=True), _print_step)
        return
    from rich import progress as bars
    from rich.console import Console
    from rich.table import Column

    jobs = Column(ratio=1, no_wrap=True, overflow="ellipsis")
    bar = bars.Progress(
        *(bars.BarColumn(24), bars.MofNCompleteColumn(), bars.TimeElapsedColumn()),
        bars.TextColumn("{task.description}", markup=False, table_column=jobs),
        console=Console(stderr=True, markup=False, highlight=False, emoji=False),
        transient=True,
        expand=True,
    )
    task = bar.add_task("", total=None)

    def show(state: _Progress, _: str) -> None:
        bar.start()
        running = ", ".join(state.running.values())
        bar.update(task, completed=state.done, total=state.total, description=running)

    try:
        yield _Progress(bar.console.print, show)
    finally:
        bar.stop()


def _print_step(state: _Progress, finished: str) -> None:
    if finished:
        count = f"{state.done:{len(str(state.total))}}/{state.total}"
        print(f"[{count}] {'done' if finished == 'all' else finished}", file=sys.stderr, flush=True)
