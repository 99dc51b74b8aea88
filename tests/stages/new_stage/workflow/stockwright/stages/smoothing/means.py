from stockwright.inputs.reader import read_strict
from stockwright.inputs.schema import Column, Schema

SCHEMA = Schema("multipliers", {"year": Column("integer"), "multiplier": Column("number")})


def check(smoothing):
    return read_strict(smoothing.multipliers, SCHEMA).notes


def smoothed(table, smoothing, name):
    multipliers = read_strict(smoothing.multipliers, SCHEMA).frame.set_index("year")["multiplier"]
    factor = table["year"].map(multipliers).fillna(1)
    means = table[["index", "lower", "upper"]].rolling(smoothing.window, min_periods=1).mean()
    return table.assign(series=name, **means.mul(factor, axis=0))
