"""Reading the stomach table: a row per fish and prey becomes fish, and the items in them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockwright.config.tables import TableSpec
from stockwright.errors import InputError
from stockwright.inputs.schema import Column, Grain, Schema
from stockwright.inputs.screening.survey_rows import Rows, folded, keys_of
from stockwright.stages.predation.settings import Predation

TEMPERATURE_RANGE_C = (-2.5, 35)
STOMACHS = Schema(
    "stomachs",
    {
        "fish": Column("text", role="identity"),
        "year": Column("integer", required=False),
        "length": Column("number", unit="cm", fold=4, plausible=(0, 500)),
        "prey": Column("text", role="species"),
        "prey_weight": Column("number", unit="g", role="amount", patchy=True),
        "contents_weight": Column("number", unit="g", required=False),
        "temperature": Column("number", unit="degC", required=False),
        **dict.fromkeys(("stomachs", "feeding", "regurgitated"), Column("number", required=False)),
    },
    grain=Grain("prey in a stomach"),
)


@dataclass(frozen=True)
class Stomachs:
    """A sample is one fish, or a pool of fish of one length."""

    rows: Rows
    sample_of_row: NDArray[np.intp]
    samples: pd.DataFrame
    """length, temperature, stomachs, feeding, regurgitated and contents_g (of the whole pool)."""
    prey_g: NDArray[np.float64]
    """Each row's weight of prey."""

    @property
    def usable(self) -> NDArray[np.bool_]:
        """By sample."""
        return self.of_samples(self.rows.usable)

    def of_samples(self, by_row: NDArray) -> NDArray:
        """A value that all of a sample's rows share."""
        return by_row[np.unique(self.sample_of_row, return_index=True)[1]]


def read_stomachs(spec: TableSpec, settings: Predation) -> Stomachs:
    rows = Rows(
        spec, STOMACHS.adding(dict.fromkeys(settings.tow_id, Column("text", role="identity")))
    )
    frame = rows.frame
    rows.reject(frame["fish"].isna(), "missing fish id")
    keys = [*(["year"] if "year" in rows else []), *settings.tow_id, "fish"]
    sample = keys_of(frame, keys).factorize()[0]

    def in_any_row(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.bincount(sample, mask)[sample] > 0

    partly_chosen = rows.left_out & in_any_row(rows.usable)
    if partly_chosen.any():
        raise InputError(
            f"{rows.place(partly_chosen)}: `keep` leaves out a part of this stomach. The rate "
            "depends on all of its contents, so choose the prey under `prey`, and keep whole fish."
        )
    rows.screen()
    weight = rows.numbers("prey_weight")
    empty = folded(frame["prey"]).isin(["", *map(str.casefold, settings.empty_codes)]).to_numpy()
    weight[empty & np.isnan(weight)] = 0
    rows.reject(~(weight >= 0), "missing or negative prey weight")
    rows.reject(~((rows.numbers("length") > 0) & (rows.numbers("length") < 2000)), "missing length")
    temperature = rows.numbers("temperature")
    rows.reject(is_impossible(temperature), "impossible temperature")
    pools = _pools(rows)

    own = pools.assign(length=rows.numbers("length"), temperature=temperature)
    own["contents_g"] = rows.numbers("contents_weight")
    varying = own.groupby(sample).transform("max") > own.groupby(sample).transform("min")
    for column in ("length", "stomachs", "feeding", "regurgitated", "contents_g"):
        rows.reject(varying[column], f"the rows of one fish id differ in {column}")
    samples = own.groupby(sample).first()
    # A recorded total may include unlisted remains, but cannot be less than what is listed.
    samples["contents_g"] = np.fmax(samples["contents_g"], np.bincount(sample, weight))
    remains = rows.usable & (weight > 0) & (pools["feeding"] == 0).to_numpy()
    if remains.any():
        rows.note(
            "info",
            "Rows with prey in a sample that has no feeding fish, as for skeletal remains: "
            f"{remains.sum():,}, first at {rows.place(remains)}. Such a sample counts as empty.",
        )
    rows.reject(in_any_row(~rows.usable), "another row of the same fish cannot be used")

    if rows.usable.any():
        _note_doubts(rows, samples.loc[np.unique(sample[rows.usable])])
    return Stomachs(rows, sample, samples, weight)


def is_impossible(temperature_c: NDArray[np.float64]) -> NDArray[np.bool_]:
    return (temperature_c < TEMPERATURE_RANGE_C[0]) | (temperature_c > TEMPERATURE_RANGE_C[1])


def _pools(rows: Rows) -> pd.DataFrame:
    one = np.ones(len(rows.frame))
    stomachs = rows.numbers("stomachs") if "stomachs" in rows else one
    regurgitated = np.nan_to_num(rows.numbers("regurgitated"))
    feeding = rows.numbers("feeding") if "feeding" in rows else stomachs - regurgitated
    sound = (stomachs > 0) & (feeding >= 0) & (regurgitated >= 0)
    rows.reject(~(sound & (feeding + regurgitated <= stomachs)), "impossible numbers of stomachs")
    # A fish that regurgitated had fed, so it is no empty stomach, but nothing tells on what.
    rows.leave_out((feeding == 0) & (regurgitated > 0), "regurgitated")
    return pd.DataFrame({"stomachs": stomachs, "feeding": feeding, "regurgitated": regurgitated})


def _note_doubts(rows: Rows, samples: pd.DataFrame) -> None:
    unfed = samples["feeding"] + samples["regurgitated"] < samples["stomachs"]
    if not ((samples["contents_g"] == 0) | unfed).any():
        rows.note(
            "warning",
            "No stomach is empty. If empty ones were left out of the table, consumption is too "
            "high: give each a row with no prey.",
        )
    # A fish weighs about 0.01 L³ g, and seldom holds a quarter of that.
    fullness = samples["contents_g"] / samples["feeding"] / (0.01 * samples["length"] ** 3)
    fed = fullness[(samples["contents_g"] > 0) & (samples["feeding"] > 0)]
    if len(fed) and not 1e-4 < fed.median() < 0.25:
        rows.note(
            "warning",
            f"The median stomach holds {fed.median():.2g} times the usual weight of a fish of its "
            "length. Check the units of length (cm) and prey_weight (g).",
        )
