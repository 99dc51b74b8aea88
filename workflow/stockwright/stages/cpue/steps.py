"""The steps of the cpue section."""

from collections.abc import Iterator

from stockwright.config.step import Step
from stockwright.errors import SettingError, suggestion
from stockwright.plan.stock import Stock

PRIVATE = (
    "coefficients.csv",
    "coefficients_sas.csv",
    "effects.csv",
    "distribution.csv",
    "groups.csv",
    "ledger.csv",
    "left_out.csv",
    "observations.parquet",
)


def steps(stock: Stock) -> Iterator[Step]:
    for name, cpue in stock.cpue.items():
        if cpue.logbook not in stock.logbooks:
            hint = suggestion(cpue.logbook, stock.logbooks)
            cause = f"this stock has no logbook '{cpue.logbook}'. {hint}"
            raise SettingError(("cpue", name, "logbook"), cause)
        logbook = f"logbooks/{cpue.logbook}"
        yield Step(
            folder=f"cpue/{name}",
            settings={"cpue": cpue},
            needs={
                "hauls": f"{logbook}/hauls.parquet",
                "summary": f"{logbook}/summary.json",
                "codes": f"{logbook}/vessels.csv",
            },
            private=PRIVATE,
        )
