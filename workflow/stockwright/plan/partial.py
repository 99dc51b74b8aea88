"""Planning as much of a stock as can be rerun when some of its inputs are lacking."""

from collections.abc import Collection
from pathlib import Path

from stockwright.plan.flow import Flow, input_files
from stockwright.results.storage import write_json

ARCHIVED = Path("archive")
"""Where the unpacked archive is, in the folder of the rerun."""
NOT_RERUN = Path("not_rerun.json")


def rerunnable_results(flow: Flow, stock: str, lacking: Collection[str]) -> list[str]:
    """The results of every step that has its inputs.

    A step that follows one which cannot run reads that step's archived results, if it can.
    The steps left out are written to NOT_RERUN.
    """
    plan = flow.plan(stock)
    runs: dict[str, bool] = {}

    def can_run(folder: str) -> bool:
        if folder not in runs:
            owner, own = plan.locate(folder)
            needed = [owner.result(path) for path in owner.steps[own].needed]
            sources = [
                Path(path).parent.relative_to("results", stock).as_posix() for path in needed
            ]
            borrowed = [p for p, source in zip(needed, sources, strict=True) if not can_run(source)]
            flow.substitutes |= {path: (ARCHIVED / path).as_posix() for path in borrowed}
            has_files = not any(path in lacking for path in input_files(owner.steps[own]))
            runs[folder] = has_files and all((ARCHIVED / path).is_file() for path in borrowed)
        return runs[folder]

    folders = [folder for folder in plan.folders() if can_run(folder)]
    write_json([folder for folder, runnable in runs.items() if not runnable], NOT_RERUN)
    return flow.results(stock, folders)
