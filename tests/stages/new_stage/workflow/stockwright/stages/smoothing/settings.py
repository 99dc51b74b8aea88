from stockwright.config.base import Section
from stockwright.config.tables import TableSpec


class Smoothing(Section):
    """A running mean."""

    series: str
    """The series to smooth."""
    window: int = 3
    """The number of years in each mean."""
    multipliers: TableSpec
    """A factor on some years: year, multiplier."""
