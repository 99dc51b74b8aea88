import ast
import re
import subprocess
import sys

from stockwright.locations import PACKAGE, SCRIPTS
from stockwright.plan.code import imported_files, module_file
from stockwright.stages import STAGES, all_stages


def parsed_imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


def test_the_digest_follows_every_import_that_the_parser_sees():
    for file in [*PACKAGE.rglob("*.py"), *SCRIPTS.glob("*.py")]:
        ours = [name for name in parsed_imports(file) if name.startswith("stockwright.")]
        code = {path for path in map(module_file, ours) if path and path.name != "__init__.py"}
        assert code <= imported_files(file), file


def test_a_package_counts_where_a_name_of_its_own_is_imported(tmp_path):
    def followed(line):
        (file := tmp_path / f"{len(line)}.py").write_text(line)
        return {path.relative_to(PACKAGE).as_posix() for path in imported_files(file) - {file}}

    assert followed("from stockwright.results import notes as n") == {"results/notes.py"}
    assert "results/__init__.py" in followed("from stockwright.results import Results, notes")
    assert "stages/forecast/__init__.py" in followed("from stockwright.stages import stage_of")


def test_no_computing_job_depends_on_figures_documents_or_the_whole_stock_file():
    presenting = ("draw_", "assemble_", "render_", "export_", "link_", "write_")
    computing = [file for file in SCRIPTS.glob("*.py") if not file.name.startswith(presenting)]
    assert len(computing) > 10
    for script in computing:
        modules = {
            file.relative_to(PACKAGE).as_posix() for file in imported_files(script) - {script}
        }
        shown = re.compile(r"documents/|presentation/|stages/\w+/(\w*figures|section)\.py")
        assert not list(filter(shown.match, modules)), script
        assert "plan/stock.py" not in modules, script
        stages = {module.split("/")[1] for module in modules if module.startswith("stages/")}
        assert len(stages) <= 1 or script.name == "compare_variants.py", script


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


def test_the_plan_archives_and_shared_settings_name_no_stage():
    for file in (
        f for top in ("plan", "provenance", "config") for f in (PACKAGE / top).glob("*.py")
    ):
        tree = ast.parse(file.read_text(encoding="utf-8"))
        texts = [n.value for n in ast.walk(tree) if isinstance(getattr(n, "value", 0), str)]
        words = [n.attr for n in ast.walk(tree) if isinstance(n, ast.Attribute)]
        assert not {text.partition("/")[0] for text in texts + words} & set(STAGES), file


def test_every_folder_of_stages_is_listed_and_the_top_stays_small():
    assert {path.parent.name for path in PACKAGE.glob("stages/*/__init__.py")} == set(STAGES)
    assert [stage.key for stage in all_stages()] == list(STAGES)
    assert len({path.name for path in PACKAGE.iterdir()} - {"__pycache__"}) <= 20
