"""The components that come from the index: its trend r, its level I and the safeguard b."""

import pandas as pd

from stockwright.errors import SettingError
from stockwright.results.notes import Note
from stockwright.stages.category3.calculation import Calculation, needed

_LEVELS = {
    "index_recent": "recent index",
    "index_before": "earlier index",
    "index": "latest index",
    "index_loss": "lowest index",
    "index_trigger": "index trigger",
}
_FAR = 3
"""The factor by which a given level may lie outside the index's own range."""


def index_ratio(work: Calculation) -> float:
    """r = mean(I[y − 1], I[y]) / mean(I[y − 4], I[y − 3], I[y − 2])."""
    if (r := work.given("r")) is not None:
        return r
    recent, before = _mean(work, "index_recent", 1, 0), _mean(work, "index_before", 4, 2)
    if before == 0:
        cause = "it is zero in the three years before the last two, so it has no ratio."
        raise SettingError(("category3", "index"), cause)
    return work.enter("r", recent / before)


def latest_index(work: Calculation) -> float:
    if "index" in work.lines:
        return work.lines["index"].value
    return _mean(work, "index", work.rule.index_years - 1, 0)


def biomass_safeguard(work: Calculation) -> float:
    """b = min(1, I / I_trigger), where I_trigger is a multiple of the lowest index."""
    if (b := work.given("b")) is not None:
        return b
    latest, unit = latest_index(work), work.data.index_unit
    trigger = work.given("index_trigger", unit) or work.enter(
        "index_trigger", work.rule.trigger_factor * _lowest(work), unit
    )
    return work.enter("b", min(1.0, latest / trigger))


def compare_scales(work: Calculation) -> None:
    """A level that is given may be in another unit, or from before the index was rescaled."""
    index = work.data.index["index"].loc[lambda values: values > 0]
    for name in _LEVELS:
        if (line := work.lines.get(name)) and line.given and line.value and len(index):
            low, high = index.min(), index.max()
            if not low / _FAR <= line.value <= high * _FAR:
                work.warn(
                    f"The {_LEVELS[name]} is given as {line.value:,.6g}, but the index runs from "
                    f"{low:,.6g} to {high:,.6g}. Check that `given.{name}` is on the index's scale."
                )


def index_of(work: Calculation, component: str) -> pd.Series:
    if work.data.index.empty:
        raise needed("index", component, f"a number as `given.{component}`")
    return work.data.index["index"]


def _mean(work: Calculation, name: str, since: int, until: int) -> float:
    """Of the years from `since` to `until` years before the last."""
    if (value := work.given(name, work.data.index_unit)) is not None:
        return value
    index = index_of(work, name)
    years = range(index.index.max() - since, index.index.max() - until + 1)
    return work.mean(name, index, years, "index", work.data.index_unit)


def _lowest(work: Calculation) -> float:
    rule, unit = work.rule, work.data.index_unit
    if value := work.given("index_loss", unit):
        return value
    index = index_of(work, "index_loss")
    if rule.loss_year and rule.loss_year not in index.index:
        raise SettingError(("category3", "loss_year"), f"there is no index for {rule.loss_year}.")
    year = rule.loss_year or index.idxmin()
    value = index.quantile(rule.loss_quantile) if rule.loss_quantile else index[year]
    if value == 0:
        raise SettingError(
            ("category3", "index"),
            f"it is zero in {year}, so the safeguard would never act. Set `loss_year`, "
            "`loss_quantile` or `given.index_trigger`.",
        )
    if rule.loss_quantile:
        return work.enter("index_loss", value, unit, index.index)
    if rule.loss_year is None and year == index.index.max():
        work.warn(
            f"The lowest index is the last, of {year}, so the trigger has followed the stock down. "
            "Set `loss_year` to that of the rule's first use, or to this year to confirm it."
        )
    elif rule.loss_year is None:
        text = f"The lowest index is that of {year}. Set `loss_year: {year}` to keep it there."
        work.notes.append(Note("info", text))
    return work.enter("index_loss", value, unit, [year])
