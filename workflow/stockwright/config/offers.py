"""What stages offer each other while a stock is planned. No stage sees another's settings."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from stockwright.config.geo import Bathymetry, Polygons
from stockwright.errors import SettingError, suggestion

Key = tuple[str | int, ...]
ColumnKind = Literal["factor", "number"]


@dataclass(frozen=True)
class Offer:
    folder: str
    """The step that it comes from."""

    @property
    def name(self) -> str:
        return self.folder.rpartition("/")[2]

    def file(self, name: str) -> str:
        return f"{self.folder}/{name}"


@dataclass(frozen=True)
class Hauls(Offer):
    """A clean logbook: hauls.parquet, summary.json and vessels.csv."""

    depth_unit: str = "m"
    """That of its column `depth`, which cleaning leaves as it is."""


@dataclass(frozen=True)
class WantedColumns(Offer):
    """Columns that a step needs a logbook to deliver."""

    logbook: str
    kinds: Mapping[str, ColumnKind]


@dataclass(frozen=True)
class Series(Offer):
    """An index table, index.csv. Its series are `<name>` and `<name>.<part>`."""

    made_from: tuple[str, ...] = ()
    """The series that it sums up."""
    lacks: Callable[[str], str | None] = field(default=lambda part: None, compare=False)
    """Why it has no such part, where the settings alone tell. The whole is the part ''."""


class TrawlSurvey(Offer):
    """tows.csv, strata.csv, tow_lengths.parquet and index_at_age.csv."""


@dataclass(frozen=True)
class SetlineSurvey(Offer):
    """wpue.csv, coast.csv and resamples.parquet."""

    breaks_fm: tuple[float, ...]
    """The limits of its depth strata."""


@dataclass(frozen=True)
class MeasuredBottom(Offer):
    """strata.csv, the sea bed's area by depth."""

    polygons: Polygons


@dataclass(frozen=True)
class AreaSizes(Offer):
    """The bottom areas that the stock file types."""

    nmi2: Mapping[str, float]


@dataclass(frozen=True)
class SeaBed(Offer):
    """A bathymetry grid that the stock file names."""

    bathymetry: Bathymetry


@dataclass(frozen=True)
class SpatialModel(Offer):
    """subareas.csv and covariance.parquet."""

    smooths_years: bool
    """Whether a year's estimate borrows from its neighbours."""
    of_trawl_survey: bool = False


class CatchTables(Offer):
    """by_area.csv."""


@dataclass(frozen=True)
class Consumption(Offer):
    """annual.csv, what a predator eats in a year."""

    prey: tuple[str, ...]
    months: tuple[float, ...]
    """The feeding periods that it is given for."""


class FittedAssessment(Offer):
    """summary.csv, at_age.csv, states.json and fit.json."""


class StockPoints(Offer):
    """reference_points.csv."""


Kind = TypeVar("Kind", bound=Offer)


class Offers:
    """All that the stages of one stock offer."""

    def __init__(self, offers: Iterable[Offer] = ()) -> None:
        self._offers = tuple(offers)

    def every(self, kind: type[Kind]) -> list[Kind]:
        return [offer for offer in self._offers if isinstance(offer, kind)]

    def one(self, kind: type[Kind]) -> Kind | None:
        """For what a stock has at most one of."""
        return next(iter(self.every(kind)), None)

    def named(self, kind: type[Kind]) -> dict[str, Kind]:
        found: dict[str, Kind] = {}
        for offer in self.every(kind):
            if (first := found.setdefault(offer.name, offer)) is not offer:
                raise SettingError(
                    tuple(offer.folder.split("/")),
                    f"{first.folder.replace('/', '.')} has the same name. "
                    "Series are referred to by name, so rename one.",
                )
        return found

    def series(self, name: str, key: Key) -> Series:
        """What holds `greenland` or `greenland.north`, which the stock file names at `key`."""
        return self._chosen(Series, "series", name.partition(".")[0], key)

    def logbook(self, name: str, key: Key) -> Hauls:
        return self._chosen(Hauls, "logbook", name, key)

    def logbook_needs(self, names: Iterable[str] | None, key: Key) -> dict[str, list[str]]:
        """A step's `needs` for the logbooks named at `key`; by default, for all."""
        chosen = self.named(Hauls) if names is None else dict.fromkeys(names)
        logbooks = [self.logbook(name, key) for name in chosen]
        return {
            "hauls": [each.file("hauls.parquet") for each in logbooks],
            "summaries": [each.file("summary.json") for each in logbooks],
        }

    def _chosen(self, kind: type[Kind], word: str, name: str, key: Key) -> Kind:
        known = self.named(kind)
        if name not in known:
            raise SettingError(key, f"this stock has no {word} '{name}'. {suggestion(name, known)}")
        return known[name]
