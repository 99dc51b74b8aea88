"""Catch, effort and raw catch rate in cells of latitude and longitude."""

from stockwright.config.stage import Stage
from stockwright.stages.maps.settings import Maps
from stockwright.stages.maps.steps import plan_steps

STAGE = Stage(
    key="maps",
    about="Maps of catch, effort and catch rate, by name.",
    settings=Maps,
    named=True,
    steps=plan_steps,
)
