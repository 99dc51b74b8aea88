"""Names that cannot be folders on Windows, or on a disk that ignores case, as a Mac's does.

There they are refused, before two results could share a folder. On other disks a run still works,
and warns; `stockwright check` counts them as errors everywhere.
"""

import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from stockwright.plan.stock_plan import STOCK_FOLDER, StockPlan

_UNPORTABLE = "Warning of a name: "
"""`stockwright run` finds this in the workflow's messages."""
_RESERVED = re.compile(r"con|prn|aux|nul|(com|lpt)[1-9¹²³]", re.IGNORECASE)


def _is_case_blind() -> bool:
    other = Path(str(STOCK_FOLDER).upper())
    return sys.platform == "win32" or (other.is_dir() and other.samefile(STOCK_FOLDER))


def _unportable_names(plans: Iterable[StockPlan]) -> list[str]:
    by_name = {plan.name: plan for plan in plans}
    found = [f"{by_name[name].source.path}: {cause}" for name, cause in _faults(by_name)]
    for plan in by_name.values():
        runs = (plan, *plan.variants.values())
        groups = [("variants", plan.variants)] + [
            (stage.key, getattr(run.stock, stage.key))
            for run in runs
            for stage in run.stock.stages()
            if stage.named
        ]
        found += [
            plan.source.problem((key, name), cause)
            for key, names in groups
            for name, cause in _faults(names)
        ]
    return list(dict.fromkeys(found))


def _faults(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    seen: dict[str, str] = {}
    for name in names:
        first = seen.setdefault(unicodedata.normalize("NFD", name).casefold(), name)
        if first != name:
            cause = f"'{first}' and '{name}' differ only in case, so on Windows and macOS"
            yield name, f"{cause} their results would share a folder. Rename one."
        elif _RESERVED.fullmatch(name):
            yield name, f"Windows reserves '{name}', so it cannot be a folder there. Rename it."
