"""What a stage tells the rest of the workflow about itself."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from stockwright.config.base import Section
from stockwright.config.offers import Offer, Offers
from stockwright.config.step import Step

if TYPE_CHECKING:
    import pandas as pd

ReadTable = Callable[[str], "pd.DataFrame"]
"""Reads one of a step's tables by its file name."""


@dataclass(frozen=True)
class Headline:
    """The result that variants and `stockwright diff` compare."""

    file: str
    rows: Callable[[ReadTable], "pd.DataFrame"]
    """Gives `measure` and `value`, and where they apply `year`, `lower`, `upper` and `unit`."""


def _index_rows(read: ReadTable) -> "pd.DataFrame":
    table = read("index.csv")
    whole = table[table["age"].isna()] if "age" in table else table
    return whole.assign(measure="Index " + whole["series"], value=whole["index"])


INDEX_HEADLINE = Headline("index.csv", _index_rows)


@dataclass(frozen=True)
class NewStock:
    """A stock for a new project, made from another program's files."""

    stock_file: str
    files: Mapping[str, bytes]
    """By their names in the stock's folder of resources."""
    notes: Sequence[tuple[str, str]] = ()
    """Each with its level."""


@dataclass(frozen=True, kw_only=True)
class Stage:
    """It loads with the Snakefile, so nothing that it refers to imports a numerical library."""

    key: str
    """Its name in the stock file, under stages/, and under results/<stock>/."""
    about: str
    """The key's description in the stock-file reference."""
    settings: type[Section] | None = None
    named: bool = False
    """Whether the key holds entries by name, each with these settings."""
    steps: Callable[[Any, Offers], Iterable[Step]] = lambda settings, offers: ()
    """From the value of its key. It is called only for a stock that has the key."""
    offers: Callable[[Any], Iterable[Offer]] = lambda settings: ()
    """From the same value: what the other stages may use."""
    headline: Headline | None = None
    """Of the step <key>, or of each <key>/<name>."""
    summary_rank: int = 100
    """Its place in a document's summary: the advice first, then the state of the stock."""
    category: int | None = None
    """For a stage that gives catch advice, the ICES category of its method. If it needs no
    age-based assessment, its sheet.py fills the advice sheet, the annex and Standard Graphs."""
    figures_read: tuple[str, ...] = ()
    """Stages whose results its figures show, besides its own and those that they derive from."""
    exports: tuple[str, ...] = ()
    """Files under results/<stock>/ that a stock with this stage gets besides its documents."""
    path_keys: tuple[str, ...] = ()
    """Its settings that hold a path, besides every `files`."""
    derived_settings: tuple[str, ...] = ()
    """Settings of its steps that follow from the others, and that a diff leaves out."""
    chance_results: tuple[str, ...] = ()
    """Files, as `step/file`, that record where random searches ended. Rounding can change that from
    one machine to the next, so `stockwright verify` compares only what follows from them."""
    vessel_columns: Callable[[Mapping[str, Any]], Iterable[str]] | None = None
    """For a stage whose steps write vessels.csv, the key from names to codes. From a step's
    recorded settings: the columns that identify a vessel, by our names and the files' own."""
    compares: Callable[..., Step] | None = None
    """For the stage that compares variants. It has no key of its own, and this makes its step."""
    starts_from: str | None = None
    """For `stockwright init --from`: `module:function`, which takes that path, the stock's name and
    its folder of resources, and returns a `NewStock`."""

    def headline_file(self, folder: str) -> str | None:
        is_main_step = folder.count("/") == self.named
        return self.headline.file if self.headline and is_main_step else None
