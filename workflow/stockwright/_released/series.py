"""Finding the index table that holds a series which the stock file names."""

from stockwright.errors import SettingError, suggestion
from stockwright.plan.stock import Stock

SECTIONS = ("cpue", "indices", "combine", "trawl")
"""The sections whose entries each write <section>/<name>/index.csv."""


def series_folders(stock: Stock) -> dict[str, str]:
    """The folder of every entry that makes an index table, by the entry's name."""
    folders: dict[str, str] = {}
    for section in SECTIONS:
        for name in getattr(stock, section):
            if name in folders:
                raise SettingError(
                    (section, name),
                    f"{folders[name].replace('/', '.')} has the same name. "
                    "Series are referred to by name, so rename one.",
                )
            folders[name] = f"{section}/{name}"
    return folders


def series_table(stock: Stock, series: str, key: tuple[str | int, ...]) -> str:
    """The index table of `greenland` or `greenland.north`, which the stock file names at `key`."""
    folders = series_folders(stock)
    entry = series.partition(".")[0]
    if entry not in folders:
        raise SettingError(key, f"this stock has no series '{entry}'. {suggestion(entry, folders)}")
    return f"{folders[entry]}/index.csv"
