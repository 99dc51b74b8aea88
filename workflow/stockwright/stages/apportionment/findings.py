"""The yields and the shares, how the shares have moved, and how firm they are."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stockwright.config.offers import Offers
from stockwright.presentation.findings.series import YearlySeries
from stockwright.presentation.text.numbers import interval, number, percent
from stockwright.presentation.text.wording import counted, listed
from stockwright.results import Results
from stockwright.results.findings import Bearing, Finding
from stockwright.results.index_table import Z_95
from stockwright.stages.apportionment.settings import Apportionment

_STEP = "apportionment"
_WIDE = 2
"""The ratio of the ends of a share's interval from which it is called wide."""
_DIFFERENT = 0.1
_share = partial(percent, decimals=1)


def findings(results: Results, offers: Offers) -> Iterator[Finding]:
    summary = results.json("apportionment/summary.json")
    settings: Apportionment = results.setting(_STEP, "apportionment", Apportionment)
    shares, totals = (results.table(f"{_STEP}/{name}.csv") for name in ("shares", "totals"))
    now, totals = (table[table["year"] == summary["year"]] for table in (shares, totals))
    has_yield = bool(now["total_yield"].notna().any())
    yield _basis(settings, summary, len(now))
    if has_yield:
        yield _yields(totals.iloc[0], now, settings, summary)
    yield _shares(now, summary, has_yield)
    yield from _largest_change(shares[shares["year"] <= summary["year"]])
    yield from _wide_shares(now)
    options = results.table(f"{_STEP}/options.csv", text=["option"])
    yield from _options(now, options, settings, summary["unit"])
    if settings._spatial_model:
        methods = results.table(f"{_STEP}/alternatives.csv", text=["method"])
        yield from _model_against_design(_model_and_design(methods, summary["year"]), settings)


def _model_and_design(methods: pd.DataFrame, year: int) -> pd.DataFrame:
    """Each area's share by the spatial model, and with the suffix `_design` by its stations."""
    now = methods[methods["year"] == year]
    model, design = (now[now["method"] == name] for name in ("spatial_model", "survey"))
    return model.merge(design, how="left", on="area", suffixes=("", "_design"))


def _model_against_design(both: pd.DataFrame, settings: Apportionment) -> Iterator[Finding]:
    """Where the yields rest on the model, a large difference is a caution."""
    change = (both["share"] / both["share_design"].where(both["share_design"] > 0) - 1).abs()
    if change.notna().any():
        row = both.loc[change.idxmax()]
        conflicts = bool(settings.spatial and change.max() >= _DIFFERENT)
        yield Finding(
            kind="conflict" if conflicts else "level",
            step=_STEP,
            subject="spatial model",
            text="Relative to its size, the spatial model changes the share of area "
            f"{row['area']} most: to {_share(row['share'])}, from a design-based "
            f"{_share(row['share_design'])}.",
            bearing=Bearing.MEDIUM if conflicts else Bearing.LOW,
            numbers={"share": row["share"], "design_based": row["share_design"]},
            tables=(f"{_STEP}/model",),
        )


def _amounts_like(amounts: pd.Series) -> partial[str]:
    """The same decimals down a column: enough for four digits in its largest value."""
    largest = float(amounts.abs().max())
    return partial(number, decimals=sum(largest < 10.0**power for power in range(-2, 4)))


def _shown(now: pd.DataFrame) -> partial[str]:
    return _amounts_like(now["total_yield"].fillna(now["biomass"]))


def _has_error(settings: Apportionment) -> bool:
    """Without one, the interval of a coastwide total would only look precise."""
    return bool(settings.biomass and (settings.biomass.cv or settings.biomass.assessment))


def _basis(settings: Apportionment, summary: dict[str, Any], areas: int) -> Finding:
    last = summary["year"]
    first = last - len(settings.year_weights) + 1
    made = {
        "competition for baits": settings.hook_competition != "none"
        or settings.index == "etienne_rate",
        "the timing of the survey": bool(settings.timing),
    }
    done, undone = ([name for name in made if made[name] == state] for state in (True, False))
    adjusted = f"adjusted for {listed(done)}" + f" but not for {listed(undone)}" * bool(undone)
    if not done:
        adjusted = f"with no adjustment for {listed(undone, 'or')}"
    return Finding(
        kind="basis",
        step=_STEP,
        text=f"The biomass was divided among {counted(areas, 'area', in_words=True)} by their "
        f"bottom area and their {'modelled' if settings.spatial else 'survey'} catch rates in "
        f"{f'{first}–' * (first < last)}{last}, "
        f"{adjusted}.",
        inputs={"setline": 1} | ({f"spatial/{settings.spatial}": 1} if settings.spatial else {}),
        years=tuple(range(first, last + 1)),
    )


def _yields(
    total: pd.Series, now: pd.DataFrame, settings: Apportionment, summary: dict[str, Any]
) -> Finding:
    shown, unit = _shown(now), summary["unit"]

    def told(name: str) -> str:
        limits = interval(total[f"{name}_lower"], total[f"{name}_upper"], shown)
        return f"{shown(total[name])} {unit}" + f" (95% interval {limits})" * _has_error(settings)

    names = [name for name in ("total_yield", "fishery_yield") if now[name].notna().any()]
    fishery = f", which after other removals leaves a fishery yield of {told(names[-1])}"
    return Finding(
        kind="advice",
        step=_STEP,
        subject="yield",
        text=f"A coastwide biomass of {shown(total['biomass'])} {unit} in {summary['biomass_year']}"
        f" gives a total yield of {told('total_yield')}{fishery * (len(names) > 1)}.",
        stress=f"{shown(total[names[-1]])} {unit}",
        bearing=Bearing.HIGH,
        adverse=bool(now["negative_yield"].any()),
        numbers={name: total[name] for name in ("biomass", *names)},
        tables=(f"{_STEP}/shares", f"{_STEP}/yields"),
    )


def _shares(now: pd.DataFrame, summary: dict[str, Any], has_yield: bool) -> Finding:
    def told(row: pd.Series, words: str = "") -> str:
        limits = interval(100 * row["lower"], 100 * row["upper"], partial(number, decimals=1))
        return _share(row["share"]) + f" ({words}{limits}%)" * bool(row["upper"] > row["lower"])

    ordered = now.sort_values("share")
    least, most = ordered.iloc[0], ordered.iloc[-1]
    text = (
        f"Area {most['area']} has the largest share of the biomass, {told(most, '95% interval ')}"
    )
    text += f", and area {least['area']} the smallest, {told(least)}." if len(now) > 1 else "."
    return Finding(
        kind="advice" if has_yield else "level",
        step=_STEP,
        subject="shares",
        text=text,
        bearing=Bearing.HIGH,
        numbers=dict(zip(now["area"], now["share"], strict=True)),
        tables=(f"{_STEP}/shares",),
        figure=f"{_STEP}/shares",
    )


def _largest_change(shares: pd.DataFrame) -> Iterator[Finding]:
    """Of the area whose share has clearly moved by the most percentage points."""
    moved = []
    for area, rows in shares.groupby("area", sort=False):
        spread = np.log(rows["upper"] / rows["lower"].where(rows["lower"] > 0)) / (2 * Z_95)
        series = YearlySeries(
            step=_STEP,
            subject=f"share {area}",
            name=f"the share of area {area}",
            rows=rows[["year"]].assign(value=rows["share"], se_log=spread),
            style=_share,
            table=f"{_STEP}/history",
            bearing=Bearing.MEDIUM,
            is_abundance=False,
        )
        moved += [each for each in series.findings() if each.kind == "change"]
    clear = [each for each in moved if "change" in each.numbers]
    yield from sorted(clear, key=lambda each: each.numbers["trough"] - each.numbers["peak"])[:1]


def _wide_shares(now: pd.DataFrame) -> Iterator[Finding]:
    wide = now[now["upper"] >= _WIDE * now["lower"].where(now["upper"] > 0)]
    if len(wide):
        limits = (
            f"from {_share(row.lower)} to {_share(row.upper)} in area {row.area}"
            for row in wide.itertuples()
        )
        yield Finding(
            kind="wide_interval",
            step=_STEP,
            text=f"{'A share is' if len(wide) == 1 else 'Some shares are'} uncertain by a factor "
            f"of two or more: the 95% interval runs {listed(limits)}.",
            numbers={
                f"{row.area}_factor": row.upper / row.lower
                for row in wide.itertuples()
                if row.lower
            },
            tables=(f"{_STEP}/shares",),
        )


def _options(
    now: pd.DataFrame, options: pd.DataFrame, settings: Apportionment, unit: str
) -> Iterator[Finding]:
    """The area that another option moves most. A given division is a check on the survey's."""
    both = options.merge(now, on="area", suffixes=("", "_chosen"))
    both["change"] = (
        both["share"] / both["share_chosen"].where(both["share_chosen"] > 0) - 1
    ).abs()
    given = [name for name, option in settings.options.items() if option.biomass_by_area]
    both = both.dropna(subset="change").sort_values("change")
    for is_given, rows in both.groupby(both["option"].isin(given)):
        row = rows.iloc[-1]
        if row.change < 1e-6 or (is_given and row.change < _DIFFERENT):
            continue
        text = f"area {row.area} has {_share(row.share)} of the biomass, against "
        text += f"{_share(row.share_chosen)} as apportioned"
        tables = [f"{_STEP}/options-share", f"{_STEP}/shares"]
        if is_given and pd.notna(row.fishery_yield + row.fishery_yield_chosen):
            yields = map(_shown(now), (row.fishery_yield, row.fishery_yield_chosen))
            text += ", and a fishery yield of {} {unit} against {}".format(*yields, unit=unit)
            tables = [tables[0], f"{_STEP}/options-fishery", tables[1], f"{_STEP}/yields"]
        opening = "Under option" if is_given else "The largest relative change comes with option"
        link = "whose biomass by area is given," if is_given else "under which"
        yield Finding(
            kind="conflict" if is_given else "level",
            step=_STEP,
            subject="options",
            text=f"{opening} “{row.option}”, {link} {text}.",
            bearing=Bearing.MEDIUM if is_given else Bearing.LOW,
            numbers={"share": row.share, "as_apportioned": row.share_chosen},
            tables=tuple(tables),
        )
