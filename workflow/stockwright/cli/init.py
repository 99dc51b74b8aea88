"""`stockwright init DIR`: a new project, empty or from a stock that comes with Stockwright."""

import argparse
from pathlib import Path

from stockwright.cli.projects import bundled_stocks, create_project


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the project's folder")
    parser.add_argument(
        "--demo",
        action="append",
        nargs="?",
        const="demo-shrimp",
        metavar="STOCK",
        help=f"start from one of: {', '.join(bundled_stocks())}; may be repeated",
    )


def run(arguments: argparse.Namespace) -> int:
    stocks = create_project(arguments.folder, arguments.demo or [])
    print(f"Made a project in {arguments.folder}. In that folder:")
    for stock in stocks:
        print(f"  config/stocks/{stock}.yaml describes the stock")
    print("  `stockwright check` validates it, and `snakemake --cores 2` runs it")
    return 0
