"""Units of measure, and exact conversion between them."""

import re
from fractions import Fraction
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
        "m metre metres meter meters": 1,
        "km": 1000,
        "in inch inches": Fraction("0.0254"),
        "ft foot feet": Fraction("0.3048"),
        "fm fathom fathoms": Fraction("1.8288"),
        "nmi nm": 1852,
    },
    "area": {"m2": 1, "ha hectare hectares": 10**4, "km2": 10**6, "nmi2 nm2": 1852**2},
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
    "power": {"kW": 1, "hp": Fraction("0.73549875")},
}
_SPELLINGS = {
    spelling.casefold(): (name, Fraction(size))
    for name, units in _UNITS.items()
    for spellings, size in units.items()
    for spelling in spellings.split()
}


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


def unit_in_header(header: str, accepted: tuple[str, ...]) -> str | None:
    """The accepted unit with which a header such as `catch_t`, `Depth (fm)` or `tonnes` ends."""
    words = re.findall(r"[^\W_]+", header.replace("²", "2"))
    words = [word for word in words if word.casefold() != "per"]
    dimensions = {dimension(unit) for unit in accepted} - {None, "count"}
    if len(words) > 2 and dimension(ratio := "/".join(words[-2:])):
        return ratio if dimension(ratio) in dimensions else None
    # Alone, a short word such as t, day or min is as likely to mean something else.
    telling = len(words) > 1 or any(len(w) > 3 or w.casefold() in ("lb", "lbs") for w in words)
    return words[-1] if telling and dimension(words[-1]) in dimensions else None


def _measure(unit: str) -> tuple[str, Fraction] | None:
    text = re.sub(r"[\s^]", "", unit.casefold().replace("²", "2").replace(" per ", "/"))
    parts = [_SPELLINGS.get(part) for part in text.split("/")]
    match parts:
        case [(name, size)]:
            return name, size
        case [(above, size), (below, divisor)]:
            return f"{above}/{below}", size / divisor
    return None
