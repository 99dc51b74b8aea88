# What `stockwright verify` runs: the installed workflow, on the steps that have their inputs.
from pathlib import Path

from stockwright.locations import SNAKEFILE
from stockwright.plan.partial import rerunnable_results
from stockwright.results.storage import read_json


include: str(SNAKEFILE)


rule rerun:
    default_target: True
    input:
        rerunnable_results(flow, flow.project.stocks[0], read_json(Path("lacking.json"))),
