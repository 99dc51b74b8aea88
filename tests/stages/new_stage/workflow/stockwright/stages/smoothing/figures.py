from stockwright.presentation.plots import style


def draw(results):
    for name in results.names("smoothing"):
        table = results.table(f"smoothing/{name}/index.csv")
        figure, axes = style.single()
        style.band(axes, table["year"], table["index"])
        yield name, figure
