"""Variants of a stock, set beside its base run."""

from stockwright.config.stage import Stage
from stockwright.stages.sensitivity.steps import comparison_step

STAGE = Stage(
    key="sensitivity",
    about="The comparison of `variants` and `variant_grid` with the base run.",
    compares=comparison_step,
    derived_settings=("tables",),
)
