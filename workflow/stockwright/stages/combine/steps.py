"""The steps of the combine section."""

from collections.abc import Iterator

from stockwright.config.offers import Offer, Offers, SeaBed, Series
from stockwright.config.step import Step
from stockwright.errors import SettingError
from stockwright.stages.combine.settings import Combine


def offered(entries: dict[str, Combine]) -> Iterator[Offer]:
    for name, combine in entries.items():
        yield Series(f"combine/{name}", made_from=tuple(combine.series))
        if combine.seabed:
            yield SeaBed(f"combine/{name}", combine.seabed.bathymetry)


def plan_steps(entries: dict[str, Combine], offers: Offers) -> Iterator[Step]:
    for name, combine in entries.items():
        key = ("combine", name, *(("seabed", "grounds") if combine.seabed else ("weights",)))
        sources = {series: offers.series(series, (*key, series)) for series in combine.series}
        for series, source in sources.items():
            if cause := source.lacks(series.partition(".")[2]):
                raise SettingError((*key, series), cause)
        tables = (source.file("index.csv") for source in sources.values())
        yield Step(
            folder=f"combine/{name}",
            settings={"combine": combine},
            needs={"tables": list(dict.fromkeys(tables))},
            random=True,
            check="stockwright.stages.combine.weights:check" if combine.seabed else None,
            rehearsed=True,
        )
