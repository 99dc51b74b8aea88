"""Which of a stock's jobs failed in this run. The logs tell, even of a job that was killed."""

import os
import re
from pathlib import Path

from stockwright.plan.flow import _downloads
from stockwright.plan.stock_plan import StockPlan
from stockwright.results.storage import RESULTS_FORMAT, write_json

_FAILED = "failed.json"
"""Under results/<stock>/, from a failed run until the next run of that stock."""


class _Logs:
    """A stock's logs as they were before the run. Clocks differ on a cluster, so none is used."""

    def __init__(self, plan: StockPlan) -> None:
        self._stock = plan.name
        steps = (step for run in (plan, *plan.variants.values()) for step in run.steps.values())
        fetched = {f"logs/downloads/{file.sha256}" for step in steps for file in _downloads(step)}
        self._folders = [f"logs/{plan.name}", *sorted(fetched)]
        self._before = self._times()

    def written(self) -> list[Path]:
        return sorted(log for log, time in self._times().items() if self._before.get(log) != time)

    def record_failures(self, logs: list[Path]) -> bool:
        failed = [log.as_posix() for log in logs if not _has_finished(log)]
        if failed:
            content = {"format": RESULTS_FORMAT, "logs": failed}
            write_json(content, Path("results", self._stock, _FAILED))
        return bool(failed)

    def _times(self) -> dict[Path, int]:
        walks = (each for top in self._folders for each in os.walk(top))
        logs = (Path(at, name) for at, _, names in walks for name in names if name.endswith(".log"))
        return {log: log.stat().st_mtime_ns for log in logs}


def _has_finished(log: Path) -> bool:
    lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
    return any(line.startswith("Finished ") for line in lines)


def _cause(log: Path) -> str:
    """What a failed job said last. It may quote restricted data, so it is for the terminal."""
    text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    if len(parts := re.split(r"(?m)^Error in \w+: ", text)) > 1:
        return parts[-1].strip()
    return (
        "it was ended before it finished, perhaps for lack of memory or time. Run again, with "
        "fewer --cores or with more for its rule under --set-resources."
    )
