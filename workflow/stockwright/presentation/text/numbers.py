"""Numbers as a document prints them. Results keep full precision; only these functions round.

Halves round away from zero, as a reader would round them. A missing value prints as a dash.
"""

import math
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

from stockwright.results.ices_rounding import ices_rounded

MISSING = "–"
_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)


def is_missing(value: Any) -> bool:
    """True for None, NaN and pandas' NA."""
    try:
        return value is None or bool(value != value)
    except TypeError:
        return True


def number(value: Any, decimals: int = 0, *, sign: bool = False) -> str:
    """A fixed number of decimals, with thousands separated: 12,345.7."""
    if is_missing(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    rounded = _decimal(value).quantize(Decimal(1).scaleb(-decimals), context=_WIDE)
    prefix = "−" if rounded < 0 else "+" if sign and rounded > 0 else ""
    return f"{prefix}{rounded.copy_abs():,f}"


def significant(value: Any, digits: int = 3, *, sign: bool = False) -> str:
    """Significant figures with trailing zeros kept, and no exponent: 0.0450, 12,300."""
    if is_missing(value) or math.isinf(value) or value == 0:
        return number(value)
    rounded = Context(prec=digits, rounding=ROUND_HALF_UP).plus(_decimal(value))
    return number(rounded, digits - 1 - rounded.adjusted(), sign=sign)


def amount(value: Any) -> str:
    """A quantity of any size: whole from 100 up, and three significant figures below."""
    return number(value) if is_missing(value) or abs(value) >= 99.95 else significant(value)


def weight(value: Any) -> str:
    """Catch less landings leaves a speck of rounding error where nothing is discarded."""
    return amount(value if is_missing(value) else round(value, 6))


def ices(value: Any, *, sign: bool = False) -> str:
    """ICES rounding: three significant figures if the first is 1, otherwise two.

    It is for rates, ratios and percentages. Catch, biomass and numbers take `number`.
    """
    if is_missing(value) or math.isinf(value) or value == 0:
        return number(value)
    rounded = ices_rounded(value)
    return number(rounded, -int(rounded.as_tuple().exponent), sign=sign)


def ices_percent(fraction: Any) -> str:
    """A change, given as a fraction, in ICES rounding with its sign: +12.3%, −4.0%."""
    return MISSING if is_missing(fraction) else f"{ices(100 * fraction, sign=True)}%"


def _change(fraction: Any) -> str:
    """Likewise, but to one decimal below 1%, where further digits are a simulation's noise."""
    small = not is_missing(fraction) and 0 < abs(fraction) < 0.01
    return percent(fraction, 1, sign=True) if small else ices_percent(fraction)


def percent(fraction: Any, decimals: int = 0, *, sign: bool = False) -> str:
    """A fraction in percent. Some is never printed as none, nor nearly all as all."""
    if is_missing(fraction):
        return MISSING
    text, step = number(100 * fraction, decimals, sign=sign), 10.0**-decimals
    if not sign and 1e-12 < fraction < step / 200:
        return f"<{number(step, decimals)}%"
    if not sign and 1 - step / 200 <= fraction < 1 - 1e-12:
        return f">{number(100 - step, decimals)}%"
    return f"{text}%"


def p_value(value: Any) -> str:
    return "<0.0001" if not is_missing(value) and value < 0.0001 else number(value, 4)


def _rough_p(value: Any) -> str:
    """As many digits as a reader can use: 0.88, 0.034, <0.001."""
    if is_missing(value) or value >= 0.0995:
        return number(value, 2)
    return "<0.001" if value < 0.001 else number(value, 3)


def year(value: Any) -> str:
    """A year or an age, without a separator."""
    return MISSING if is_missing(value) else str(int(value))


def interval(lower: Any, upper: Any, style: Any = amount) -> str:
    """`0.81–1.24`, or `−0.2 to 0.4` where a dash would read as a minus."""
    if is_missing(lower) or is_missing(upper):
        return MISSING
    return f"{style(lower)}{' to ' if lower < 0 else '–'}{style(upper)}"


def _decimal(value: Any) -> Decimal:
    # Fifteen digits drop the binary error, so that 0.285 is a half and rounds up.
    return value if isinstance(value, Decimal) else Decimal(f"{float(value):.15g}")
