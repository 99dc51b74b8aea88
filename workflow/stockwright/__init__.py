"""From logbooks and survey files to a stock assessment, catch advice and documents."""

from stockwright import _released

__version__ = "0.1.0"

_released._install()
