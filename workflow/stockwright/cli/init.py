"""`stockwright init DIR`: a new project, empty, from a demo, or from a SAM assessment."""

import argparse
from pathlib import Path

from stockwright.cli.projects import bundled_stocks, create_project, create_project_from


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        type=Path,
        nargs="?",
        metavar="DIR",
        help="the project's folder; with --from, by default this one",
    )
    start = parser.add_mutually_exclusive_group()
    start.add_argument(
        "--demo",
        action="append",
        nargs="?",
        const="demo-shrimp",
        metavar="STOCK",
        help=f"start from one of: {', '.join(bundled_stocks())}; may be repeated",
    )
    start.add_argument(
        "--from",
        dest="source",
        type=Path,
        metavar="FIT",
        help="start from a saved SAM fit, such as model.RData, or a folder of SAM's files",
    )
    parser.add_argument("--name", help="with --from: the stock's name, by default that of DIR")
    parser.set_defaults(usage_error=parser.error)


def run(arguments: argparse.Namespace) -> int:
    folder = arguments.folder or Path()
    if arguments.source:
        name, stock = create_project_from(folder, arguments.source, arguments.name)
        stocks = [name]
        for level, message in stock.notes:
            print(f"Warning: {message}" if level == "warning" else message)
    elif arguments.folder is None or arguments.name:
        arguments.usage_error("--name goes with --from" if arguments.name else "DIR is required")
    else:
        stocks = create_project(folder, arguments.demo or [])
    print(f"Made a project in {arguments.folder or 'this folder'}. In it:")
    for each in stocks:
        print(f"  config/stocks/{each}.yaml describes the stock")
    if arguments.source:
        print(f"  resources/{stocks[0]} holds its data")
    print("  `stockwright check` validates it, and `stockwright run` runs it")
    return 0
