"""stockwright.plan.series, which the stages' offers have replaced."""

from stockwright.config.offers import Series
from stockwright.plan.stock import Stock


def series_folders(stock: Stock) -> dict[str, str]:
    return {name: series.folder for name, series in stock.offers().named(Series).items()}


def series_table(stock: Stock, series: str, key: tuple[str | int, ...]) -> str:
    return stock.offers().series(series, key).file("index.csv")
