"""A made-up section that uses all that the frame offers, and readers of the three formats."""

import html
import json
import re
import shutil
import subprocess
import sys
import types
import zipfile
from dataclasses import replace
from importlib.machinery import ModuleSpec

import pandas as pd
import pytest
from pypdf import PdfReader

from stockwright.documents.assembly import Sources, assemble
from stockwright.plan.stock import Stock
from stockwright.presentation.plots.style import band, single
from stockwright.presentation.text.content import Content
from stockwright.presentation.text.tables import Table
from stockwright.results import Results, StepResults, slug
from stockwright.results.storage import write_json, write_table

HOSTILE = (
    "=1+1 <script>alert(1)</script> | $x$ # @fig-x {{< include x >}} {{ 7*7 }} "
    "```{python}\n1\n``` æøåþ"
)
MARKUP = (
    *("- a", "+ b", "/ term: c", "= d", "7. e", "(f) g", "A. Smith", "::: h", "i // j", "k\\"),
    *("*l* _m_ ~n~ ^o^", "[p](q) ![r](s)", "&amp; <!-- t", "#strong[u]; v", "w -- x", "\\input"),
)
TEMPLATE = r"""
{% block summary %}The index of {{ area }} was fine.{% endblock %}
{% block data %}Sample data.{% endblock %}
{% block methods %}The method of @sample2000: $$\ln U = \mu + \frac{\sigma^2}{2}$${% endblock %}
{% block results %}
See {{ see_figure(area) }}, {{ see_table("markup") }} and {{ see_table("large") }}.
{{ see_table("more") }} has more.

{% call figure(area, alt="A chart of " ~ area) %}Figure for {{ area }}.{% endcall %}
{% call table("markup", markup) %}Table for {{ area }}.{% endcall %}
{% call table("large", table_of(large, columns)) %}Long and wide.{% endcall %}
{% endblock %}
{% block quality %}Ten rows were read.{% endblock %}
{% block appendix %}{% call table("more", pairs([])) %}More.{% endcall %}{% endblock %}
"""
BIBLIOGRAPHY = "@book{sample2000, author={Sample, A.}, title={Sample methods}, year={2000}}"


def sample_content(results, offers):
    ages = range(14)
    large = pd.DataFrame({age: [1_000_000 + 100 * row + age for row in range(70)] for age in ages})
    values = {
        "area": HOSTILE,
        "markup": Table(["Name"], [[text] for text in MARKUP]),
        "large": large.assign(year=range(1950, 2020)),
        "columns": {"year": "Year", **{age: f"Age {age}" for age in ages}},
    }
    return Content("Sample section", values, {"north.last_index": "1.23", "area": HOSTILE})


class Sample:
    """The results of a stock with the one step sample/north."""

    hostile, markup = HOSTILE, MARKUP

    def __init__(self, folder, repository):
        self.folder = folder
        reports = shutil.copytree(repository / "reports", folder / "reports")
        (reports / "sections" / "sample.qmd").write_text(TEMPLATE)
        (reports / "sections" / "sample.bib").write_text(BIBLIOGRAPHY)
        step = folder / "results" / "sample" / "north"
        index = {"year": [2019, 2020, 2020], "area": ["007", "007", HOSTILE]}
        write_table(pd.DataFrame({**index, "index": [1 / 3, 1234.5, 0.125]}), step / "index.csv")
        write_table(pd.DataFrame({"vessel": ["Secret Star"], "kg": [1]}), step / "vessels.csv")
        write_json({"r_squared": 0.61234, "base_year": 1987, "gap": None}, step / "fit.json")
        record = {
            "settings": {},
            "inputs": [{"path": "data/north.csv", "sha256": "ab12" * 16, "access": "restricted"}],
            "versions": {"stockwright": "0.1.0", "numpy": "9.8.7"},
            "notes": [
                {"level": "info", "message": "A mere remark."},
                {"level": "warning", "message": "Few hauls in 2020."},
                {"level": "failed", "message": "The residuals are not normal."},
            ],
        }
        write_json(record, step / "step.json")
        figure, axes = single(height=1.5)
        band(axes, [2019, 2020], [1, 2], [0.5, 1], [2, 3])
        figure.savefig(folder / f"{slug(HOSTILE)}.png", dpi=100)
        files = ("index.csv", "vessels.csv", "fit.json", "step.json")
        steps = {"sample/north": StepResults(step, files, True, ("vessels.csv",))}
        front = {"species": "Pandalus borealis", "authors": [{"name": HOSTILE}], "number": "26/1"}
        self.stock = Stock(title=HOSTILE, simulated=True, documents=front)
        self.results = Results("north", steps)
        self.sources = Sources(
            self.results, self.stock, reports, {"sample": folder}, folder, seed=42
        )

    def assemble(self, folder, kind="report", prose=None, **changes):
        """`prose` is the text of each of the authors' files, by name."""
        (folder / "prose").mkdir(exist_ok=True)
        for name, text in (prose or {}).items():
            (folder / "prose" / name).write_bytes(
                text if isinstance(text, bytes) else text.encode()
            )
        files = sorted((folder / "prose").iterdir())
        sources = replace(self.sources, prose_folder=folder / "prose", prose_files=files, **changes)
        return assemble(kind, sources, folder / kind)


@pytest.fixture(scope="module")
def sample(tmp_path_factory, repository):
    with pytest.MonkeyPatch.context() as patch:
        for name in ("stockwright.stages.sample", "stockwright.stages.sample.section"):
            module = types.ModuleType(name)
            module.__spec__, module.content = ModuleSpec(name, None), sample_content
            patch.setitem(sys.modules, name, module)
        yield Sample(tmp_path_factory.mktemp("sample"), repository)


@pytest.fixture(scope="session")
def text_of():
    """What a reader sees in an HTML, PDF or Word file, without any white space."""

    def text_of(path):
        if isinstance(path, str):
            return re.sub(r"[\s\u00ad]", "", path)
        if path.suffix == ".pdf":
            return text_of("".join(page.extract_text() for page in PdfReader(path).pages))
        if path.suffix == ".docx":
            markup = zipfile.ZipFile(path).read("word/document.xml").decode()
        else:
            markup = path.read_text(encoding="utf-8").partition("<main>")[2]
        return text_of(html.unescape(re.sub(r"<[^>]*>", "", markup)))

    return text_of


FLAWS = """({
  images: document.images.length,
  flaws: [
    ...[...document.images].filter(i => !i.naturalWidth).map(i => "broken image " + i.alt),
    ...[...document.images].filter(i => !i.alt).map(i => "image without alternative text"),
    ...[...document.querySelectorAll('a[href^="#"]')]
      .filter(a => !document.getElementById(decodeURIComponent(a.hash.slice(1))))
      .map(a => "unresolved link " + a.hash),
    ...(document.body.innerText.match(/\\?@\\S+|\\S*\\d{4}\\?|\\{#\\S+/g) || [])
      .map(text => "unresolved reference " + text),
    ...[...document.querySelectorAll("span.math")].map(m => "unset maths " + m.innerText),
    ...[...document.scripts].map(s => "script"),
  ],
})"""


class Browser:
    """Headless Chromium, driven through its DevTools protocol on a pipe."""

    def __init__(self, process):
        self.process, self.count, self.events, self.session = process, 0, [], {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Network.enable")
        self.call("Page.enable")
        # The page's own policy would block a request before it could be seen.
        self.call("Page.setBypassCSP", enabled=True)

    def call(self, method, **params):
        self.count += 1
        message = {"id": self.count, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        self.process.stdin.flush()
        return self.until(lambda reply: reply.get("id") == self.count)["result"]

    def until(self, wanted):
        while True:
            message = bytearray()
            while (byte := self.process.stdout.read(1)) != b"\0":
                assert byte, "Chromium has stopped"
                message += byte
            self.events.append(json.loads(message))
            if wanted(self.events[-1]):
                return self.events[-1]

    def inspect(self, page):
        """The number of images on a page, and its flaws, every request for a file among them."""
        self.events.clear()
        self.call("Page.navigate", url=page.as_uri())
        loaded = "new Promise(go => document.readyState == 'complete' ? go() : onload = go)"
        self.call("Runtime.evaluate", expression=loaded, awaitPromise=True)
        found = self.call("Runtime.evaluate", expression=FLAWS, returnByValue=True)["result"]
        requests = [e for e in self.events if e.get("method") == "Network.requestWillBeSent"]
        own, *others = (event["params"]["request"]["url"] for event in requests)
        assert own == page.as_uri()
        fetched = [f"request for {url}" for url in others if not url.startswith("data:")]
        return found["value"]["images"], found["value"]["flaws"] + fetched


@pytest.fixture(scope="session")
def browser(program, tmp_path_factory):
    command = [
        *("sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", program("chromium")),
        *("--headless", "--no-sandbox", "--disable-gpu", "--remote-debugging-pipe"),
        *("--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"),
        f"--user-data-dir={tmp_path_factory.mktemp('chromium')}",
    ]
    # Chromium ends when its pipe closes.
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield Browser(process)
