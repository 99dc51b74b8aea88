# Validates the project and its stock files before any job. Every rule file uses these names.
from pathlib import Path

from stockwright._job_start import _collect_rarely

_collect_rarely()

from stockwright.errors import StockwrightError
from stockwright.plan.flow import Flow, _untracked
from stockwright.plan.resources import _threads_for_large, scaled
from stockwright.plan.recovery import start_run

WORKFLOW_FOLDER = Path(str(workflow.current_basedir)).parent
ENVIRONMENT = str(WORKFLOW_FOLDER.parent / "environment.yml")

if workflow.is_main_process:
    start_run()

try:
    flow = Flow(config, WORKFLOW_FOLDER / "scripts", workflow.rules)
except StockwrightError as error:
    raise SystemExit(str(error)) from None


wildcard_constraints:
    stock=r"[\w-]+(?:/variants/[\w-]+)?",
    name=r"[\w-]+",
