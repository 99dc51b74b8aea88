"""ICES's rule for rounding rates. Documents print by it, and reference points can be set by it."""

from decimal import ROUND_HALF_UP, Decimal


def ices_rounded(value: float | Decimal) -> Decimal:
    """Three significant figures if the first is 1, otherwise two. Halves round away from zero."""
    # Fifteen digits drop the binary error, so that 0.285 is a half and rounds up.
    exact = Decimal(f"{float(value):.15g}")
    digits = 3 if exact.as_tuple().digits[0] == 1 else 2
    return exact.quantize(Decimal(1).scaleb(exact.adjusted() + 1 - digits), ROUND_HALF_UP)
