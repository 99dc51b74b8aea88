"""Checks of an assembled document that hold for any stock."""

import re

from pypdf import PdfReader

from stockwright.documents.rendering import render
from stockwright.results.findings import read_findings

NUMBER = r"(?<![\w.])\d[\d,]*(?:\.\d+)?(?![\w])"
CITED = re.compile(r"(?s)(.*?)((?:@tbl-[\w-]+(?:, )?)+)\)\.")
DERIVED = re.compile(
    r"(?:by (?:more than )?(?P<percent>[\d,]+)%|(?P<fold>[\d.]+)-fold|factor of (?P<factor>[\d.]+))"
)
CONSTANTS = r"95% interval|the 5% that|\d{4} = 1|“[^”]*”"


def plain(text):
    return re.sub(r"[\\*]", "", text).replace("\u00a0", " ")


def numbers(text):
    return {each.rstrip(",") for each in re.findall(NUMBER, text)}


def tables(document):
    """Each table's cells and caption, with its continuations, by its label."""
    found = {}
    for cells, caption, label in re.findall(r"((?:\|.*\n)+)\n: (.*) \{#(tbl-[\w-]+)\}", document):
        more = re.findall(rf"@{label}, continued\.\n\n((?:\|.*\n)+)", document)
        found[label] = "".join([cells, *more, caption])
    return found


def assert_numbers_are_in_the_cited_tables(source):
    """Of the abstract or the advice, and the box. A change must follow from a table's values."""
    document = plain(source.read_text(encoding="utf-8"))
    page = re.split(r"\n# |\n!\[", document.partition("\n---\n")[2])[1]
    printed, checked = tables(document), 0
    paragraphs = [each for each in page.split("\n\n") if "Warning:" not in each]
    for paragraph in paragraphs:
        for text, labels in CITED.findall(paragraph):
            table = " ".join(printed[label] for label in re.findall(r"tbl-[\w-]+", labels))
            text = re.sub(CONSTANTS, "", text)
            own = numbers(DERIVED.sub("", text))
            years = {each for each in own if re.fullmatch(r"(19|20)\d\d", each)}
            assert own - years <= numbers(table), (text, labels)
            for low, high in re.findall(rf"({NUMBER})–({NUMBER})", text):
                if low not in years:
                    assert re.search(rf"{low}(–| \| ){high}\b", table), (low, high, labels)
            for change in DERIVED.finditer(text):
                assert_follows(change, own - years)
            checked += len(own - years)
    return checked


def assert_follows(change, printed):
    values = [float(each.replace(",", "")) for each in printed]
    ratios = [a / b for a in values for b in values if b and a != b]
    if change["percent"]:
        stated = float(change["percent"].replace(",", ""))
        assert any(abs(100 * abs(r - 1) - stated) < 0.6 + 2 * r for r in ratios), change[0]
    else:
        stated = float(change["fold"] or change["factor"])
        assert any(abs(r / stated - 1) < 0.05 for r in ratios), change[0]


def assert_reads_as_prose(folder):
    """The body of the research document has no hint, key or seam."""
    document = plain((folder / "report/report.qmd").read_text(encoding="utf-8"))
    body = document.partition("\n---\n")[2].partition("\n# Diagnostics")[0].partition("# Colophon")
    text = re.sub(r"(?s)\$.*?\$|\]\(figures.*?\}|\{#.*?\}", "", body[0].replace("$$", "$"))
    assert not re.findall(r".*(?:`|\(s\)|\bnan\b|[a-z]_[a-z]|stock file).*", text)
    assert not re.findall(r".*[a-z\d]:[a-z].*", text.partition("# Refer")[0])
    findings = read_findings(folder / "findings.json")
    first_page = " ".join(text.partition("# Introduction")[0].replace("~", "").split())
    for finding in findings.placed("headline", "box"):
        words = plain(finding.brief or finding.text).replace("Fmsy", "FMSY")
        assert words.rstrip(").") in first_page
    assert ("No check failed" in text) == findings.all_clear


def pages(folder, kind, scratch):
    render(folder / kind / f"{kind}.qmd", scratch / f"{kind}.pdf", "embedded")
    return [page.extract_text() for page in PdfReader(scratch / f"{kind}.pdf").pages]
