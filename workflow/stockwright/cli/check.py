"""`stockwright check`: validate the stock files and all their inputs."""

import argparse
import contextlib
from pathlib import Path
from textwrap import indent

from stockwright.config.project import Project
from stockwright.errors import InputError, StockwrightError
from stockwright.inputs.screening.magnitudes import ASSUMED_UNITS
from stockwright.plan.checking import Finding, check_stock
from stockwright.plan.documents import prose_files
from stockwright.plan.flow import PROJECT_FILE, _no_project
from stockwright.plan.loading import read_yaml
from stockwright.plan.stock_plan import load_stock


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("stocks", nargs="*", metavar="STOCK", help="default: those of config.yaml")
    parser.add_argument("-d", "--directory", type=Path, default=Path(), help="the project's folder")
    parser.add_argument("--strict", action="store_true", help="fail on a warning too")
    parser.add_argument("-v", "--verbose", action="store_true", help="also show plain remarks")
    parser.add_argument("-q", "--quiet", action="store_true", help="leave out the tables' receipts")


def run(arguments: argparse.Namespace) -> int:
    findings: list[Finding] = []
    with contextlib.chdir(arguments.directory):
        stocks = [Path(name).name.removesuffix(".yaml") for name in arguments.stocks]
        if not stocks:
            stocks, findings = _configured_stocks()
            _show(str(PROJECT_FILE), findings, quiet=True)
        for stock in dict.fromkeys(stocks):
            receipts: list[str] = []
            found = check_stock(stock, None if arguments.quiet else receipts)
            if not any(each.level == "error" for each in found):
                found += _prose_findings(stock)
            assumed = [each.message for each in found if ASSUMED_UNITS in each.message]
            found = [each for each in found if each.level != "info" or arguments.verbose]
            if receipts:
                print(
                    f"What was read for {stock}:",
                    *(indent(text, "  ") for text in (*receipts, *assumed)),
                    sep="\n",
                )
            _show(stock, found)
            findings += found
    errors = sum(finding.level == "error" for finding in findings)
    warnings = sum(finding.level == "warning" for finding in findings)
    print(f"{errors} error(s) and {warnings} warning(s) in {len(set(stocks))} stock(s).")
    return int(bool(errors or (warnings and arguments.strict)))


def _prose_findings(stock: str) -> list[Finding]:
    plan = load_stock(stock)
    if not prose_files(plan):
        return []
    # Only a stock with prose pays for these imports.
    from stockwright.documents.prose_check import _prose_problems

    try:
        return [Finding("error", problem) for problem in _prose_problems(plan)]
    except StockwrightError as error:
        return [Finding("warning", f"The prose's quotes could not be checked: {error}")]


def _configured_stocks() -> tuple[list[str], list[Finding]]:
    if not PROJECT_FILE.is_file():
        raise _no_project()
    source = read_yaml(PROJECT_FILE)
    try:
        return source.validate(Project).stocks, []
    except InputError as error:
        findings = [Finding("error", line) for line in str(error).splitlines()]
    try:
        return Project.model_validate({"stocks": source.content.get("stocks")}).stocks, findings
    except ValueError:
        return [], findings


def _show(subject: str, findings: list[Finding], quiet: bool = False) -> None:
    if findings or not quiet:
        print(f"{subject}:" if findings else f"{subject}: no problems", flush=True)
    for finding in findings:
        print(f"  {finding.level}: " + finding.message.replace("\n", "\n    "), flush=True)
