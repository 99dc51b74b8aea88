"""Units of measure, and exact conversion between them."""

import math
import re
from fractions import Fraction
from itertools import pairwise
from typing import Any

from stockwright.errors import InputError, suggestion

_POUND = Fraction("0.45359237")

# For each dimension: the spellings of a unit, the usual one first, and its size.
_UNITS: dict[str, dict[str, Fraction | int]] = {
    "mass": {
        "mg": Fraction(1, 10**6),
        "g gram grams": Fraction(1, 1000),
        "kg kgs kilo kilos kilogram kilograms": 1,
        "t tonne tonnes": 1000,
        "kt kilotonnes": 10**6,
        "lb lbs pound pounds": _POUND,
        "klb": 1000 * _POUND,
        "Mlb mlbs": 10**6 * _POUND,
    },
    "time": {
        "s sec second seconds": 1,
        "min mins minute minutes": 60,
        "h hr hrs hour hours hh:mm hh.mm hhmm": 3600,
        "d day days": 86400,
    },
    "length": {
        "mm": Fraction(1, 1000),
        "cm": Fraction(1, 100),
        "dm": Fraction(1, 10),
        "m metre metres meter meters": 1,
        "km": 1000,
        "in inch inches": Fraction("0.0254"),
        "ft foot feet": Fraction("0.3048"),
        "fm fathom fathoms": Fraction("1.8288"),
        "nmi nm": 1852,
    },
    "area": {
        "m2 sqm": 1,
        "ha hectare hectares": 10**4,
        "km2 sqkm": 10**6,
        "nmi2 nm2 sqnm sqnmi": 1852**2,
    },
    "count": {
        "number 1 n numbers count fish individuals": 1,
        "thousands thousand": 1000,
        "millions million": 10**6,
    },
    "hooks": {"hooks hook": 1, "100hooks": 100, "1000hooks": 1000},
    "skates": {"skates skate": 1},
    "pots": {"pots pot traps trap": 1},
    "sets": {"sets set": 1},
    "hauls": {"hauls haul tows tow": 1},
    "length/time": {"kn knot knots": Fraction(1852, 3600)},
    "temperature": {"degC °c c celsius": 1, "0.1degC": Fraction(1, 10)},
    "fraction": {"fraction": 1, "% percent pct": Fraction(1, 100)},
    "power": {"kW": 1, "hp": Fraction("0.73549875")},
}
_SPELLINGS = {
    spelling.casefold(): (name, Fraction(size))
    for name, units in _UNITS.items()
    for spellings, size in units.items()
    for spelling in spellings.split()
}
_MIX_UPS: dict[str, dict[float, str]] = {
    "mass": {1000: "kg and t, or g and kg"},
    "time": {60: "minutes and hours", 24: "hours and days", 3600: "seconds and hours"},
    "length": {3.28: "feet and metres", 10: "mm and cm, or dm and m", 1000: "m and km"},
    "area": {3.43: "km² and nmi²", 100: "hectares and km²", 10**6: "m² and km²"},
    "count": {1000: "numbers and thousands"},
    "fraction": {100: "fractions and percentages"},
}
_SCALES = {
    **dict.fromkeys(("000", "000s", "1000", "1000s", "x1000", "thousand", "thousands"), 1000),
    **dict.fromkeys(("million", "millions"), 10**6),
}
_NO_RATE = ("in", "thousand", "thousands", "million", "millions")
_PER = ("area", "time", "length", "hooks", "skates", "pots", "sets", "hauls")
_FUSED = re.compile(r"(kg|lbs?|num|no|n|t|g)(?:per|p)?(ha|km2|nmi2|nm2|m2|hr|hour)")


def dimension(unit: str) -> str | None:
    """`mass` for kg and `mass/area` for kg/km2. None if the unit is unknown."""
    measure = _measure(unit)
    return measure[0] if measure else None


def convert(value: Any, unit: str, to: str) -> Any:
    """A number, array or column in another unit of the same dimension."""
    given, wanted = _measure(unit), _measure(to)
    if given is None or wanted is None or given[0] != wanted[0]:
        raise InputError(f"'{unit}' cannot be converted to {to}. {unit_hint(unit, (to,))}")
    ratio = given[1] / wanted[1]
    if ratio == 1:
        return value
    # Dividing by 60 is exact where multiplying by 1/60 is not.
    return value / ratio.denominator if ratio.numerator == 1 else value * float(ratio)


def same_dimension(one: str, other: str) -> bool:
    return dimension(one) is not None and dimension(one) == dimension(other)


def same_unit(one: str, other: str) -> bool:
    return _measure(one) is not None and _measure(one) == _measure(other)


def unit_hint(unit: str, accepted: tuple[str, ...]) -> str:
    """A sentence that lists the units of the same dimensions as `accepted`."""
    names = [
        name
        for each in accepted
        for name in [s.split()[0] for s in _UNITS.get(dimension(each) or "", {})] or [each]
    ]
    if unit.casefold() in ("ton", "tons", "mt"):
        return "Write t for metric tonnes."
    return f"Choose from: {', '.join(names)}." if names else suggestion(unit, accepted)


def usual_spelling(unit: str) -> str:
    """`kg` for `Kilos`."""
    known = _UNITS.get(dimension(unit) or "", {})
    return next((each.split()[0] for each in known if same_unit(each.split()[0], unit)), unit)


def likely_mix_up(unit: str | None, times: float) -> str | None:
    """The two units of this one's dimension that differ about so many times."""
    pairs = _MIX_UPS.get((dimension(unit or "") or "").partition("/")[0], {})
    nearest = min(pairs, key=lambda ratio: abs(math.log(times / ratio)), default=None)
    return pairs[nearest] if nearest and 0.4 < times / nearest < 2.5 else None


def unit_in_header(header: str, accepted: tuple[str, ...]) -> str | None:
    """The accepted unit that a header such as `catch_t`, `Depth (fm)` or `CPUE_KGHA` names."""
    dimensions = {dimension(unit) for unit in accepted} - {None}
    if rate := rate_in_header(header, accepted):
        return rate if dimension(rate) in dimensions else None
    words = [word for word in _words(header) if word.casefold() != "per"]
    if len(words) > 2 and dimension(ratio := "/".join(words[-2:])) and words[-2] not in _NO_RATE:
        return ratio if dimension(ratio) in dimensions else None
    if not words or dimension(words[-1]) not in dimensions:
        return None
    if dimension(words[-1]) == "count":
        # `fish` or `n` says what is counted, and only `thousands` says in what unit.
        return None if same_unit(words[-1], "number") else words[-1]
    if len(words) > 1 and (scale := _SCALES.get(words[-2].casefold())):
        return f"{scale} {words[-1]}"
    # Alone, a short word such as t, day or min is as likely to mean something else.
    telling = len(words) > 1 or len(words[0]) > 3 or words[0].casefold() in ("lb", "lbs")
    return words[-1] if telling else None


def rate_in_header(header: str, accepted: tuple[str, ...]) -> str | None:
    """A weight or number per area or effort, as in `kg_per_hour`, `kgpm2` or `cpue_kg_ha_der`.

    It is sought only for a column that takes a weight or a number, as such or per something.
    """
    above = {(dimension(unit) or "").partition("/")[0] for unit in accepted} & {"mass", "count"}
    words = [word.casefold() for word in _words(header) if word.casefold() != "per"]
    fused = [match.groups() for word in words if (match := _FUSED.fullmatch(word))]
    for top, bottom in [*pairwise(words), *fused]:
        top = "number" if top in ("no", "num") else top
        per = _PER if dimension(top) == "mass" else ("area",)
        if dimension(top) in above and dimension(bottom) in per:
            return f"{top}/{bottom}"
    return None


def without_unit(header: str, accepted: tuple[str, ...]) -> str | None:
    """`Catch` for `Catch (kg)` or `Catch in tonnes`. None if the header names no such unit."""
    unit, words = unit_in_header(header, accepted), _words(header)
    if unit is None:
        return None
    named = {*re.split(r"[/ ]", unit.casefold()), "per", "in", *_SCALES}
    while words and (words[-1].casefold() in named or _FUSED.fullmatch(words[-1].casefold())):
        words.pop()
    return " ".join(words)


def _words(header: str) -> list[str]:
    text = re.sub(r"(?i)(?<![a-z])sq[\W_]+", "sq", header.replace("²", "2").replace("^2", "2"))
    return re.findall(r"[^\W_]+|%", text)


def _measure(unit: str) -> tuple[str, Fraction] | None:
    text = re.sub(r"[\s^]", "", unit.casefold().replace("²", "2").replace(" per ", "/"))
    match [_scaled(part) for part in text.split("/")]:
        case [(name, size)]:
            return name, size
        case [(above, size), (below, divisor)]:
            return f"{above}/{below}", size / divisor
    return None


def _scaled(text: str) -> tuple[str, Fraction] | None:
    """A unit, or a power of ten of it: `1000t`, `0.1m`."""
    multiple = re.fullmatch(r"(10{1,9}|0\.0{0,8}1)(\D.*)", text)
    if text in _SPELLINGS or not multiple or multiple[2] not in _SPELLINGS:
        return _SPELLINGS.get(text)
    name, size = _SPELLINGS[multiple[2]]
    return name, size * Fraction(multiple[1])
