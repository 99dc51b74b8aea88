from stockwright.presentation.findings.series import YearlySeries, index_rows
from stockwright.presentation.text.names import label


def findings(results, offers):
    for name in results.names("smoothing"):
        yield from YearlySeries(
            step=f"smoothing/{name}",
            subject=name,
            name=f"the running mean of {label(results, name)}",
            rows=index_rows(results.table(f"smoothing/{name}/index.csv")),
            table=f"smoothing/{name}",
            figure=f"smoothing/{name}",
        ).findings()
