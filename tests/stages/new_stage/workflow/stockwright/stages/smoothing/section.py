from stockwright.presentation.text.content import Content


def content(results, offers):
    names = results.names("smoothing")
    series = {name: results.table(f"smoothing/{name}/index.csv") for name in names}
    return Content("Smoothed series", {"series": series})
