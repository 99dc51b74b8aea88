"""Decide which sums of restricted hauls a stock withholds."""

import json

from pydantic import TypeAdapter

from stockwright.plan.jobs import Job, run
from stockwright.results.disclosure.gate import _decide, _Declared
from stockwright.results.disclosure.masks import _write_masks
from stockwright.results.vessel_names import VESSEL_KEY, _refuse_named_variants, restricted_vessels


def main(job: Job) -> None:
    gate, root = json.loads(job.params["gate"]), job.output("withheld").parent
    tables = TypeAdapter(list[_Declared]).validate_python(gate["tables"])
    keys = {root / logbook / VESSEL_KEY for table in tables for logbook in table.sources}
    _refuse_named_variants(gate["variants"], restricted_vessels(keys))
    _write_masks(_decide(root, tables), job.output("withheld"))


if __name__ == "__main__":
    run(main)
