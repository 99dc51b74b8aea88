"""Years and levels of a restricted logbook that rest on too few vessels."""

import numpy as np
import pandas as pd

from stockwright.errors import year_runs
from stockwright.results.notes import Note
from stockwright.stages.cpue.annual import MIN_VESSELS, _vessels
from stockwright.stages.cpue.factors import cross
from stockwright.stages.cpue.grouping import regroup
from stockwright.stages.cpue.standardise import Standardised


def _without_thin_years(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The tables that would give such a year's raw rate. The index itself stays whole.

    Each is centred on all years, from which a blank could be worked back. So where there is a
    blank, it is centred on the others.
    """
    annual, steps, influence = (tables[name] for name in ("annual", "steps", "influence"))
    thin = annual["vessels"] < MIN_VESSELS
    if not thin.any():
        return {}
    keys = ["series", "year"]
    blanks = pd.MultiIndex.from_frame(annual.loc[thin, keys])
    hidden = pd.Series(pd.MultiIndex.from_frame(steps[keys]).isin(blanks), steps.index)
    centre = _centre(steps["index"].mask(hidden), [steps["series"], steps["step"]])
    index = (steps["index"] / centre).where(steps["series"].isin(blanks.levels[0]), steps["index"])
    steps = steps.assign(index=index.mask(hidden & (steps["step"] < steps["step"].max())))

    standardised = annual[keys].merge(tables["index_table"], "left", on=keys)["index"]
    raw = annual["nominal"].astype(float)
    scaled = raw * _centre(standardised / raw.where(raw > 0), [annual["series"]])
    affected = annual["series"].isin(blanks.levels[0])
    annual = annual.assign(nominal_index=scaled.where(affected, annual["nominal_index"]))

    fleet = annual.groupby("year")["vessels"].max()
    if len(influence) and (few := influence["year"].map(fleet) < MIN_VESSELS).any():
        shown = influence["influence"].mask(few)
        influence = influence.assign(influence=shown / _centre(shown, [influence["term"]]))
    return {"annual": annual, "steps": steps, "influence": influence}


def _centre(values: pd.Series, by: list[pd.Series]) -> pd.Series:
    """The geometric mean of each group, or 1 where it has no value."""
    logs = pd.Series(np.log(values), values.index)
    return pd.Series(np.exp(logs.groupby(by).transform("mean")), values.index).fillna(1.0)


def _thin_terms(result: Standardised) -> list[str]:
    """The terms with a level that is one or two vessels' fishing power.

    Its other levels would give that one away, as they are relative to it or centred with it.
    """
    records = result.fished
    if "vessel" not in records:
        return []
    records = regroup(records, {f: to for f, to in result.groups.items() if f != "vessel"})
    found = []
    for block in result.model.rate.fit.terms:
        is_index = "year" in block.factors and {*block.factors} <= {"year", result.settings.split}
        if block.factors and not is_index and not result.settings.identifies(block.factors):
            codes, levels = cross(records, block.factors)
            vessels = np.asarray(_vessels(records, codes, len(levels)))
            if ((vessels > 0) & (vessels < MIN_VESSELS)).any():
                found.append(block.name)
    return found


def _thin_year_notes(annual: pd.DataFrame) -> list[Note]:
    thin = annual[annual["vessels"] < MIN_VESSELS]
    return [
        Note(
            "warning",
            f"In {', '.join(year_runs(rows['year']))} the index “{name}” rests on fewer than three "
            "vessels of a restricted logbook. Its raw figures are withheld, but the index is "
            "shown, and tells roughly how well those vessels fished.",
        )
        for name, rows in thin.groupby("series", sort=False)
    ]
