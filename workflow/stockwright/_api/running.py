"""`stockwright.run`."""

import contextlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from stockwright._api.placing import _place, _Placed, _save
from stockwright._api.process import _run_workflow
from stockwright._api.stock_results import StockResults
from stockwright._api.targets import _Wanted
from stockwright.config.project import Project
from stockwright.config.tables import TableSpec
from stockwright.errors import InputError, ModelError, StockwrightError
from stockwright.plan.flow import PROJECT_FILE
from stockwright.plan.loading import YamlFile
from stockwright.plan.stock_plan import StockPlan, load_stock


def run(
    stock: str | os.PathLike[str] | Mapping[str, Any],
    *,
    only: str | Iterable[str] | None = None,
    folder: str | os.PathLike[str] | None = None,
    name: str | None = None,
    seed: int | None = None,
    formats: str | Iterable[str] | None = None,
    cores: int | None = None,
    progress: bool = True,
) -> StockResults:
    """Run the workflow for one stock. What is already current is not computed again.

    stock: a stock's name, the path of a stock file, or a dict with its keys. In a dict, a
        DataFrame can stand for any table's `files`.
    only: what to make in place of everything: a table (`cpue/a/index`), a step (`cpue/a`), a
        stage (`cpue`), its figures (`figures/cpue`), a document (`report.pdf`), or a list.
    folder: where to work. Results go to its results/<name>. The default is the stock's project,
        and ./stockwright-runs for a stock that is in none.
    name: the stock's name there. The default for a dict follows from its content.
    seed, formats: in place of those in the folder's config/config.yaml.
    cores: how many to use. The default is all.
    progress: whether a long run shows a line of progress.

    Raises InputError for a wrong setting or table, and ModelError for a fit that fails.
    """
    formats = None if formats is None else _names(formats)
    config = {"seed": seed, "formats": formats}
    config = {key: value for key, value in config.items() if value is not None}
    project = YamlFile(Path("run()"), {"stocks": ["any"], **config}, {}).validate(Project)
    if cores is not None and (not isinstance(cores, int) or cores < 1):
        raise InputError(f"run(): cores: it must be a whole number from 1, not {cores!r}.")
    placed = None
    try:
        placed = _place(stock, None if folder is None else Path(folder).expanduser(), name)
        config = {**project.model_dump(include=set(config)), "stocks": [placed.name]}
        return _run(placed, config, None if only is None else _names(only), cores, progress)
    except (StockwrightError, OSError) as error:
        kind = next((k for k in (InputError, ModelError) if isinstance(error, k)), StockwrightError)
        message = placed.as_given(str(error)) if placed else str(error)
    # Raised here, the error shows one frame of ours in a notebook.
    raise kind(message)


def _names(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _run(
    placed: _Placed,
    config: Mapping[str, Any],
    only: list[str] | None,
    cores: int | None,
    progress: bool,
) -> StockResults:
    with contextlib.chdir(placed.project):
        plan = load_stock(placed.name)
        _refuse_misplaced_frames(plan, placed)
        wanted = _Wanted(plan)
        for each in only or ():
            wanted.add(each.strip("/"))
        targets = wanted.targets()
        if not PROJECT_FILE.exists():
            _save(PROJECT_FILE, f"stocks: ['{placed.name}']\n".encode())
    _run_workflow(placed.project, config, targets, cores, placed.name if progress else "")
    root = placed.project / "results" / placed.name
    if not only or wanted.documents:
        return StockResults(root, plan.folders(), reword=placed.as_given)
    steps = [folder for folder in plan.folders() if folder in wanted.steps]
    results = StockResults(root, steps, wanted.figures, reword=placed.as_given)
    for table in wanted.tables:
        results.path(table)
    return results


def _refuse_misplaced_frames(plan: StockPlan, placed: _Placed) -> None:
    for step in (step for each in (plan, *plan.variants.values()) for step in each.steps.values()):
        files = (
            f for spec in step.file_specs if not isinstance(spec, TableSpec) for f in spec.files
        )
        for file in files:
            if isinstance(file, str) and file in placed.frames:
                key = placed.frames[file].key
                raise InputError(f"{key}: this is no table, so give the path of a file.")
