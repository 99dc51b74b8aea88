"""The steps of the combine section."""

from collections.abc import Iterator

from stockwright._released.series import series_table
from stockwright.config.step import Step
from stockwright.errors import SettingError
from stockwright.plan.stock import Stock


def steps(stock: Stock) -> Iterator[Step]:
    for name, combine in stock.combine.items():
        key = ("combine", name, *(("seabed", "grounds") if combine.seabed else ("weights",)))
        tables = [series_table(stock, series, (*key, series)) for series in combine.series]
        for series in combine.series:
            _check_part(stock, series, (*key, series))
        yield Step(
            folder=f"combine/{name}",
            settings={"combine": combine},
            needs={"tables": list(dict.fromkeys(tables))},
            random=True,
            check="stockwright.stages.combine.weights:check" if combine.seabed else None,
        )


def _check_part(stock: Stock, series: str, key: tuple[str, ...]) -> None:
    entry, _, part = series.partition(".")
    if cpue := stock.cpue.get(entry):
        if part and not cpue.split:
            cause = f"cpue.{entry} has no term year:area, so its only series is '{entry}'."
            raise SettingError(key, cause)
        if not part and cpue.split and not cpue.area_weights:
            raise SettingError(
                key,
                f"cpue.{entry} has a series for each {cpue.split}. Name one, as in "
                f"{entry}.<{cpue.split}>, or give cpue.{entry} `area_weights` for their sum.",
            )
