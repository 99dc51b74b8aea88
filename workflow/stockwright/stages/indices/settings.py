"""The indices section: series that were made elsewhere."""

from typing import Annotated

from pydantic import Field

from stockwright.config.base import Labelled
from stockwright.config.tables import TableSpec


class SuppliedIndex(Labelled, TableSpec):
    """A table with the columns year, index, and one of se_log, cv and se_index.

    A `series` column with several values gives the series `<name>.<value>`.
    """

    se_log: Annotated[float, Field(gt=0, le=5)] | None = None
    """One standard error of the log index for every year, if the file has none."""
    errors: TableSpec | None = None
    """The errors, if they have a table of their own: year, series, and se_log, cv or se_index."""
    errors_vs_base: bool = False
    """Whether the errors are of ratios to a base year, whose own is zero or empty, as papers print
    them. They are then converted, approximately, to errors about the series' mean."""
