from stockwright.presentation.text.content import Content


def content(results, offers):
    names = results.names("smoothing")
    last = {name: results.table(f"smoothing/{name}/index.csv")["index"].iloc[-1] for name in names}
    return Content("Smoothed series", {"last": last})
