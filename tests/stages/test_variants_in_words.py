import json
from types import SimpleNamespace

import pandas as pd

from stockwright.stages.sensitivity.findings import findings
from stockwright.stages.sensitivity.section import content

OVERRIDES = {"cpue.beam.min_years": 5, "cpue.beam.keep": {"month": [1, 2]}, "cpue.beam.split": None}
TABLES = {
    "variants.csv": {"overrides": json.dumps(OVERRIDES), "recomputed": "cpue/beam"},
    "changes.csv": {"result": "cpue/beam", "measure": "Index beam", "year": 2020, "change": -0.25}
    | dict.fromkeys(("base", "base_last", "value", "value_last", "largest_change"), 1.0)
    | dict.fromkeys(("base_last_year", "value_last_year", "largest_year"), 2020),
}
RESULTS = SimpleNamespace(
    labels={"beam": "the beam trawlers"},
    table=lambda path, **_: pd.DataFrame([TABLES[path.partition("/")[2]]]).assign(
        variant="old_hands"
    ),
)


def test_the_table_of_variants_has_words_for_keys():
    ((variant, changed, recomputed),) = content(RESULTS, None).values["settings"].rows
    assert (variant, recomputed) == ("Old hands", "catch rates, the beam trawlers")
    assert changed.replace(recomputed, "…") == (
        "…, min years: 5; …, keep: month (1, 2); …, split: not set"
    )


def test_the_largest_change_is_told_with_its_direction():
    (found,) = findings(RESULTS, None)
    assert found.kind == "dependence"
    assert found.text == (
        "Under the variant “old hands”, the index of the beam trawlers in 2020 is 25.0% lower "
        "than in the base run."
    )
