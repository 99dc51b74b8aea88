"""Whether catches and indices can be fitted, with a count of every value that is left out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockwright.errors import InputError, in_words, suggestion, year_runs
from stockwright.results.notes import Note
from stockwright.stages.production.data import CATCH_COLUMNS, INDEX_COLUMNS, Observations
from stockwright.stages.production.grid import SLACK
from stockwright.stages.production.model import has_seasons, parameter_names
from stockwright.stages.production.settings import ModelSettings
from stockwright.stages.production.starting import fixed_values

LONGEST_CATCH = 96
"""In steps. The work of a catch grows with the square of their number."""
_FEWEST = 5
_FEWEST_YEARS = 3
_ROUNDING = 0.002
_STRAY_YEARS = 10


def checked(
    catches: pd.DataFrame, indices: pd.DataFrame, unit: str, settings: ModelSettings
) -> tuple[Observations, list[Note]]:
    """Each row has its `place`, for messages. Empty values and zeros have no logarithm."""
    catches = catches.sort_values("time", ignore_index=True)
    _require_intervals(catches, settings.steps_per_year)
    notes = [*_left_out(catches, "catch", "The catch")]
    order = pd.Categorical(indices["series"], indices["series"].unique()).codes
    indices = indices.iloc[np.lexsort((indices["time"], order))]
    for name, rows in indices.groupby("series", sort=False):
        notes += _left_out(rows, "index", f"The {_index(name)}")
        if (count := int((rows["index"] > 0).sum())) < 2:
            raise InputError(
                f"{rows['place'].iloc[0]}: the {_index(name)} has {count} value(s) above zero, "
                "too few for its two parameters, a catchability and an error. Leave the series out."
            )
    catches, indices = catches[catches["catch"] > 0], indices[indices["index"] > 0]
    data = Observations(
        catches[CATCH_COLUMNS].reset_index(drop=True),
        indices[INDEX_COLUMNS].reset_index(drop=True),
        unit,
    )
    if shortage := too_few(data, settings):
        raise InputError(f"production: {shortage} The category 3 rules need fewer.")
    notes += [*_gaps(data.catches), *_outside_the_catches(indices, data)]
    _require_settings(data, settings)
    return data, notes


def too_few(data: Observations, settings: ModelSettings) -> str | None:
    """Why these data cannot determine the parameters, if their number alone tells."""
    catches, values = len(data.catches), len(data.indices)
    free = len({*parameter_names(data, settings)} - {*fixed_values(data, settings)})
    if min(catches, values) < _FEWEST or catches + values <= free:
        return (
            f"{catches} catch(es) and {values} index value(s) are too few for {free} parameters. "
            f"It takes at least {_FEWEST} of each, and more observations than parameters."
        )
    if (years := data.catches["length"].sum()) < _FEWEST_YEARS - SLACK:
        return f"The catches cover {years:.3g} years, too few. It takes at least {_FEWEST_YEARS}."
    return None


def _require_intervals(catches: pd.DataFrame, steps_per_year: int) -> None:
    start, length, place = (catches[name].to_numpy() for name in ("time", "length", "place"))
    end, steps = start + length, length * steps_per_year
    for row in np.flatnonzero(start[1:] < end[:-1] - _ROUNDING)[:1]:
        raise InputError(
            f"{place[row + 1]}: this catch starts at {start[row + 1]:.8g}, and so overlaps that of "
            f"{start[row]:.8g} to {end[row]:.8g} ({place[row].rpartition(', ')[2]}). Each needs "
            "its `length` in years, which is 1 by default."
        )
    for row in np.flatnonzero((np.abs(steps - np.rint(steps)) > SLACK) | (steps < 0.5))[:1]:
        raise InputError(
            f"{place[row]}: a length of {length[row]:.4g} years is no whole number of the model's "
            f"{steps_per_year} steps a year. Set `steps_per_year`: 12 or 24 suits months."
        )
    for row in np.flatnonzero(steps > LONGEST_CATCH + SLACK)[:1]:
        raise InputError(
            f"{place[row]}: a catch over {length[row]:.4g} years spans more than {LONGEST_CATCH} "
            "of the model's steps. Check that `length` is in years, or lower `steps_per_year`."
        )


def _index(name: object) -> str:
    """The one series of a table without names is itself called index."""
    return "index" if name == "index" else f"index {name}"


def _left_out(rows: pd.DataFrame, column: str, subject: str) -> Iterator[Note]:
    for what, chosen in (("empty", rows[column].isna()), ("zero", rows[column] == 0)):
        if chosen.any():
            years = np.floor(rows.loc[chosen, "time"]).astype(int)
            message = f"{subject} is {what} in {in_words(year_runs(years))}, and {chosen.sum()} "
            message += "value(s) are left out as unknown."
            if what == "zero":
                message += " Give a small value with a large `sd_factor` for a true zero."
            yield Note("warning" if what == "zero" else "info", message)


def _gaps(catches: pd.DataFrame) -> Iterator[Note]:
    starts, ends = catches["time"].to_numpy(), (catches["time"] + catches["length"]).to_numpy()
    gaps = np.flatnonzero(starts[1:] > ends[:-1] + _ROUNDING)
    years = [
        year
        for gap in gaps
        for year in range(int(ends[gap] + _ROUNDING), int(starts[gap + 1] - _ROUNDING) + 1)
    ]
    if years:
        message = (
            f"There is no catch for all or part of {in_words(year_runs(years))}. The model takes "
            "it as unknown, not as zero, and lets fishing go on."
        )
        yield Note("warning", message)


def _outside_the_catches(indices: pd.DataFrame, data: Observations) -> Iterator[Note]:
    """An index may run a little before and after the catches, as a survey often does."""
    first, end = float(data.catches["time"].iloc[0]), data.end_of_catches
    span = f"the catches' years, {int(first)}-{int(end - _ROUNDING)}"
    times = np.unique([first, end, *indices["time"]])
    far = np.diff(times) > _STRAY_YEARS
    earliest = times[1:][far & (times[1:] <= first)].max(initial=-np.inf)
    latest = times[:-1][far & (times[:-1] >= end)].min(initial=np.inf)
    for name, rows in indices.groupby("series", sort=False):
        if not rows["time"].between(first, end).any():
            raise InputError(
                f"{rows['place'].iloc[0]}: the {_index(name)} runs from {rows['time'].min():.8g} "
                f"to {rows['time'].max():.8g}, wholly outside {span}."
            )
        for row in rows[~rows["time"].between(earliest, latest)].head(1).to_dict("records"):
            raise InputError(
                f"{row['place']}: the {_index(name)} has a value at {row['time']:.8g}, outside "
                f"{span} and over {_STRAY_YEARS} years from any other observation."
            )
        if len(outside := rows[~rows["time"].between(first - 1, end + 1)]):
            years = in_words(year_runs(np.floor(outside["time"])))
            message = (
                f"The {_index(name)} has {len(outside)} value(s) outside {span}: in {years}. "
                "They are used, with the catch of those years taken as unknown."
            )
            yield Note("warning", message)


def _require_settings(data: Observations, settings: ModelSettings) -> None:
    priors = settings.priors
    named = {f"priors.{key}": getattr(priors, key) for key in ("q", "sd_index")}
    for key, names in (named | {"robust.indices": settings.robust.indices}).items():
        for name in names if isinstance(names, dict | list) else ():
            if name not in data.series:
                hint = suggestion(name, data.series)
                raise InputError(f"production.{key}: there is no series '{name}'. {hint}")
    free = {*parameter_names(data, settings)} - {*fixed_values(data, settings)}
    known = sorted(name.removeprefix("log_") for name in free if name.startswith("log_"))
    for name in settings.starting_values:
        if name not in known:
            raise InputError(
                f"production.starting_values: no parameter '{name}' is estimated. "
                f"{suggestion(name, known)}"
            )
    start = data.first_time - settings.spin_up_steps / settings.steps_per_year
    for name, prior in priors.at_times().items():
        if not start <= prior.time <= data.end:
            raise InputError(
                f"production.priors.{name}.time: {prior.time:.8g} is outside the model's years, "
                f"{start:.8g} to {data.end:.8g}."
            )
    if has_seasons(data, settings) and data.catches["length"].min() > 0.26:
        raise InputError("production.seasons: a seasonal F needs catches by quarter or by month.")
