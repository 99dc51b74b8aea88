"""Making a project folder that runs the installed workflow."""

import json
import math
import random
import re
from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name

import yaml
from pydantic import TypeAdapter, ValidationError

from stockwright.config.base import Name
from stockwright.config.project import Project
from stockwright.config.stage import NewStock
from stockwright.errors import InputError, suggestion
from stockwright.locations import PACKAGE, PROFILES, ROOT
from stockwright.plan.stock import Stock
from stockwright.stages import all_stages

STARTER = PACKAGE / "cli" / "starter"
STARTER_STOCK = "my-stock"
_SCHEMA_LINE = b"# yaml-language-server: $schema=../stock.schema.json\n"


def bundled_stocks() -> list[str]:
    return sorted(path.stem for path in (ROOT / "config" / "stocks").glob("*.yaml"))


def create_project(folder: Path, demos: Sequence[str] = ()) -> list[str]:
    """Write a project and return its stocks. If a file is in the way, nothing is written."""
    stocks = list(dict.fromkeys(map(_bundled_name, demos))) or [STARTER_STOCK]
    files = _project_files(stocks)
    for stock in stocks:
        files |= _bundled_files(stock) if demos else _starter_files()
    _write(folder, files)
    return stocks


def create_project_from(
    folder: Path, source: Path, name: str | None = None
) -> tuple[str, NewStock]:
    """Write a project from another program's assessment. The stock's default name is `folder`'s."""
    name = (
        name
        or re.sub(r"[^A-Za-z0-9_]+", "-", folder.resolve().name)[:80].strip("-_")
        or STARTER_STOCK
    )
    try:
        TypeAdapter(Name).validate_python(name)
    except ValidationError:
        raise InputError(f"'{name}' cannot name a stock. Use letters, digits, - and _.") from None
    maker = next(stage.starts_from for stage in all_stages() if stage.starts_from)
    stock: NewStock = resolve_name(maker)(source, name, f"resources/{name}")
    files = _project_files([name])
    files[f"config/stocks/{name}.yaml"] = _SCHEMA_LINE + stock.stock_file.encode()
    _write(folder, files | {f"resources/{name}/{file}": own for file, own in stock.files.items()})
    return name, stock


def _write(folder: Path, files: dict[str, bytes]) -> None:
    if (folder / ".gitignore").exists():
        del files[".gitignore"]
    taken = [name for name in files if (folder / name).exists()]
    if taken:
        raise InputError(
            f"{folder} already has {', '.join(taken[:5])}. Nothing was written; use a new folder."
        )
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _bundled_name(demo: str) -> str:
    known = bundled_stocks()
    for name in (demo, f"demo-{demo}"):
        if name in known:
            return name
    raise InputError(f"There is no demo '{demo}'. {suggestion(demo, known)}")


def _project_files(stocks: list[str]) -> dict[str, bytes]:
    listed = yaml.safe_dump(stocks, default_flow_style=True, width=1000).strip()
    texts = {
        ".gitignore": "/results/\n/logs/\n/downloads/\n/archives/\n.snakemake/\n",
        "config/config.yaml": (
            "# yaml-language-server: $schema=config.schema.json\n"
            f"stocks: {listed} # each is config/stocks/<stock>.yaml\n"
            "formats: [html] # html, pdf, docx\n"
            "seed: 1\n"
        ),
        "config/config.schema.json": json.dumps(Project.model_json_schema(), indent=1),
        "config/stock.schema.json": json.dumps(Stock.model_json_schema(), indent=1),
    }
    return {
        "Snakefile": (STARTER / "Snakefile").read_bytes(),
        **{name: text.encode() for name, text in texts.items()},
        **_copies(PROFILES / "slurm", "workflow/profiles/slurm"),
        # Snakemake looks for the default profile beside the Snakefile.
        **_copies(PROFILES / "default", "profiles/default"),
    }


def _bundled_files(stock: str) -> dict[str, bytes]:
    name = f"config/stocks/{stock}.yaml"
    resources = _copies(ROOT / "resources" / stock, f"resources/{stock}")
    return {name: _with_schema(ROOT / name), **resources}


def _starter_files() -> dict[str, bytes]:
    return {
        f"config/stocks/{STARTER_STOCK}.yaml": _with_schema(STARTER / "stock.yaml"),
        f"resources/{STARTER_STOCK}/logbook.csv": _example_logbook().encode(),
    }


def _with_schema(stock_file: Path) -> bytes:
    return _SCHEMA_LINE + stock_file.read_bytes()


def _copies(source: Path, target: str) -> dict[str, bytes]:
    files = (path for path in sorted(source.rglob("*")) if path.is_file())
    return {f"{target}/{path.relative_to(source).as_posix()}": path.read_bytes() for path in files}


def _example_logbook() -> str:
    """Simulated hauls that show the layout, and let a new project run before it is edited."""
    draw = random.Random(1)
    lines = ["vessel,date,area,catch,effort"]
    for year in range(2015, 2025):
        for vessel in range(1, 7):
            for _ in range(12):
                month, area = draw.randint(3, 10), draw.choice(["north", "south"])
                effort_h = draw.uniform(2, 6)
                effects = 0.3 * math.sin(year / 2) + 0.08 * vessel + 0.2 * (area == "south")
                catch_kg = effort_h * 200 * draw.lognormvariate(effects, 0.3)
                date = f"{year}-{month:02}-{draw.randint(1, 28):02}"
                lines.append(f"Example {vessel},{date},{area},{catch_kg:.0f},{effort_h:.1f}")
    return "\n".join(lines) + "\n"
