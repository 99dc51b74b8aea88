"""From logbooks and survey files to a stock assessment, catch advice and documents.

import stockwright as sw
results = sw.run("demo-shrimp")
results.table("cpue/greenland/index")
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from stockwright import _released
from stockwright.errors import InputError, ModelError, StockwrightError

if TYPE_CHECKING:
    from stockwright._api.opening import open
    from stockwright._api.running import run
    from stockwright._api.stock_results import StockResults

__all__ = ["InputError", "ModelError", "StockResults", "StockwrightError", "open", "run"]
__version__ = "0.1.0"

_ON_FIRST_USE = {"open": "opening", "run": "running", "StockResults": "stock_results"}


def __getattr__(name: str) -> Any:
    """Every job imports this package, so the interface loads only when it is used."""
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module 'stockwright' has no attribute '{name}'")
    return getattr(import_module(f"stockwright._api.{_ON_FIRST_USE[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


_released._install()

# Snakemake puts this name in a job's script, above the script's own imports.
if hasattr(_rule := getattr(sys.modules.get("__main__"), "snakemake", None), "output"):
    import_module("stockwright._job_start")._start(_rule)
