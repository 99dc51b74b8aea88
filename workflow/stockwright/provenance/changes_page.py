"""The comparison of two runs as one self-contained page."""

import base64
import io

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from stockwright.locations import ROOT
from stockwright.presentation.plots.overlays import overlay
from stockwright.provenance.changes import Listing
from stockwright.provenance.runs import Run


def changes_page(old: Run, new: Run, listings: list[Listing]) -> str:
    figures = {}
    for result in dict.fromkeys([*new.headlines["result"], *old.headlines["result"]]):
        runs = {"Old": old.headlines, "New": new.headlines}
        image = io.BytesIO()
        figure = overlay({name: table[table["result"] == result] for name, table in runs.items()})
        figure.savefig(image, format="png", dpi=150)
        figures[result] = base64.b64encode(image.getvalue()).decode()
    templates = Environment(
        loader=FileSystemLoader(ROOT / "reports"), autoescape=True, undefined=StrictUndefined
    )
    template = templates.get_template("changes.html")
    return template.render(old=old, new=new, listings=listings, figures=figures)
