import ast
import subprocess
import sys

from stockwright.locations import PACKAGE, SCRIPTS
from stockwright.plan.code import imported_files, module_file


def parsed_imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


def test_the_digest_follows_every_import_that_the_parser_sees():
    for file in [*PACKAGE.rglob("*.py"), *SCRIPTS.glob("*.py")]:
        ours = [name for name in parsed_imports(file) if name.startswith("stockwright.")]
        assert set(filter(None, map(module_file, ours))) <= imported_files(file), file


def test_no_computing_job_depends_on_figures_documents_or_the_whole_stock_file():
    presenting = ("draw_", "assemble_", "render_", "export_", "link_", "write_")
    computing = [file for file in SCRIPTS.glob("*.py") if not file.name.startswith(presenting)]
    assert len(computing) > 10
    for script in computing:
        modules = {
            file.relative_to(PACKAGE).as_posix() for file in imported_files(script) - {script}
        }
        assert not [m for m in modules if m.startswith(("figures/", "documents/"))], script
        assert "config/stock.py" not in modules, script


def test_planning_every_bundled_stock_loads_no_heavy_library(repository):
    program = (
        "import sys, stockwright.plan.documents\n"
        "from stockwright.plan.stock_plan import load_stock\n"
        "from stockwright.cli.projects import bundled_stocks\n"
        "assert all(load_stock(name).steps for name in bundled_stocks())\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=repository, text=True)
    heavy = {"numpy", "pandas", "scipy", "matplotlib", "pymc", "geopandas", "casadi", "pyarrow"}
    assert not heavy & set(loaded.split())
