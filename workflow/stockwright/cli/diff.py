"""`stockwright diff OLD NEW`."""

import argparse
from pathlib import Path

from stockwright.provenance.changes import as_text, changes
from stockwright.provenance.runs import read_run
from stockwright.results.storage import replacing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", type=Path, metavar="OLD", help="an archive or a folder of results")
    parser.add_argument("new", type=Path, metavar="NEW", help="the same")
    parser.add_argument("--stock", help="which stock, where a folder holds several")
    page = parser.add_mutually_exclusive_group()
    page.add_argument(
        "-o", "--html", type=Path, default=Path("diff.html"), help="the page; default: %(default)s"
    )
    page.add_argument("--no-html", action="store_true", help="print the text alone")


def run(arguments: argparse.Namespace) -> int:
    old = read_run(arguments.old, arguments.stock)
    new = read_run(arguments.new, arguments.stock, prefer=old.stock)
    listings = changes(old, new)
    print(f"Old: {old.label}\nNew: {new.label}", *map(as_text, listings), sep="\n\n")
    if not arguments.no_html:
        from stockwright.provenance.changes_page import changes_page

        with replacing(arguments.html) as partial:
            partial.write_text(changes_page(old, new, listings), encoding="utf-8")
        print(f"\nThe page with overlaid plots is {arguments.html}")
    return 0
