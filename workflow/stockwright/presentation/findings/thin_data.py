"""Years of a series that rest on few hauls, tows or vessels."""

from collections.abc import Iterator

import pandas as pd

from stockwright.presentation.findings.series import YearlySeries
from stockwright.presentation.text.numbers import number
from stockwright.presentation.text.wording import _sentence, counted, listed, years
from stockwright.results.findings import Bearing, Finding

FEW_SAMPLES = 10
_FEW_VESSELS = 3
_LATEST_YEARS = 3
_MOST_NAMED = 3


def thin_data(
    series: YearlySeries, samples: pd.Series, word: str, vessels: pd.Series | None = None
) -> Iterator[Finding]:
    """`samples` and `vessels` are counts by year, and `word` is what a sample is: `haul`.

    Thin years could change the conclusion if they are the first, among the last, or common.
    """
    few, clauses = samples[samples < FEW_SAMPLES], []
    if len(few) > _MOST_NAMED:
        clauses.append(f"fewer than ten {word}s in {years(few.index)}")
    elif len(few):
        counts = [counted(few.iloc[0], word), *map(number, few.iloc[1:])]
        each = (f"{count} in {year}" for count, year in zip(counts, few.index, strict=True))
        clauses.append(f"only {listed(each)}")
    alone = pd.Index([]) if vessels is None else vessels.index[vessels.between(1, _FEW_VESSELS - 1)]
    if len(alone):
        clauses.append(f"one or two vessels in {years(alone)}")
    if not clauses:
        return
    thin, every = {*few.index, *alone}, sorted(series.rows["year"])
    telling = thin & {every[0], *every[-_LATEST_YEARS:]} or 3 * len(thin) >= len(every)
    yield Finding(
        kind="thin_data",
        step=series.step,
        subject=series.subject,
        text=_sentence(f"{series.name} rests on {', and on '.join(clauses)}"),
        bearing=Bearing.MEDIUM if telling else Bearing.LOW,
        numbers={f"{word}s_{year}": count for year, count in few.items()},
        years=tuple(sorted(map(int, thin))),
        tables=(series.table,),
    )
