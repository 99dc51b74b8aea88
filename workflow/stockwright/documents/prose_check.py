"""The authors' prose against its stock, for `stockwright check`."""

import logging
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from stockwright.documents.prose import Prose, read_text
from stockwright.documents.quotes import Quotes
from stockwright.documents.references import _cited, bibliography, reference_problems
from stockwright.errors import InputError
from stockwright.locations import ROOT
from stockwright.plan.documents import prose_files, prose_folder, sections
from stockwright.plan.publishing import _unpublished
from stockwright.plan.rehearsal import _Rehearsal
from stockwright.plan.stock_plan import StockPlan
from stockwright.results import Results, StepResults


def _prose_problems(plan: StockPlan) -> list[str]:
    """What would stop the documents, but for a label of theirs, which only a document has.

    The sections that the prose quotes are computed whole, in a temporary folder.
    """
    folder, files, present = prose_folder(plan), prose_files(plan), sections(plan)
    try:
        texts = {f: read_text(f) for f in files if f.suffix == ".md" and f.parent == folder}
        texts.pop(folder / "README.md", None)
        entries = bibliography(
            f for f in (*files, *ROOT.glob("reports/**/*.bib")) if f.suffix == ".bib"
        )
    except InputError as error:
        return [str(error)]
    whole = "\n\n".join(texts.values())
    named = set(re.findall(r"\{\{\s*(\w+)", whole))
    # A misspelt section needs the others, to be told what is near it.
    quoted = [name for name in present if name in named or not named <= set(present)]
    with TemporaryDirectory(prefix="stockwright-check-") as scratch:
        prose = Prose(folder, files, _quotes(plan, quoted, Path(scratch)))
        problems = list(_failures(prose, present, texts))
    labels = (key for key in _cited(whole) if re.match(r"(fig|tbl|eq|sec)-", key))
    return problems + reference_problems("", [*entries, *labels], texts)


def _failures(prose: Prose, present: Collection[str], texts: Collection[Path]) -> Iterator[str]:
    try:
        prose.check_names(present)
    except InputError as error:
        yield str(error)
    for file in texts:
        try:
            prose(file.stem)
        except InputError as error:
            yield from str(error).splitlines()


def _quotes(plan: StockPlan, quoted: Collection[str], root: Path) -> Quotes:
    own = (folder for folder in plan.steps if folder.partition("/")[0] in quoted)
    needed = {each for folder in own for each in plan.upstream(folder)}
    steps = {}
    # A step has more behind it than any of those that it needs.
    for folder in sorted(needed, key=lambda each: (len(plan.upstream(each)), each)):
        run, name = plan.locate(folder)
        job = _Rehearsal(run, run.steps[name], root, None)
        with _quiet():
            job.run()
        place = job.output("record").parent
        files = tuple(sorted(file.name for file in place.iterdir()))
        unpublished = tuple(_unpublished(plan, folder, files))
        steps[folder] = StepResults(
            place, files, plan.is_restricted(folder), run.steps[name].private, unpublished
        )
    results, named = Results(plan.name, steps), dict[str, str]()
    for section in (each for each in quoted if find_spec(f"stockwright.stages.{each}.section")):
        module = import_module(f"stockwright.stages.{section}.section")
        offered = module.content(results, plan.stock.offers()).quotes
        named |= {f"{section}.{key}": text for key, text in offered.items()}
    return Quotes(results, named)


@contextmanager
def _quiet() -> Iterator[None]:
    """The sampler reports its progress through `logging`."""
    before = logging.root.manager.disable
    logging.disable(logging.INFO)
    try:
        yield
    finally:
        logging.disable(before)
