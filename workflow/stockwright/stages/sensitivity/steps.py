"""The step that sets a stock's variants beside its base run."""

from collections.abc import Iterable, Mapping

from stockwright.config.step import Step
from stockwright.config.variant import Variant
from stockwright.results.vessel_names import SELECTING_KEYS, VESSEL_KEY
from stockwright.stages import headline_file, stage_of


def comparison_step(
    base: Iterable[str], steps_by_variant: Mapping[str, Iterable[str]], variants: list[Variant]
) -> Step:
    """It needs each run's headline results alone, so a variant runs no diagnostics or maps."""
    runs = {"": base, **steps_by_variant}
    tables = [
        (run, f"{folder}/{file}")
        for run, folders in runs.items()
        for folder in folders
        if (file := headline_file(folder))
    ]
    # An override may name a restricted vessel, which the comparison then has to hide.
    selecting = {each.name for each in variants if SELECTING_KEYS.search(str(each.overrides))}
    keys = [
        (run, f"{folder}/{VESSEL_KEY}")
        for run, folders in runs.items()
        for folder in folders
        if (stage := stage_of(folder)) and stage.vessel_columns
        if (run in selecting or (selecting and not run))
    ]
    return Step(
        folder="sensitivity",
        settings={"variants": {each.name: each.overrides for each in variants}, "tables": tables},
        needs={
            "tables": [f"variants/{run}/{path}" if run else path for run, path in tables],
            "vessels": [f"variants/{run}/{path}" if run else path for run, path in keys],
        },
    )
