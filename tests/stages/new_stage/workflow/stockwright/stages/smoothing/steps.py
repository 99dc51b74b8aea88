from stockwright.config.offers import Series
from stockwright.config.step import Step


def offered(entries):
    return [Series(f"smoothing/{name}") for name in entries]


def plan_steps(entries, offers):
    for name, smoothing in entries.items():
        series = offers.series(smoothing.series, ("smoothing", name, "series"))
        yield Step(
            folder=f"smoothing/{name}",
            settings={"smoothing": smoothing},
            needs={"index_table": series.file("index.csv")},
            check="stockwright.stages.smoothing.means:check",
        )
